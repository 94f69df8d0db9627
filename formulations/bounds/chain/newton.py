"""A Newton step in the multipliers and all the blocks, solved one RRH at a time.

The multipliers are eliminated first. What is left is solved by conjugate gradients, where each
RRH's own system, of M^2 unknowns for M antennas, is the preconditioner. So no matrix of all the
blocks' entries is ever formed. A Hermitian matrix is stood for by the real matrix Re + Im, which
keeps inner products.
"""

from collections.abc import Sequence
from itertools import accumulate, pairwise
from typing import NamedTuple

import numpy as np
from scipy.linalg import blas, cholesky, lapack, solve_triangular
from scipy.sparse.linalg import LinearOperator, cg

from aircran.arrays import Complexes, Floats

from ...running.clock import Clock
from ..plain.barrier import multiplier_terms
from ..plain.objective import Objective
from . import settings
from .pool import Pool


class Step(NamedTuple):
    lam: Floats  # relative
    blocks: list[Complexes]
    decrement: float


class _Part(NamedTuple):
    """One RRH's share of the system."""

    rows: slice  # its antennas
    entries: slice  # its unknowns
    hessian: Floats  # in its own entries
    factor: Floats  # of that, with the multipliers eliminated
    coupling: Complexes  # its rows of the inverse slack, with zeros in its own columns


def newton_step(
    objective: Objective,
    lam: Floats,
    columns: Complexes,
    factor: Complexes,
    pools: Sequence[Pool],
    mu: float,
    clock: Clock,
) -> Step:
    """`factor` is that of the slack, whose last rows are those of the pools' blocks."""
    solved = blas.ztrsm(1.0, factor, columns, lower=True)
    lam_gradient, lam_hessian = multiplier_terms(lam, objective, solved, mu)
    root = cholesky(lam_hessian, lower=True, check_finite=False)
    lam_gradient = solve_triangular(root, lam_gradient, lower=True, check_finite=False)

    rows = slices([pool.size for pool in pools])
    free = slice(-rows[-1].stop, None)
    solved = blas.ztrsm(1.0, factor[free, free], solved[free], lower=True, trans_a=2)
    inverse = lapack.zpotri(factor[free, free], lower=True)[0]
    inverse = np.ascontiguousarray(inverse + np.tril(inverse, -1).conj().T)
    outer = (_flat(solved[each, None] * solved[each].conj()) for each in rows)
    cross = np.vstack([each.reshape(-1, len(lam)) for each in outer])
    cross = solve_triangular(root, cross.T, lower=True, check_finite=False).T

    parts, gradient = list[_Part](), np.empty(len(cross))
    for pool, own, entries in zip(pools, rows, slices([p.size**2 for p in pools]), strict=True):
        corner, coupling = _flat(inverse[own, own]), inverse[own].copy()
        coupling[:, own] = 0.0
        gradient[entries] = (corner - settings.POOL_WEIGHT * pool.inverses.sum(axis=2)).ravel()
        hessian = _log_det_hessian(np.dstack((corner, settings.POOL_WEIGHT**0.5 * pool.inverses)))
        reduced = cholesky(hessian - cross[entries] @ cross[entries].T, check_finite=False)
        parts.append(_Part(own, entries, hessian, reduced, coupling))

    right = gradient + cross @ lam_gradient
    step = _solve(parts, cross, right, clock)
    d_lam = solve_triangular(root, lam_gradient + step @ cross, lower=True, trans=1)
    d_blocks = [hermitian(step[part.entries]) for part in parts]
    return Step(d_lam, d_blocks, float(lam_gradient @ lam_gradient + right @ step))


def slices(sizes: Sequence[int]) -> list[slice]:
    return [slice(*pair) for pair in pairwise(accumulate(sizes, initial=0))]


def _solve(parts: list[_Part], cross: Floats, right: Floats, clock: Clock) -> Floats:
    moved = np.zeros((parts[0].coupling.shape[1],) * 2, np.complex128)

    def times_hessian(x: Floats) -> Floats:
        if clock.expired():
            raise TimeoutError
        for part in parts:
            np.matmul(hermitian(x[part.entries]), part.coupling, out=moved[part.rows])
        products = [
            part.hessian @ x[part.entries] + _flat(part.coupling @ moved[:, part.rows]).ravel()
            for part in parts
        ]
        return np.concatenate(products) - cross @ (x @ cross)

    def precondition(x: Floats) -> Floats:
        return np.concatenate([lapack.dpotrs(p.factor, x[p.entries])[0] for p in parts])

    shape = (len(right),) * 2
    hessian, own = (LinearOperator(shape, f, dtype=float) for f in (times_hessian, precondition))
    step: Floats = cg(hessian, right, rtol=settings.CG_TOLERANCE, maxiter=settings.CG_STEPS, M=own)[
        0
    ]
    return step


def _log_det_hessian(inverses: Floats) -> Floats:
    """The matrix of X -> sum_i W_i X W_i, where i is the last axis."""
    size = len(inverses)
    flat = inverses.reshape(size * size, -1)
    pairs = (flat @ flat.T).reshape((size,) * 4)
    terms = np.einsum("acbd->abcd", pairs) + np.einsum("cadb->abcd", pairs)
    terms += np.einsum("adcb->abcd", pairs) - np.einsum("dabc->abcd", pairs)
    hessian: Floats = 0.5 * terms.reshape(size * size, -1)
    return hessian


def _flat(matrix: Complexes) -> Floats:
    return matrix.real + matrix.imag


def hermitian(entries: Floats) -> Complexes:
    """The matrix whose Re + Im has these entries."""
    half = (0.5 + 0.5j) * entries.reshape(round(entries.size**0.5), -1)
    return half + half.conj().T
