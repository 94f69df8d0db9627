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
from .work import Work

BATCH = 12_000  # beginnings handled at once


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
    """Whether diag(noise) - block is positive definite for all bits within ranges and budget.

    More bits only lower the noise, so the allocations that spend all they can are those to test.
    """
    columns, rows = np.triu_indices(blocks.shape[1])
    spare = np.minimum(budget, choices.most.sum(axis=0)) - choices.fewest.sum(axis=0)
    width = choices.most - choices.fewest
    extra = np.minimum(np.arange(width.max() + 1), width[..., None])
    noise = np.take_along_axis(choices.noise, choices.fewest[..., None] + extra, axis=2)
    start = _Beginnings(-blocks[:, rows, columns].T, np.arange(len(blocks)), spare)
    return bool((spare >= 0).all()) and _all_definite(start, noise, width, work)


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
    cuts = np.searchsorted(ends, np.arange(BATCH, counts.sum(), BATCH)).tolist()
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
