"""Going through every allocation of a block, to find how far R exceeds the noise of any.

Allocations that begin alike share the start of their factorisation, and a beginning is dropped
if it passes with all its spare bits on each of the other antennas at once.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from aircran.arrays import Floats, Ints

from ....compiled import Group, kernel, lean_kernel
from ....kernels.linear import abs2
from ....kernels.problem import MAX_BITS
from ....kernels.simd import fused, get, load, put, store
from .program import Blocks, entry
from .settings import FOUND, MAX_BLOCK
from .workspace import Workspace

CAP, RANK = 0, 1  # the columns of a plan
UNSET = -1  # the bits of an antenna that the enumeration has not reached


@dataclass(frozen=True)
class Enumeration(Group):
    """The memory for finding allocations. Antennas are in the order of the enumeration."""

    order: Ints  # which member of the block each is
    priority: Floats  # by member: what they are sorted by
    fewest: Ints
    most: Ints
    fewest_from: Ints  # the sum of `fewest` from each antenna on
    most_from: Ints
    bits: Ints  # the allocation at hand
    left: Ints  # of the budget, for each antenna and those after it
    noise: Floats  # D, by antenna and bits
    rest: Floats  # by depth, what is left of -R; then a scratch matrix
    found: Ints  # violated allocations, by member
    excesses: Floats  # how far each is violated, where `neighbours` found it


class Worst(NamedTuple):
    ratio: float  # at which R < ratio D for every allocation; infinite if the alarm rings
    found: int  # allocations that raised it, which are left in `Enumeration.found`
    visited: int  # partial allocations


def make_enumeration() -> Enumeration:
    order, fewest, most, fewest_from, most_from, bits, left = np.zeros((7, MAX_BLOCK + 1), np.int64)
    return Enumeration(
        order=order,
        priority=np.zeros(MAX_BLOCK),
        fewest=fewest,
        most=most,
        fewest_from=fewest_from,
        most_from=most_from,
        bits=bits,
        left=left,
        noise=np.zeros((MAX_BLOCK, MAX_BITS + 1)),
        rest=np.zeros((MAX_BLOCK + 2, MAX_BLOCK, 2, MAX_BLOCK)),
        found=np.zeros((FOUND, MAX_BLOCK), np.int64),
        excesses=np.zeros(FOUND),
    )


@lean_kernel
def arrange(
    work: Workspace, walk: Enumeration, blocks: Blocks, block: int, tolerance: float, plan: Ints
) -> None:
    """Choose each antenna's cap and rank. Bits from its cap on, whose noise is within the
    tolerance, count as its most. Strongly coupled antennas go first, so the rest pass early."""
    size, start, members = blocks.sizes[block], blocks.starts[block], blocks.members[block]
    y, power, order, priority = work.y, work.margins.power, walk.order, walk.priority
    for a in range(size):
        n, cap, most = members[a], blocks.fewest[block, a], blocks.most[block, a]
        tolerated = (1.0 + blocks.rho[most] * power[n]) * (1.0 + tolerance)
        while 1.0 + blocks.rho[cap] * power[n] > tolerated:
            cap += 1
        coupling = 0.0
        for b in range(size):
            value = entry(y, start, size, a, b)
            coupling += (a != b) * abs2(value) * power[n] / power[members[b]]
        freedom = (y[start + a * size + a] - 1.0) * (cap - blocks.fewest[block, a])
        priority[a], plan[n, CAP], at = coupling / (freedom**2 + 1e-300), cap, a
        while at > 0 and priority[order[at - 1]] < priority[a]:
            order[at], at = order[at - 1], at - 1
        order[at] = a
    for i in range(size):
        plan[members[order[i]], RANK] = i + 1


@lean_kernel
def prepare(work: Workspace, walk: Enumeration, blocks: Blocks, block: int, plan: Ints) -> None:
    """Load an arranged block."""
    y, power = work.y, work.margins.power
    size, members = blocks.sizes[block], blocks.members[block]
    fewest, most, order = blocks.fewest[block], blocks.most[block], walk.order
    walk.fewest_from[size] = walk.most_from[size] = 0
    for i in range(size - 1, -1, -1):
        a = order[i]
        walk.fewest[i], walk.most[i], walk.bits[i] = fewest[a], plan[members[a], CAP], UNSET
        walk.fewest_from[i] = walk.fewest_from[i + 1] + fewest[a]
        walk.most_from[i] = walk.most_from[i + 1] + walk.most[i]
        for bits in range(fewest[a], walk.most[i] + 1):
            rho = blocks.rho[most[a] if bits == walk.most[i] else bits]
            walk.noise[i, bits] = 1.0 + rho * power[members[a]]
        for j in range(MAX_BLOCK):
            value = -entry(y, blocks.starts[block], size, a, order[j]) if j < size else 0j
            put(walk.rest, (0, i, j), value)
    walk.left[0] = min(blocks.budget[block], walk.most_from[0])


@lean_kernel
def _eliminate(rest: Floats, source: int, target: int, a: int, size: int, diagonal: float) -> bool:
    """One step of Cholesky, between two matrices of `rest`. False unless its pivot is positive."""
    pivot = get(rest, (source, a, a)).real + diagonal
    if not pivot > 0.0:
        return False
    if a + 1 < size:
        row = load(rest, (source, a, 0)) * (-1.0 / pivot)
        for i in range(a + 1, size):
            left = fused(load(rest, (source, i, 0)), get(rest, (source, i, a)), row)
            store(rest, (target, i, 0), left)
    return True


@lean_kernel
def _ratio_above(walk: Enumeration, size: int, low: float, tolerance: float) -> float:
    """A ratio at which the allocation at hand fits, within the tolerance of the least.

    The tolerance is relative, or the bisection would never end among numbers too large to split.
    """
    step, high = tolerance * low, np.inf
    while high - low > 1.001 * tolerance * low and step < 1e30:
        ratio, fits = low + step if high == np.inf else 0.5 * (low + high), True
        for a in range(size):
            diagonal = ratio * walk.noise[a, walk.bits[a]]
            fits = fits and _eliminate(walk.rest, size + 1 if a else 0, size + 1, a, size, diagonal)
        if fits:
            high = ratio
        else:
            low, step = ratio, 2.0 * step
    return high * (1.0 + 0.01 * tolerance)


@lean_kernel
def worst_ratio(walk: Enumeration, size: int, tolerance: float, alarm: Ints) -> Worst:
    rest, noise, bits, left = walk.rest, walk.noise, walk.bits, walk.left
    fewest, most = walk.fewest, walk.most
    fewest_from, most_from = walk.fewest_from, walk.most_from
    ratio, depth, count, visited = 1.0 + tolerance, 0, 0, 0
    while depth >= 0 and ratio < np.inf:
        bits[depth] = max(bits[depth] + 1, fewest[depth], left[depth] - most_from[depth + 1])
        if bits[depth] > min(most[depth], left[depth] - fewest_from[depth + 1]):
            bits[depth], depth = UNSET, depth - 1
            continue
        visited, left[depth + 1] = visited + 1, left[depth] - bits[depth]
        if _eliminate(rest, depth, depth + 1, depth, size, ratio * noise[depth, bits[depth]]):
            spare, source, passed = left[depth + 1] - fewest_from[depth + 1], depth + 1, True
            for a in range(depth + 1, size):
                diagonal = ratio * noise[a, min(most[a], fewest[a] + spare)]
                if not _eliminate(rest, source, size + 1, a, size, diagonal):
                    passed = False
                    break
                source = size + 1
            if passed:
                continue
            if depth < size - 2:
                depth, ratio = depth + 1, np.inf if alarm[0] else ratio
                continue
        for a in range(depth + 1, size):
            bits[a] = min(most[a], left[a] - fewest_from[a + 1])
            left[a + 1] = left[a] - bits[a]
        ratio = _ratio_above(walk, size, ratio, 0.5 * tolerance)
        for a in range(MAX_BLOCK):
            member, given = (walk.order[a], bits[a]) if a < size else (a, 0)
            walk.found[count % FOUND, member] = given
            bits[a] = UNSET if a > depth else bits[a] - (a == depth)
            if a < depth:
                _eliminate(rest, a, a + 1, a, size, ratio * noise[a, bits[a]])
        count += 1
    return Worst(ratio, min(count, FOUND), visited)


@kernel
def best_bits(weight: Floats, rho: Floats, ranges: Floats, spans: Ints, budget: Floats) -> Ints:
    """Within the ranges, each group's allocation with the least sum of weight times rho."""
    bits = np.empty(len(weight), np.int64)
    for group in range(len(spans)):
        spare = int(budget[group])
        for n in range(spans[group, 0], spans[group, 1]):
            bits[n] = ranges[n, 0]
            spare -= bits[n]
        for _ in range(spare):
            best, most = spans[group, 0], -np.inf
            for n in range(spans[group, 0], spans[group, 1]):
                if bits[n] < ranges[n, 1] and weight[n] * (rho[bits[n]] - rho[bits[n] + 1]) > most:
                    best, most = n, weight[n] * (rho[bits[n]] - rho[bits[n] + 1])
            bits[best] += most > -np.inf
    return bits
