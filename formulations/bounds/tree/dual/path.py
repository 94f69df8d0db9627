"""Following the central path: how much of Newton's step to take, and the next tau."""

import numpy as np

from ....compiled import lean_kernel
from .barrier import barrier
from .dense import factorise
from .devices import smoothed_value
from .gains import move
from .lanes import factorise_lanes, move_lanes
from .margins import longest_step
from .newton import newton_step
from .pools import WEIGHT
from .program import POOL, Blocks
from .workspace import AIM, BARRIER, DOUBT, GAP, Workspace, X

REACH = 0.9  # of the way to the boundary, at most
BACKTRACK = 0.75
FASTEST = 0.15  # share of the duality gap that is aimed at after a full step
SHORT = 0.3  # a step under this share of Newton's shows that the path is far


@lean_kernel
def _move_multipliers(work: Workspace, blocks: Blocks) -> float:
    """By as much of their step as keeps them inside. Returns that share."""
    devices, margins, gains, pools = work.devices, work.margins, work.gains, work.pools
    length = longest_step(margins.multipliers, margins.multiplier_steps, 1.0 / REACH)
    for k in range(len(devices.shares)):
        length = longest_step(devices.shares[k], devices.share_steps[k], length)
    while length > 1e-6:
        move(gains.sides[X], gains.x_step, length, gains.x_scratch)
        if factorise(gains.x_scratch, len(gains.q)) > -np.inf:
            break
        length *= BACKTRACK
    for block in range(len(blocks.sizes)):
        x, size = pools.sides[block, X], blocks.sizes[block]
        while length > 1e-6:
            move_lanes(x, pools.x_steps[block], length, size, pools.x_scratch)
            if factorise_lanes(pools.x_scratch, size) > -np.inf:
                break
            length *= BACKTRACK
    if not length > 1e-6:
        return 0.0
    length *= REACH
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
    y, trial, status = work.y, work.trial, work.status
    devices, margins, gains = work.devices, work.margins, work.gains
    merit = smoothed_value(devices, y, tau) + tau * status[BARRIER]
    length, inside = 0.999 * longest_step(margins.values, margins.value_steps, 1.0 / REACH), False
    while length > 1e-7:
        for i in range(blocks.starts[-1]):
            trial[i] = y[i] + length * work.system.step[i]
        value = barrier(work, blocks, trial, length)
        if not value > -np.inf:
            length *= BACKTRACK
        elif not inside:
            length, inside = length * REACH, True
        elif smoothed_value(devices, trial, tau) + tau * value > merit:
            for i in range(blocks.starts[-1]):
                y[i] = trial[i]
            move(gains.linear, gains.linear_step, length, gains.linear)
            status[BARRIER] = value
            return length
        else:
            length *= 0.6
    return 0.0


@lean_kernel
def follow(work: Workspace, blocks: Blocks, least_gap: float) -> bool:
    """Take one step. False if none could be taken."""
    status, terms = work.status, len(work.gains.q) + 2.0 * work.slots.devices
    for weight in work.margins.weights:
        terms += weight
    for size in blocks.sizes:
        terms += WEIGHT * POOL * size
    gap = max(status[AIM], least_gap)
    expected = newton_step(work, blocks, gap / terms)
    if not 0.0 < expected < np.inf:
        return False
    dual = _move_point(work, blocks, gap / terms)
    if dual == 0.0:
        return False
    shorter = min(dual, _move_multipliers(work, blocks))
    status[GAP] += shorter * (gap - status[GAP])
    status[AIM] = status[GAP] * (FASTEST + (1.0 - FASTEST) * (1.0 - shorter) ** 2)
    if shorter < SHORT:  # far from the path, it is better followed from further out
        status[AIM] = max(status[AIM], min(0.5 * expected, 2.0 * gap))
    status[DOUBT] = status[GAP] + (1.0 - dual) * expected if shorter >= SHORT else np.inf
    return True
