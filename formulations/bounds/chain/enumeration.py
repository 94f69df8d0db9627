"""The bit allocations of one RRH, and going through them all to see how far a block exceeds any."""

from typing import NamedTuple

import numpy as np

from aircran.arrays import Complexes, Floats, Ints

from ...compiled import kernel, lean_kernel
from ...kernels.problem import MAX_BITS, Problem
from . import settings

UNSET = -1  # the bits of an antenna that the enumeration has not reached


class Choices(NamedTuple):
    """Bits from the cap on count as the cap, and as free of quantisation noise."""

    noise: Floats  # D, by bits up to the cap, and by antenna
    fewest: Ints
    most: Ints
    budget: int  # which every allocation spends


def choices(
    problem: Problem, floors: Floats, fewest: Ints, most: Ints, budget: int
) -> Choices | None:
    """None if a block would gain nothing over the diagonal of the most bits."""
    size, least = len(floors), problem.min_bits
    spare = budget - least * size
    if size > settings.MAX_BLOCK:
        return None
    cap = min(
        int(np.searchsorted(-problem.rho, -settings.NEGLIGIBLE / floors.max())),
        least + spare + 1,
        MAX_BITS,
    )
    while cap > 2 and _count(size, spare, cap - least + 1) > settings.MAX_ALLOCATIONS:
        cap -= 1
    fewest, most = np.minimum(fewest, cap), np.minimum(most, cap)
    if not fewest.sum() < budget < np.minimum(most, cap - 1).sum():
        return None
    return Choices(1.0 + np.append(problem.rho[:cap], 0.0)[:, None] * floors, fewest, most, budget)


def _count(antennas: int, spare: int, classes: int) -> float:
    ways = np.ones(1)
    for _ in range(antennas):
        ways = np.convolve(ways, np.ones(classes))
    return float(ways[spare]) if spare < len(ways) else 0.0


def lowered(block: Complexes, among: Choices) -> tuple[Complexes, Ints, int]:
    """The block, cut back to lie under the noise of every allocation.

    Each takes off only the directions in which it is exceeded. The block never grows, so those that
    have passed stay passed. Also gives the allocations that cut it, and the partial ones visited.
    """
    order = np.argsort(-np.abs(block).sum(axis=0))  # so that the rest pass early
    noise, fewest, most, budget = among
    among = Choices(noise.take(order, axis=1), fewest[order], most[order], budget)
    block, bits, found = block.take(order, 0).take(order, 1), np.full_like(order, UNSET), []
    visited = np.zeros(1, np.int64)
    while _next_violated(block, among, bits, visited):
        root = np.sqrt(among.noise[bits, np.arange(len(bits))])
        ratios, directions = np.linalg.eigh(block / np.outer(root, root))
        directions *= root[:, None]
        block = (directions * np.minimum(ratios, 1.0 - settings.CLEARANCE)) @ directions.conj().T
        found.append(bits.copy())
    back = np.argsort(order)
    cuts = np.array(found, np.int64).reshape(-1, len(back))[:, back]
    return block.take(back, 0).take(back, 1), cuts, int(visited[0])


@kernel
def _next_violated(block: Complexes, among: Choices, bits: Ints, visited: Ints) -> bool:
    """Advance `bits` to the next allocation with R not under D, if there is one.

    Allocations that begin alike share the first steps of their Cholesky factorisation.
    """
    (noise, fewest, most, budget), size = among, len(block)
    rest = np.empty((size + 1, size, size), np.complex128)  # Schur complements, by depth
    left = np.empty(size + 1, np.int64)
    fewest_after, most_after = np.empty(size, np.int64), np.empty(size, np.int64)
    for i in range(size - 1, -1, -1):
        bits[i] = max(bits[i] - 1, UNSET)  # so that it comes to the last one again
        fewest_after[i] = fewest_after[i + 1] + fewest[i + 1] if i < size - 1 else 0
        most_after[i] = most_after[i + 1] + most[i + 1] if i < size - 1 else 0
        for j in range(size):
            rest[0, i, j] = -block[i, j]
    depth, left[0] = 0, budget
    while depth >= 0:
        bits[depth] = max(bits[depth] + 1, fewest[depth], left[depth] - most_after[depth])
        if bits[depth] > min(most[depth], left[depth] - fewest_after[depth]):
            bits[depth], depth = UNSET, depth - 1
            continue
        left[depth + 1], visited[0] = left[depth] - bits[depth], visited[0] + 1
        if _eliminate(rest, depth, noise[bits[depth], depth]):
            # All that begin so pass, if they do with all spare bits on every antenna at once.
            spare, n = left[depth + 1] - fewest_after[depth], depth + 1
            while n < size and _eliminate(rest, n, noise[min(most[n], fewest[n] + spare), n]):
                n += 1
            if n == size:
                for n in range(depth + 1, size):
                    bits[n] = UNSET
                continue
            if depth < size - 2:
                depth += 1
                continue
        for n in range(depth + 1, size):
            bits[n] = max(fewest[n], left[n] - most_after[n])
            left[n + 1] = left[n] - bits[n]
        return True
    return False


@lean_kernel
def _eliminate(rest: Complexes, n: int, noise: float) -> bool:
    """One step of the factorisation, for antenna n. False if its pivot is not positive."""
    pivot = rest[n, n, n].real + noise
    if not pivot > 0.0:
        return False
    inverse = 1.0 / pivot
    for i in range(n + 1, rest.shape[1]):
        scaled = complex(rest[n, i, n].real * inverse, rest[n, i, n].imag * inverse)
        for j in range(n + 1, i + 1):
            rest[n + 1, i, j] = rest[n, i, j] - scaled * rest[n, j, n].conjugate()
    return True
