"""The dual program, by a barrier method that uses its structure:

    maximise sum_k phi_k(lambda_k)  subject to  G diag(lambda) G^H <= R,  lambda >= 0.

R is block diagonal. A block is either fixed, or free under R_i <= diag(D) for a pool of D.
Every iterate is feasible, so that a solve cut short still gives a bound.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.linalg import LinAlgError, cho_factor, cho_solve

from aircran.arrays import Complexes, Floats

from ...clock import Clock
from .value import derivatives, worth

LARGEST = 1e20  # where the barrier holds the multiplier of a dead device, which nothing else limits
POOL_WEIGHT = 4.0  # of a whole pool in the barrier, so that its size does not slow the path


class Program(NamedTuple):
    g: Complexes  # a column per device
    price: Floats
    free: Sequence[tuple[slice, Floats]] = ()  # the rows of a free block, and its pool


class Iterate(NamedTuple):
    lam: Floats
    r: Complexes


def barrier_size(program: Program) -> float:
    """On the central path, the optimum is at most this times mu above the iterate."""
    return sum(program.g.shape) + POOL_WEIGHT * sum(pool.shape[1] for _, pool in program.free)


def centre(program: Program, point: Iterate, mu: float, clock: Clock) -> Iterate:
    """Newton's method on the objective plus mu times the barrier."""
    merit = _merit(program, point, mu)
    for _ in range(40):
        if clock.expired():
            break
        try:
            d_log, d_r, decrement = _newton(program, point, mu)
        except LinAlgError:
            break
        length = min(1.0, 0.95 / max(-d_log.min(), 1e-9))
        while length > 1e-9:
            trial = Iterate(point.lam * (1.0 + length * d_log), point.r + length * d_r)
            if (value := _merit(program, trial, mu)) > merit + 0.1 * length * decrement:
                break
            length *= 0.5
        else:
            break
        point, merit = trial, value
        if decrement < 0.5 * mu:
            break
    return point


def _slack(program: Program, point: Iterate) -> Complexes:
    return point.r - (program.g * point.lam) @ program.g.conj().T


def _pool_slack(point: Iterate, rows: slice, pool: Floats) -> Complexes:
    return pool[:, :, None] * np.eye(pool.shape[1]) - point.r[rows, rows]


def _log_det(matrices: Complexes) -> float:
    diagonal = np.linalg.cholesky(matrices).diagonal(axis1=-2, axis2=-1)
    return float(2.0 * np.log(diagonal.real).sum())


def _merit(program: Program, point: Iterate, mu: float) -> float:
    try:
        barrier = _log_det(_slack(program, point)) + float(
            np.sum(np.log(point.lam) - point.lam / LARGEST)
        )
        for rows, pool in program.free:
            barrier += POOL_WEIGHT / len(pool) * _log_det(_pool_slack(point, rows, pool))
    except LinAlgError:
        return -np.inf
    return worth(point.lam, program.price) + mu * barrier


def _newton(program: Program, point: Iterate, mu: float) -> tuple[Floats, Complexes, float]:
    """The relative step in lambda, the step in R, and the Newton decrement.

    A Hermitian matrix is stood for by the real matrix Re + Im, which keeps inner products.
    """
    inverse = np.asarray(np.linalg.inv(_slack(program, point)), np.complex128)
    columns = program.g * np.sqrt(point.lam)
    solved = inverse @ columns
    gram = columns.conj().T @ solved
    slope, bend = derivatives(point.lam, program.price)
    gradient = slope / mu + 1.0 - point.lam / LARGEST - gram.diagonal().real
    hessian = np.abs(gram) ** 2 + np.diag(1.0 + bend / mu)
    d_r = np.zeros_like(point.r)
    if program.free:
        mask = np.zeros(d_r.shape, bool)
        for rows, _ in program.free:
            mask[rows, rows] = True
        a, b = np.nonzero(mask)
        r_gradient, r_hessian = _free_terms(program, point, inverse, a, b)
        cross = -_flat(solved[a] * solved[b].conj())
        gradient = np.concatenate((gradient, r_gradient))
        hessian = np.block([[hessian, cross.T], [cross, r_hessian]])
    step = cho_solve(cho_factor(hessian, check_finite=False), gradient, check_finite=False)
    if program.free:
        d_r[a, b] = 0.5 * (1 + 1j) * step[len(slope) :]
        d_r += d_r.conj().T
    return step[: len(slope)], d_r, mu * float(gradient @ step)


def _free_terms(
    program: Program, point: Iterate, inverse: Complexes, a: np.ndarray, b: np.ndarray
) -> tuple[Floats, Floats]:
    """The barrier's gradient and negated Hessian in the free entries (a, b) of R."""
    by_a, by_b = inverse[a], inverse[b].conj()
    gradient = _flat(inverse[a, b])
    hessian = (by_a[:, a] * by_b[:, b]).real + (by_a[:, b] * by_b[:, a]).imag
    start = 0
    for rows, pool in program.free:
        size, weight = pool.shape[1], POOL_WEIGHT / len(pool)
        inverses = np.linalg.inv(_pool_slack(point, rows, pool)).reshape(len(pool), -1)
        pairs = (inverses.T @ inverses.conj()).reshape((size,) * 4)
        terms = pairs.transpose(0, 2, 1, 3).real + pairs.transpose(0, 2, 3, 1).imag
        entries = slice(start, start := start + size * size)
        gradient[entries] -= weight * _flat(inverses.sum(axis=0))
        hessian[entries, entries] += weight * terms.reshape(size * size, -1)
    return gradient, hessian


def _flat(hermitian: Complexes) -> Floats:
    return hermitian.real + hermitian.imag
