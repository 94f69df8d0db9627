"""L-BFGS: a direction of descent from the last few steps. Vectors are padded with zeros."""

from dataclasses import dataclass

import numpy as np

from aircran.arrays import Floats

from ..compiled import Group, inlined_kernel, lean_kernel
from ..kernels.simd import WIDTH, aligned_zeros, fused, lane_sum, load, repeated, store

STEPS = 5  # that are remembered


@dataclass(frozen=True)
class Memory(Group):
    """Step number i is in row i % STEPS."""

    moves: Floats  # of the point
    changes: Floats  # of the gradient
    curvatures: Floats  # the inner product of the two
    shares: Floats  # of each change, that the first loop takes out of the direction


def make_memory(size: int) -> Memory:
    moves, changes = aligned_zeros(STEPS, size), aligned_zeros(STEPS, size)
    return Memory(moves, changes, np.zeros(STEPS), np.zeros(STEPS))


@lean_kernel
def shape_direction(
    memory: Memory, stored: int, stretch: float, metric: Floats, direction: Floats, size: int
) -> None:
    """Turn minus the gradient into the direction, by the two-loop recursion."""
    oldest = max(0, stored - STEPS)
    for step in range(stored - 1, oldest - 1, -1):
        row = step % STEPS
        memory.shares[row] = _inner(memory.moves, row, direction, size) / memory.curvatures[row]
        _add(direction, -memory.shares[row], memory.changes, row, size)
    for i in range(0, size, WIDTH):
        store(direction, (i,), load(direction, (i,)) * load(metric, (i,)) * stretch)
    for step in range(oldest, stored):
        row = step % STEPS
        back = _inner(memory.changes, row, direction, size) / memory.curvatures[row]
        _add(direction, memory.shares[row] - back, memory.moves, row, size)


@lean_kernel
def remember(
    memory: Memory, stored: int, stretch: float, metric: Floats, size: int
) -> tuple[int, float]:
    """Take in the step that was written to row stored % STEPS. Gives the next of both numbers."""
    row, along, across = stored % STEPS, repeated(0.0), repeated(0.0)
    for i in range(0, size, WIDTH):
        change = load(memory.changes, (row, i))
        along = fused(along, load(memory.moves, (row, i)), change)
        across = fused(across, change * load(metric, (i,)), change)
    memory.curvatures[row] = lane_sum(along)
    if memory.curvatures[row] > 0.0:
        return stored + 1, memory.curvatures[row] / lane_sum(across)
    return 0, 3.0 * stretch  # the function bends down here: forget, and stride out


@inlined_kernel
def _inner(rows: Floats, row: int, x: Floats, size: int) -> float:
    total = repeated(0.0)
    for i in range(0, size, WIDTH):
        total = fused(total, load(rows, (row, i)), load(x, (i,)))
    result: float = lane_sum(total)
    return result


@inlined_kernel
def _add(x: Floats, times: float, rows: Floats, row: int, size: int) -> None:
    for i in range(0, size, WIDTH):
        store(x, (i,), fused(load(x, (i,)), load(rows, (row, i)), times))
