"""Going through every allocation of a block, to find how far R exceeds the noise of any.

Allocations that begin alike share the start of their factorisation, and a beginning is dropped
if it passes with all its spare bits on each of the other antennas at once.
"""

from typing import NamedTuple

import numpy as np

from aircran.arrays import Floats, Ints

from ...compiled import lean_kernel
from ...kernels.problem import MAX_BITS
from .program import LEAST_RHO, MAX_BLOCK, Blocks, entry
from .simd import fused, get, load, put, store

FOUND = 8  # allocations that a search hands back, at most
FEWEST, MOST, MEMBER, BITS, LEFT, LEAST_AFTER, MOST_AFTER = range(7)
TOP, RANK = 0, 1


class Search(NamedTuple):
    """Antennas are in the order of the search."""

    rest: Floats  # by depth, what is left of -R; then a scratch matrix
    noise: Floats  # by antenna and bits
    table: Ints  # the rows named above, by antenna
    found: Ints


def make_search() -> Search:
    return Search(
        np.zeros((MAX_BLOCK + 2, MAX_BLOCK, 2, MAX_BLOCK)),
        np.zeros((MAX_BLOCK, MAX_BITS + 1)),
        np.zeros((7, MAX_BLOCK + 1), np.int64),
        np.zeros((FOUND, MAX_BLOCK), np.int64),
    )


@lean_kernel
def arrange(
    search: Search,
    blocks: Blocks,
    block: int,
    y: Floats,
    power: Floats,
    tolerance: float,
    plan: Ints,
) -> None:
    """Choose each antenna's top and rank. Bits from its top on, whose noise is within the
    tolerance, count as its most. Strongly coupled antennas go first, so the rest pass early."""
    size, start, members = blocks.sizes[block], blocks.starts[block], blocks.members[block]
    order, keys = search.table[MEMBER], search.noise[0]
    for a in range(size):
        n, top, most = members[a], blocks.fewest[block, a], blocks.most[block, a]
        while 1.0 + LEAST_RHO[top] * power[n] > (1.0 + LEAST_RHO[most] * power[n]) * (
            1.0 + tolerance
        ):
            top += 1
        coupling = 0.0
        for b in range(size):
            value = entry(y, start, size, a, b)
            coupling += (a != b) * (value.real**2 + value.imag**2) * power[n] / power[members[b]]
        freedom = (y[start + a * size + a] - 1.0) * (top - blocks.fewest[block, a])
        keys[a], plan[n, TOP], at = coupling / (freedom**2 + 1e-300), top, a
        while at > 0 and keys[order[at - 1]] < keys[a]:
            order[at], at = order[at - 1], at - 1
        order[at] = a
    for i in range(size):
        plan[members[order[i]], RANK] = i + 1


@lean_kernel
def prepare(
    search: Search, blocks: Blocks, block: int, y: Floats, power: Floats, plan: Ints
) -> None:
    """Load an arranged block."""
    size, table, members = blocks.sizes[block], search.table, blocks.members[block]
    fewest, most, order = blocks.fewest[block], blocks.most[block], search.table[MEMBER]
    table[LEAST_AFTER, size] = table[MOST_AFTER, size] = 0
    for i in range(size - 1, -1, -1):
        a = order[i]
        table[FEWEST, i], table[MOST, i], table[BITS, i] = fewest[a], plan[members[a], TOP], 0
        table[LEAST_AFTER, i] = table[LEAST_AFTER, i + 1] + fewest[a]
        table[MOST_AFTER, i] = table[MOST_AFTER, i + 1] + table[MOST, i]
        for bits in range(fewest[a], table[MOST, i] + 1):
            rho = LEAST_RHO[most[a] if bits == table[MOST, i] else bits]
            search.noise[i, bits] = 1.0 + rho * power[members[a]]
        for j in range(MAX_BLOCK):
            value = -entry(y, blocks.starts[block], size, a, order[j]) if j < size else 0j
            put(search.rest, (0, i, j), value)
    table[LEFT, 0] = min(blocks.budget[block], table[MOST_AFTER, 0])


@lean_kernel
def _eliminate(rest: Floats, source: int, target: int, a: int, size: int, diagonal: float) -> bool:
    pivot = get(rest, (source, a, a)).real + diagonal
    if not pivot > 0.0:
        return False
    if a + 1 < size:
        row = load(rest, (source, a, 0)) * (-1.0 / pivot)
        for i in range(a + 1, size):
            store(
                rest,
                (target, i, 0),
                fused(load(rest, (source, i, 0)), get(rest, (source, i, a)), row),
            )
    return True


@lean_kernel
def _ratio_above(search: Search, size: int, low: float, tolerance: float) -> float:
    """A ratio at which the allocation in the table fits, within the tolerance of the least."""
    step, high = tolerance, np.inf
    while high - low > 1.001 * tolerance and step < 1e30:
        ratio, fits = low + step if high == np.inf else 0.5 * (low + high), True
        for a in range(size):
            diagonal = ratio * search.noise[a, search.table[BITS, a]]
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
    rest, noise, table, found = search
    fewest, most, bits, left = table[FEWEST], table[MOST], table[BITS], table[LEFT]
    least, greatest = table[LEAST_AFTER], table[MOST_AFTER]
    ratio, count, visited = 1.0 + tolerance, 0, 0
    depth = 0 * size  # not a literal, which would compile callees twice
    while depth >= 0 and ratio < np.inf:
        bits[depth] = max(bits[depth] + 1, fewest[depth], left[depth] - greatest[depth + 1])
        if bits[depth] > min(most[depth], left[depth] - least[depth + 1]):
            bits[depth], depth = 0, depth - 1
            continue
        visited, left[depth + 1] = visited + 1, left[depth] - bits[depth]
        if _eliminate(rest, depth, depth + 1, depth, size, ratio * noise[depth, bits[depth]]):
            spare, source, passed = left[depth + 1] - least[depth + 1], depth + 1, True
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
            bits[a] = min(most[a], left[a] - least[a + 1])
            left[a + 1] = left[a] - bits[a]
        ratio = _ratio_above(search, size, ratio, 0.5 * tolerance)
        for a in range(MAX_BLOCK):
            found[count % FOUND, table[MEMBER, a] if a < size else a] = bits[a] if a < size else 0
            bits[a] = 0 if a > depth else bits[a] - (a == depth)
            if a < depth:
                _eliminate(rest, a, a + 1, a, size, ratio * noise[a, bits[a]])
        count += 1
    return ratio, min(count, FOUND), visited
