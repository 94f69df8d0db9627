"""Going through every allocation of a block, to find how far R exceeds the noise of any.

Allocations that begin alike share the start of their factorisation, and a beginning is dropped
if it passes with all its spare bits on each of the other antennas at once.
"""

from dataclasses import dataclass

import numpy as np

from aircran.arrays import Floats, Ints

from ....compiled import Group, lean_kernel
from ....kernels.linear import abs2
from ....kernels.problem import MAX_BITS
from ....kernels.simd import fused, get, load, put, store
from .program import LEAST_RHO, MAX_BLOCK, Blocks, entry
from .workspace import Workspace

FOUND = 8  # allocations that a search hands back, at most
TOP, RANK = 0, 1  # the columns of a plan


@dataclass(frozen=True)
class Search(Group):
    """The memory for finding allocations. Antennas are in the order of the search."""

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


def make_search() -> Search:
    order, fewest, most, fewest_from, most_from, bits, left = np.zeros((7, MAX_BLOCK + 1), np.int64)
    return Search(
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
    work: Workspace, search: Search, blocks: Blocks, block: int, tolerance: float, plan: Ints
) -> None:
    """Choose each antenna's top and rank. Bits from its top on, whose noise is within the
    tolerance, count as its most. Strongly coupled antennas go first, so the rest pass early."""
    size, start, members = blocks.sizes[block], blocks.starts[block], blocks.members[block]
    y, power, order, priority = work.y, work.margins.power, search.order, search.priority
    for a in range(size):
        n, top, most = members[a], blocks.fewest[block, a], blocks.most[block, a]
        tolerated = (1.0 + LEAST_RHO[most] * power[n]) * (1.0 + tolerance)
        while 1.0 + LEAST_RHO[top] * power[n] > tolerated:
            top += 1
        coupling = 0.0
        for b in range(size):
            value = entry(y, start, size, a, b)
            coupling += (a != b) * abs2(value) * power[n] / power[members[b]]
        freedom = (y[start + a * size + a] - 1.0) * (top - blocks.fewest[block, a])
        priority[a], plan[n, TOP], at = coupling / (freedom**2 + 1e-300), top, a
        while at > 0 and priority[order[at - 1]] < priority[a]:
            order[at], at = order[at - 1], at - 1
        order[at] = a
    for i in range(size):
        plan[members[order[i]], RANK] = i + 1


@lean_kernel
def prepare(work: Workspace, search: Search, blocks: Blocks, block: int, plan: Ints) -> None:
    """Load an arranged block."""
    y, power = work.y, work.margins.power
    size, members = blocks.sizes[block], blocks.members[block]
    fewest, most, order = blocks.fewest[block], blocks.most[block], search.order
    search.fewest_from[size] = search.most_from[size] = 0
    for i in range(size - 1, -1, -1):
        a = order[i]
        search.fewest[i], search.most[i], search.bits[i] = fewest[a], plan[members[a], TOP], 0
        search.fewest_from[i] = search.fewest_from[i + 1] + fewest[a]
        search.most_from[i] = search.most_from[i + 1] + search.most[i]
        for bits in range(fewest[a], search.most[i] + 1):
            rho = LEAST_RHO[most[a] if bits == search.most[i] else bits]
            search.noise[i, bits] = 1.0 + rho * power[members[a]]
        for j in range(MAX_BLOCK):
            value = -entry(y, blocks.starts[block], size, a, order[j]) if j < size else 0j
            put(search.rest, (0, i, j), value)
    search.left[0] = min(blocks.budget[block], search.most_from[0])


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
def _ratio_above(search: Search, size: int, low: float, tolerance: float) -> float:
    """A ratio at which the allocation at hand fits, within the tolerance of the least."""
    step, high = tolerance, np.inf
    while high - low > 1.001 * tolerance and step < 1e30:
        ratio, fits = low + step if high == np.inf else 0.5 * (low + high), True
        for a in range(size):
            diagonal = ratio * search.noise[a, search.bits[a]]
            fits = fits and _eliminate(
                search.rest, size + 1 if a else 0, size + 1, a, size, diagonal
            )
        if fits:
            high = ratio
        else:
            low, step = ratio, 2.0 * step
    return high * (1.0 + 0.01 * tolerance)


@lean_kernel
def worst_ratio(search: Search, size: int, tolerance: float, alarm: Ints) -> tuple[float, int, int]:
    """A ratio at which R < ratio D for every allocation, or infinity if the alarm rings.

    Also how many allocations that raised it are left in `found`, and the beginnings visited.
    """
    rest, noise, bits, left = search.rest, search.noise, search.bits, search.left
    fewest, most = search.fewest, search.most
    fewest_from, most_from = search.fewest_from, search.most_from
    ratio, depth, count, visited = 1.0 + tolerance, 0, 0, 0
    while depth >= 0 and ratio < np.inf:
        bits[depth] = max(bits[depth] + 1, fewest[depth], left[depth] - most_from[depth + 1])
        if bits[depth] > min(most[depth], left[depth] - fewest_from[depth + 1]):
            bits[depth], depth = 0, depth - 1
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
        ratio = _ratio_above(search, size, ratio, 0.5 * tolerance)
        for a in range(MAX_BLOCK):
            member, given = (search.order[a], bits[a]) if a < size else (a, 0)
            search.found[count % FOUND, member] = given
            bits[a] = 0 if a > depth else bits[a] - (a == depth)
            if a < depth:
                _eliminate(rest, a, a + 1, a, size, ratio * noise[a, bits[a]])
        count += 1
    return ratio, min(count, FOUND), visited
