"""Hermitian positive definite systems. At these sizes a call to LAPACK costs more than the work."""

import numpy as np

from aircran.arrays import Complexes

from ..compiled import kernel, lean_kernel

_BLAS_FROM = 12  # rows from which BLAS beats the plain loops


@lean_kernel
def abs2(z: complex) -> float:
    return z.real * z.real + z.imag * z.imag


@kernel
def gram_plus_identity(rows: Complexes) -> Complexes:
    """I + R R^H. Only the lower triangle is to be read."""
    size, length = rows.shape
    if size >= _BLAS_FROM:
        adjoint = np.empty((size, length), np.complex128)
        for i in range(size):
            for n in range(length):
                adjoint[i, n] = rows[i, n].conjugate()
        gram: Complexes = np.dot(rows, adjoint.T)
    else:
        gram = np.empty((size, size), np.complex128)
        for i in range(size):
            for j in range(i + 1):
                total = 0j
                for n in range(length):
                    total += rows[i, n] * rows[j, n].conjugate()
                gram[i, j] = total
    for i in range(size):
        gram[i, i] += 1.0
    return gram


@lean_kernel
def factorise(matrix: Complexes) -> None:
    """Overwrite the lower triangle of a matrix >= I with L of L L^H, its diagonal inverted.

    No true pivot is below 1, so one that is has lost its digits and is put back there.
    """
    for i in range(len(matrix)):
        pivot = matrix[i, i].real
        for j in range(i):
            total = matrix[i, j]
            for k in range(j):
                total -= matrix[i, k] * matrix[j, k].conjugate()
            inverse = matrix[j, j].real
            matrix[i, j] = complex(total.real * inverse, total.imag * inverse)
            pivot -= abs2(matrix[i, j])
        matrix[i, i] = 1.0 / np.sqrt(max(pivot, 1.0))


@lean_kernel
def forward(factor: Complexes, x: Complexes) -> None:
    """Overwrite x with L^-1 x."""
    for i in range(len(x)):
        total = x[i]
        for k in range(i):
            total -= factor[i, k] * x[k]
        x[i] = total * factor[i, i].real


@lean_kernel
def backward(factor: Complexes, x: Complexes) -> None:
    """Overwrite x with L^-H x."""
    for i in range(len(x) - 1, -1, -1):
        value = x[i] * factor[i, i].real
        x[i] = value
        for k in range(i):
            x[k] -= factor[i, k].conjugate() * value
