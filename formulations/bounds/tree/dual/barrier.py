"""The barrier that keeps a point inside all inequalities, and getting inside to begin with."""

import numpy as np

from aircran.arrays import Floats

from ....compiled import lean_kernel
from .dense import factorise
from .gains import set_linear, set_slack
from .lanes import factorise_lanes
from .margins import log_sum, measure
from .pools import pool_slack
from .program import Blocks
from .settings import POOL_WEIGHT, POWER_WEIGHT
from .workspace import ETA_LOW, PI_LOW, POWER_LOW, Workspace

# Stepping back: the share doubles up to a limit, and beyond a few tries R and S are suspected too.
TRIES, TRIES_OF_LAMBDA, SMALL_SHARE, MOST_SHARE = 30, 3, 0.05, 4.0


@lean_kernel
def barrier(work: Workspace, blocks: Blocks, y: Floats, length: float) -> float:
    """The logarithmic barrier, which is -inf outside. Leaves the margins and all factors.

    `length` is the share of the last step that led to y, or 0 if y is a new point.
    """
    margins, gains, pools = work.margins, work.gains, work.pools
    if length == 0.0:
        set_linear(gains, blocks, y, gains.linear)
    measure(margins, len(blocks.cuts), y, 1.0, margins.values)
    power = margins.power
    total = log_sum(margins.values[: -len(power)]) + POWER_WEIGHT * log_sum(power)
    if total > -np.inf:
        set_slack(gains, blocks, length, power)
        total += factorise(gains.factor, len(power))
    for block in range(len(blocks.sizes)):
        if total > -np.inf:
            pool_slack(blocks, block, pools.rho[block], y, power, 1.0, pools.factors[block])
            total += POOL_WEIGHT * factorise_lanes(pools.factors[block], blocks.sizes[block])
    return total


@lean_kernel
def restart(work: Workspace, cuts: int, gap: float, accuracy: float) -> None:
    """Forget the multipliers, so that the next step starts them at this duality gap."""
    margins, shares, state = work.margins, work.devices.shares, work.state[0]
    count = work.slots.devices
    for i in range(len(margins.weights)):
        is_power = i >= count + POWER_LOW
        margins.weights[i] = POWER_WEIGHT if is_power else 1.0 * (i < count + ETA_LOW + cuts)
        margins.multipliers[i] = 0.0
    margins.weights[count + PI_LOW] = work.y[work.slots.pi] > 0.0
    for k in range(count):
        shares[k, 0] = shares[k, 1] = 0.0
    state.gap, state.next_gap, state.suboptimality, state.accuracy = gap, gap, np.inf, accuracy
    state.steps = state.visited = state.last_visited = 0


@lean_kernel
def step_back(work: Workspace, blocks: Blocks, share: float) -> bool:
    """Shrink the point until it is inside with about this share to spare. False if that fails."""
    y, slots, inside, value = work.y, work.slots, False, -np.inf
    for attempt in range(TRIES):
        for k in range(slots.devices):
            y[k] /= 1.0 + 0.5 * share
        for e in range(slots.eta, blocks.starts[-1]):
            y[e] /= 1.0 + (0.5 if e < blocks.starts[0] else 0.25) * share
        if attempt >= TRIES_OF_LAMBDA and share > SMALL_SHARE:  # move towards R = I / 2, S = 1
            for i in range(slots.mu, blocks.starts[-1]):
                y[i] /= 1.0 + 0.25 * share
            for block in range(len(blocks.sizes)):
                start, end = blocks.starts[block], blocks.starts[block + 1]
                for e in range(start, end, blocks.sizes[block] + 1):  # its diagonal
                    y[e] += 0.5 * share / (4.0 + share)
        value = barrier(work, blocks, y, 0.0)
        if inside and value > -np.inf:
            break
        inside = value > -np.inf
        share = share if inside else min(2.0 * share, MOST_SHARE)
    work.state[0].barrier = value
    return value > -np.inf
