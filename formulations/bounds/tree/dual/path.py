"""One iteration of the primal-dual method, which follows the central path."""

import numpy as np

from ....compiled import Records, lean_kernel
from .barrier import barrier
from .dense import factorise
from .devices import smoothed_value
from .gains import move
from .lanes import factorise_lanes, move_lanes
from .margins import longest_step
from .newton import assemble, invert_slacks, set_multiplier_steps, solve_for_step
from .program import Blocks
from .settings import (
    BACKTRACK,
    BACKTRACK_ON_LOSS,
    CENTRING,
    LEAST_STEP,
    POOL,
    POOL_WEIGHT,
    SHORT_STEP,
    TO_BOUNDARY,
)
from .workspace import Workspace, X


@lean_kernel
def iterate(work: Workspace, blocks: Blocks) -> bool:
    """False if no step could be taken."""
    state = work.state[0]
    gap = max(state.next_gap, 0.5 * state.accuracy)
    tau = gap / _barrier_degree(work, blocks)
    invert_slacks(work, blocks, tau)
    assemble(work, blocks, tau)
    decrement = solve_for_step(work.system, blocks.starts[-1])
    if not 0.0 < decrement < np.inf:
        return False
    set_multiplier_steps(work, blocks, tau)
    point_step = _move_point(work, blocks, tau)
    if point_step == 0.0:
        return False
    multiplier_step = _move_multipliers(work, blocks)
    _update_gap(state, gap, decrement, point_step, min(point_step, multiplier_step))
    return True


@lean_kernel
def _barrier_degree(work: Workspace, blocks: Blocks) -> float:
    """The duality gap on the central path, over tau."""
    degree = len(work.gains.q) + 2.0 * work.slots.devices
    for weight in work.margins.weights:
        degree += weight
    for size in blocks.sizes:
        degree += POOL_WEIGHT * POOL * size
    return degree


@lean_kernel
def _move_multipliers(work: Workspace, blocks: Blocks) -> float:
    """By as much of their step as keeps them inside. Returns that share."""
    devices, margins, gains, pools = work.devices, work.margins, work.gains, work.pools
    length = longest_step(margins.multipliers, margins.multiplier_steps, 1.0 / TO_BOUNDARY)
    for k in range(len(devices.shares)):
        length = longest_step(devices.shares[k], devices.share_steps[k], length)
    while length > LEAST_STEP:
        move(gains.sides[X], gains.x_step, length, gains.x_scratch)
        if factorise(gains.x_scratch, len(gains.q)) > -np.inf:
            break
        length *= BACKTRACK
    for block in range(len(blocks.sizes)):
        x, size = pools.sides[block, X], blocks.sizes[block]
        while length > LEAST_STEP:
            move_lanes(x, pools.x_steps[block], length, size, pools.x_scratch)
            if factorise_lanes(pools.x_scratch, size) > -np.inf:
                break
            length *= BACKTRACK
    if not length > LEAST_STEP:
        return 0.0
    length *= TO_BOUNDARY
    for i in range(len(margins.values)):
        margins.multipliers[i] += length * margins.multiplier_steps[i]
    for k in range(len(devices.shares)):
        devices.shares[k, 0] += length * devices.share_steps[k, 0]
        devices.shares[k, 1] += length * devices.share_steps[k, 1]
    move(gains.sides[X], gains.x_step, length, gains.sides[X])
    for block in range(len(blocks.sizes)):
        x = pools.sides[block, X]
        move_lanes(x, pools.x_steps[block], length, blocks.sizes[block], x)
    return length


@lean_kernel
def _move_point(work: Workspace, blocks: Blocks, tau: float) -> float:
    """By as much of its step as stays inside and does not lose. Returns that share, or 0."""
    y, trial, state = work.y, work.trial, work.state[0]
    devices, margins, gains = work.devices, work.margins, work.gains
    merit = smoothed_value(devices, y, tau) + tau * state.barrier
    length, inside = longest_step(margins.values, margins.value_steps, 1.0 / TO_BOUNDARY), False
    while length > LEAST_STEP:
        for i in range(blocks.starts[-1]):
            trial[i] = y[i] + length * work.system.step[i]
        value = barrier(work, blocks, trial, length)
        if not value > -np.inf:
            length *= BACKTRACK
        elif not inside:
            length, inside = length * TO_BOUNDARY, True
        elif smoothed_value(devices, trial, tau) + tau * value > merit:
            for i in range(blocks.starts[-1]):
                y[i] = trial[i]
            move(gains.linear, gains.linear_step, length, gains.linear)
            state.barrier = value
            return length
        else:
            length *= BACKTRACK_ON_LOSS
    return 0.0


@lean_kernel
def _update_gap(state: Records, gap: float, decrement: float, step: float, shorter: float) -> None:
    """After a step towards `gap`. The longer it was, the further the next one aims."""
    state.steps += 1
    state.gap += shorter * (gap - state.gap)
    state.next_gap = state.gap * (CENTRING + (1.0 - CENTRING) * (1.0 - shorter) ** 2)
    state.suboptimality = state.gap + (1.0 - step) * decrement
    if shorter < SHORT_STEP:  # far from the path, it is better followed from further out
        state.next_gap = max(state.next_gap, min(0.5 * decrement, 2.0 * gap))
        state.suboptimality = np.inf
