"""Closing a node. Its bound has come by many small updates, so it is first found afresh."""

import math

from ....compiled import inlined_kernel, lean_kernel
from ....kernels.linear import abs2
from ....kernels.simd import WIDTH, fused, get, load, put, repeated, store
from .storage import LEAF, Tree, add_outer, add_to_last

# For each antenna and each term of a sum. It is ten times what the checker allows for its rounding,
# and so covers that and our own.
MARGIN = 1e-14
OTHER_TERMS = 40


@lean_kernel
def confirmed_bound(tree: Tree, node: int) -> float:
    """From the multipliers alone, and less a margin for rounding."""
    matrix, antennas, devices = tree.matrix, len(tree.adjoint), len(tree.g)
    margin = MARGIN * (antennas + 1) * (antennas + devices + OTHER_TERMS)
    for n in range(antennas + 1):
        for at in range(0, matrix.shape[3], WIDTH):
            store(matrix, (0, n, at), repeated(0j))
        if n < antennas:
            put(matrix, (0, n, n), complex(1.0 - margin))
    total = paid = pulled = 0.0
    for k in range(devices):
        device = tree.devices[node, k]
        total += device.term
        if device.lam != 0.0:
            add_outer(matrix, 0, tree.g, k, -device.lam)
        size = device.chord + abs(device.edge)
        if size != 0.0:
            add_to_last(matrix, 0, tree.g, k, device.v)
            paid += size * tree.targets[k]
            pulled += size * math.sqrt(tree.gains[k])
    return total - margin * (total + paid + pulled * pulled) - _eliminate(tree)


@inlined_kernel
def _eliminate(tree: Tree) -> float:
    """z^H M^-1 z, or infinity unless M is positive definite."""
    matrix, antennas, total = tree.matrix, len(tree.adjoint), 0.0
    for n in range(antennas):
        pivot = get(matrix, (0, n, n)).real
        if not pivot > 0.0:
            return math.inf
        z, scale = get(matrix, (0, antennas, n)), -1.0 / pivot
        total -= scale * abs2(z)
        for at in range((n + 1) // WIDTH * WIDTH, matrix.shape[3], WIDTH):
            column = load(matrix, (0, n, at)) * scale
            for j in range(n + 1, min(at + WIDTH, antennas)):
                entry = get(matrix, (0, n, j)).conjugate()
                store(matrix, (0, j, at), fused(load(matrix, (0, j, at)), column, entry))
            store(matrix, (0, antennas, at), fused(load(matrix, (0, antennas, at)), column, z))
    return total


@lean_kernel
def log_leaf(tree: Tree, node: int) -> None:
    tally = tree.tally[0]
    count, leaf = tally.numbers, tally.leaves
    for k in range(len(tree.g)):
        device = tree.devices[node, k]
        for kind, number in enumerate((device.lam, device.chord, device.edge)):
            tree.numbers[count], tree.used[leaf, k, kind] = number, number != 0.0
            count += number != 0.0
    tree.splits[tally.rows, 0], tree.splits[tally.rows, 1] = LEAF, 0
    tally.rows, tally.leaves, tally.numbers = tally.rows + 1, leaf + 1, count
