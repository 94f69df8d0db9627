"""Verifying that Hermitian blocks lie under the noise of every allocation of their bits.

The test is a Cholesky factorisation, one antenna at a time. Allocations that begin alike share its
first steps, and many beginnings, of many blocks, are handled at once.
"""

from functools import cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..arrays import Complexes, Floats, Ints
from .rounding import UNDERFLOW, cholesky_margin
from .work import Work

BATCH = 12_000  # beginnings handled at once
BATCH_ENTRIES = 432_000  # and their entries, which bounds the memory for more than 8 antennas


class Choices(NamedTuple):
    """Of some blocks of one size. Each array is indexed by antenna first, and then by block."""

    noise: Floats  # and then by bits; it must not rise with them
    fewest: Ints
    most: Ints


class _Beginnings(NamedTuple):
    rest: Complexes  # the lower triangle of each one's Schur complement, column by column
    block: Ints
    spare: Ints  # bits left, above the fewest of the remaining antennas


def under_every_allocation(blocks: Complexes, choices: Choices, budget: Ints, work: Work) -> bool:
    """True only if block <= diag(noise) for all bits within the ranges and the budget.

    More bits only lower the noise, so the allocations that spend all they can are those to test.
    """
    spare = np.minimum(budget, choices.most.sum(axis=0)) - choices.fewest.sum(axis=0)
    width = choices.most - choices.fewest
    extra = np.minimum(np.arange(width.max() + 1), width[..., None])
    noise = np.take_along_axis(choices.noise, choices.fewest[..., None] + extra, axis=2)
    start = _Beginnings(_negated(blocks, noise[..., -1]), np.arange(len(blocks)), spare)
    # Noise that is not 0 keeps a pivot above u times itself, so no division magnifies an underflow.
    noise = noise * (1 - cholesky_margin(len(noise))) - UNDERFLOW
    return bool((spare >= 0).all()) and _all_definite(start, noise, width, work)


def _negated(blocks: Complexes, least_noise: Floats) -> Complexes:
    """The lower triangles of -blocks. The noise is added last, and each needs a margin."""
    size = blocks.shape[1]
    (columns, rows), at = np.triu_indices(size), np.arange(size)
    rest, diagonal = -blocks[:, rows, columns].T, blocks[:, at, at].real.T
    # An antenna that is coupled to no other is judged by a comparison, which has no rounding.
    alone = np.count_nonzero(blocks, axis=2).T - (diagonal != 0) == 0
    lowered = -diagonal - cholesky_margin(size) * np.abs(diagonal)
    rest[rows == columns] = np.where(alone & (diagonal <= least_noise), 1.0, lowered)
    return rest


def _all_definite(beginnings: _Beginnings, noise: Floats, width: Ints, work: Work) -> bool:
    """`noise` is by remaining antenna, block, and bits above the fewest."""
    rest, block, spare = beginnings
    work.spend(len(block) + 500)
    at_best = block * noise.shape[2] + np.minimum(spare, noise.shape[2] - 1)
    doubtful = np.flatnonzero(~_definite(rest, [each.take(at_best) for each in noise]))
    if len(noise) == 1:
        return doubtful.size == 0
    block, spare = block[doubtful], spare[doubtful]
    least = np.maximum(spare - width[1:].sum(axis=0)[block], 0)
    counts = np.minimum(spare, width[0, block]) - least + 1
    (corners, outers, tails), ends = _pieces(rest.take(doubtful, axis=1)), np.cumsum(counts)
    batch = min(BATCH, BATCH_ENTRIES // len(rest))
    cuts = np.searchsorted(ends, np.arange(batch, counts.sum(), batch)).tolist()
    for part in (slice(*pair) for pair in pairwise([0, *cuts, len(block)]) if pair[0] < pair[1]):
        times, corner, outer, tail = counts[part], corners[part], outers[:, part], tails[:, part]
        extra = np.arange(times.sum()) + (least[part] - np.cumsum(times) + times).repeat(times)
        owner, left = block[part].repeat(times), spare[part].repeat(times) - extra
        pivots = corner.repeat(times) + noise[0].take(owner * noise.shape[2] + extra)
        if not (pivots > 0).all():
            return False
        if len(noise) == 2:  # most of the work is here, where only real numbers are left
            work.spend(len(owner))
            last = tail[0].real.repeat(times) + noise[1].take(owner * noise.shape[2] + left)
            definite = bool((last - outer[0].real.repeat(times) / pivots > 0).all())
        else:
            smaller = _complement(tail.repeat(times, axis=1), outer.repeat(times, axis=1), pivots)
            definite = _all_definite(_Beginnings(smaller, owner, left), noise[1:], width[1:], work)
        if not definite:
            return False
    return True


def _definite(rest: Complexes, diagonals: list[Floats]) -> NDArray[np.bool_]:
    """Which of the matrices are positive definite once the diagonals are added."""
    definite = np.ones(rest.shape[1], bool)
    for diagonal in diagonals[:-1]:
        corner, outer, tail = _pieces(rest)
        pivots = corner + diagonal
        definite &= pivots > 0
        rest = _complement(tail, outer, pivots)
    last: NDArray[np.bool_] = rest[0].real + diagonals[-1] > 0
    return definite & last


def _pieces(rest: Complexes) -> tuple[Floats, Complexes, Complexes]:
    """The corner, the first column times its adjoint, and the triangle that it is taken from."""
    size = _size(len(rest))
    column, outer = rest[1:size], np.empty((len(rest) - size, rest.shape[1]), np.complex128)
    start = 0
    for j, factor in enumerate(column.conj()):
        np.multiply(column[j:], factor, out=outer[start : (start := start + size - 1 - j)])
    return rest[0].real, outer, rest[size:]


def _complement(tail: Complexes, outer: Complexes, pivots: Floats) -> Complexes:
    """tail - outer / pivots, in the memory of `outer`."""
    outer *= -1.0 / pivots
    outer += tail
    return outer


@cache
def _size(entries: int) -> int:
    return int((2 * entries) ** 0.5)
