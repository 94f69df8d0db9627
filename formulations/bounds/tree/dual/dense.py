"""Dense linear algebra on matrices that are padded with zeros to whole vectors.

A factorisation is A = L^H L with L lower triangular. It works from the last row up, and holds the
inverse of L's diagonal.
"""

import numpy as np

from aircran.arrays import Floats, Ints

from ....compiled import lean_kernel
from ....kernels.simd import WIDTH, fused, get, load, put, repeated, store


@lean_kernel
def product(left: Floats, right: Floats, out: Floats, rows: Ints, columns: Ints) -> None:
    """Of complex matrices. Row i of `left` is zero outside the range rows[i], and column j of
    `right` outside columns[j]."""
    for i in range(0, len(out), 4):
        for j in range(0, out.shape[2], WIDTH):
            a = b = c = d = repeated(0j)
            start = max(rows[i, 0], columns[j, 0])
            for k in range(start, min(rows[i + 3, 1], columns[j + WIDTH - 1, 1], len(right))):
                row = load(right, (k, j))
                a, b = fused(a, get(left, (i, k)), row), fused(b, get(left, (i + 1, k)), row)
                c, d = fused(c, get(left, (i + 2, k)), row), fused(d, get(left, (i + 3, k)), row)
            store(out, (i, j), a)
            store(out, (i + 1, j), b)
            store(out, (i + 2, j), c)
            store(out, (i + 3, j), d)


@lean_kernel
def real_product(left: Floats, right: Floats, out: Floats) -> None:
    for i in range(0, len(left), 4):
        for j in range(0, right.shape[1], WIDTH):
            a = b = c = d = repeated(0.0)
            for k in range(len(right)):
                row = load(right, (k, j))
                a, b = fused(a, get(left, (i, k)), row), fused(b, get(left, (i + 1, k)), row)
                c, d = fused(c, get(left, (i + 2, k)), row), fused(d, get(left, (i + 3, k)), row)
            store(out, (i, j), a)
            store(out, (i + 1, j), b)
            store(out, (i + 2, j), c)
            store(out, (i + 3, j), d)


@lean_kernel
def factorise(matrix: Floats, size: int) -> float:
    """Of a Hermitian matrix, in place. Returns log det, or -inf unless it is positive definite."""
    log_det, pivots = 0.0, 1.0
    for i in range(size - 1, -1, -1):
        for j in range(0, i + 1, WIDTH):
            row = load(matrix, (i, j))
            for k in range(size - 1, i, -1):
                row = fused(row, -get(matrix, (k, i)).conjugate(), load(matrix, (k, j)))
            store(matrix, (i, j), row)
        pivot = get(matrix, (i, i)).real
        if not pivot > 0.0:
            return -np.inf
        scale, pivots = 1.0 / np.sqrt(pivot), pivots * pivot
        if not 1e-100 < pivots < 1e100:
            log_det, pivots = log_det + np.log(pivots), 1.0
        for j in range(0, i, WIDTH):
            store(matrix, (i, j), load(matrix, (i, j)) * scale)
        put(matrix, (i, i), scale)
    return float(log_det + np.log(pivots))


@lean_kernel
def invert(factor: Floats, size: int, out: Floats) -> None:
    """The inverse of a matrix that has been factorised: first L^-H, and then L^-1 times that."""
    for i in range(size - 1, -1, -1):
        scale = get(factor, (i, i)).real
        for j in range(0, size, WIDTH):
            row = repeated(0j)
            for k in range(min(size, j + WIDTH) - 1, i, -1):
                row = fused(row, get(factor, (k, i)).conjugate(), load(out, (k, j)))
            store(out, (i, j), row * -scale)
        put(out, (i, i), scale)
    for i in range(size):
        for j in range(0, size, WIDTH):
            row = load(out, (i, j))
            for k in range(i):
                row = fused(row, -get(factor, (i, k)), load(out, (k, j)))
            store(out, (i, j), row * get(factor, (i, i)).real)


@lean_kernel
def solve_definite(matrix: Floats, right: Floats, size: int, out: Floats) -> None:
    """With the lower triangle of a real matrix, which it destroys. A variable whose pivot has
    lost all its digits, or was zero, gets the value 0. Rows from `size` on must be zero."""
    for i in range(size):
        out[i] = get(matrix, (i, i))
    for top in range((size - 1) // 4 * 4, -1, -4):
        for j in range(0, top + 4, 2 * WIDTH):
            _subtract_later_rows(matrix, top, j, size)
        for i in range(min(top + 3, size - 1), top - 1, -1):
            pivot = get(matrix, (i, i))
            scale = 1.0 / np.sqrt(pivot) if pivot > 1e-14 * out[i] > 0.0 else 0.0
            for j in range(0, i, WIDTH):
                store(matrix, (i, j), load(matrix, (i, j)) * scale)
            for above in range(top, i):
                weight = -get(matrix, (i, above))
                for j in range(0, above + 1, WIDTH):
                    row = fused(load(matrix, (above, j)), weight, load(matrix, (i, j)))
                    store(matrix, (above, j), row)
            matrix[i, i] = scale
    for i in range(size):
        out[i] = right[i]
    for i in range(size - 1, -1, -1):
        out[i] = value = out[i] * get(matrix, (i, i))
        for j in range(i):
            out[j] -= value * get(matrix, (i, j))
    for i in range(size):
        total = out[i]
        for j in range(i):
            total -= get(matrix, (i, j)) * get(out, (j,))
        out[i] = total * get(matrix, (i, i))


@lean_kernel
def _subtract_later_rows(matrix: Floats, top: int, j: int, size: int) -> None:
    """From a tile of four rows and two vectors, which stays in registers meanwhile."""
    p = j + WIDTH
    a, b, c, d = repeated(0.0), repeated(0.0), repeated(0.0), repeated(0.0)
    e, f, g, h = a, b, c, d
    for k in range(top + 4, size):
        first, second = load(matrix, (k, j)), load(matrix, (k, p))
        weight = get(matrix, (k, top))
        a, e = fused(a, weight, first), fused(e, weight, second)
        weight = get(matrix, (k, top + 1))
        b, f = fused(b, weight, first), fused(f, weight, second)
        weight = get(matrix, (k, top + 2))
        c, g = fused(c, weight, first), fused(g, weight, second)
        weight = get(matrix, (k, top + 3))
        d, h = fused(d, weight, first), fused(h, weight, second)
    for row, (left, right) in enumerate(((a, e), (b, f), (c, g), (d, h))):
        store(matrix, (top + row, j), load(matrix, (top + row, j)) - left)
        store(matrix, (top + row, p), load(matrix, (top + row, p)) - right)
