"""R, a matrix under the noise of every design of a box: a block for each RRH, and their fit."""

from collections.abc import Iterable
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import solve_triangular

from aircran.arrays import Complexes, Floats, Ints

from ...kernels.problem import MAX_BITS, Problem
from ...running.clock import Clock
from ..plain.multipliers import filled, whiten
from ..plain.objective import objective_of
from . import settings
from .digits import rounded
from .enumeration import choices
from .newton import hermitian
from .path import Iterate, Path
from .pool import Pool
from .splits import Split, best_split


class Box(NamedTuple):
    """By antenna: the least power that it receives, and the range of its bits."""

    floors: Floats
    fewest: Ints
    most: Ints

    def of(self, rows: slice) -> "Box":
        return Box(self.floors[rows], self.fewest[rows], self.most[rows])


class Block(NamedTuple):
    """Only `matrix` is set for the diagonal of the most bits."""

    matrix: Complexes
    flat: Floats | None = None  # Re + Im, as the certificate has it
    cap: int = 0  # bits from which all count alike
    visited: int = 0  # partial allocations, in verifying it
    pool: NDArray[np.int8] | None = None  # the allocations that bind it
    split: Split | None = None  # the best for this RRH


def rrh_rows(problem: Problem) -> list[slice]:
    return [slice(*pair) for pair in pairwise(problem.first.tolist())]


def whitened(problem: Problem, blocks: list[Block], rrhs: Iterable[int] | None = None) -> Complexes:
    """Columns with the inner products g^H R^-1 g over the antennas of these RRHs, or of all."""
    rows, parts = rrh_rows(problem), [np.empty((0, len(problem.g)), np.complex128)]
    for rrh in range(len(rows)) if rrhs is None else rrhs:
        factor = np.linalg.cholesky(blocks[rrh].matrix)
        parts.append(
            solve_triangular(factor, problem.g.T[rows[rrh]], lower=True, check_finite=False)
        )
    return whiten(np.vstack(parts))


def fit_blocks(
    problem: Problem,
    box: Box,
    blocks: list[Block],
    lam: Floats,
    rrhs: Iterable[int],
    accuracy: settings.Accuracy,
    clock: Clock,
) -> tuple[list[Block], Floats] | None:
    """Fit the blocks of these RRHs anew. Also gives multipliers near the best for them.

    The blocks that are given must hold in the box. None if the time runs out.
    """
    blocks, rows, pools = blocks.copy(), rrh_rows(problem), dict[int, Pool]()
    for rrh in rrhs:
        own, budget = box.of(rows[rrh]), int(problem.budget[rrh])
        if among := choices(problem, *own, budget):
            pools[rrh] = Pool(among, blocks[rrh].pool)
        else:
            blocks[rrh] = _diagonal(problem, own, budget)
    if not pools:
        return blocks, lam

    inside = 1.0 - min(accuracy.distance, settings.MOST_RETREAT)
    fixed = whitened(problem, blocks, (rrh for rrh in range(len(rows)) if rrh not in pools))
    lam = inside**2 * filled(np.vstack((fixed, whitened(problem, blocks, pools))), lam)
    g = np.vstack([fixed, *(problem.g.T[rows[rrh]] for rrh in pools)])
    path = Path(
        objective_of(problem),
        g,
        [*pools.values()],
        Iterate(lam, [inside * blocks[rrh].matrix for rrh in pools]),
    )
    path.follow(*accuracy, clock.share(settings.FIT_SHARE))
    for (rrh, pool), matrix in zip(pools.items(), path.point.blocks, strict=True):
        if clock.expired():
            return None
        split = best_split(pool, path.mu, rows[rrh].start)
        matrix, visited = pool.fitted(matrix)
        flat = rounded(
            (matrix.real + matrix.imag) / (1.0 + settings.BLOCK_MARGIN), settings.BLOCK_DIGITS
        )
        cap, bits = len(pool.choices.noise) - 1, pool.bits.astype(np.int8)
        blocks[rrh] = Block(hermitian(flat), flat, cap, visited, bits, split)
        if not _well_inside(blocks[rrh].matrix):
            blocks[rrh] = _diagonal(problem, box.of(rows[rrh]), problem.budget[rrh])
    return blocks, path.point.lam


def _diagonal(problem: Problem, box: Box, budget: int) -> Block:
    """For one RRH: every antenna with all the bits that it can have."""
    bits = np.minimum(box.most, box.fewest + budget - box.fewest.sum())
    noise = 1.0 + np.where(bits < MAX_BITS, problem.rho[bits], 0.0) * box.floors
    return Block(np.diag(noise).astype(np.complex128))


def _well_inside(matrix: Complexes) -> bool:
    """Whether it is so far from singular that the checker's margins cost nothing."""
    if not (np.isfinite(matrix).all() and matrix.diagonal().real.min() > settings.WELL_INSIDE):
        return False
    scale = matrix.diagonal().real ** -0.5
    return bool(np.linalg.eigvalsh(matrix * np.outer(scale, scale))[0] > settings.WELL_INSIDE)
