"""The barrier that keeps a point inside all inequalities, and getting inside to begin with."""

import numpy as np

from aircran.arrays import Floats

from ....compiled import lean_kernel
from .dense import factorise
from .gains import set_linear, set_slack
from .lanes import factorise_lanes
from .margins import POWER_WEIGHT, log_sum, measure
from .pools import WEIGHT, pool_slack
from .program import Blocks
from .workspace import AIM, DOUBT, ETA_LOW, GAP, PI_LOW, POWER_LOW, Workspace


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
            total += WEIGHT * factorise_lanes(pools.factors[block], blocks.sizes[block])
    return total


@lean_kernel
def restart(work: Workspace, has_ceiling: bool, cuts: int, gap: float) -> None:
    """Forget the multipliers, so that the next step starts them at this duality gap."""
    margins, shares, status = work.margins, work.devices.shares, work.status
    count = work.slots.devices
    for i in range(len(margins.weights)):
        is_power = i >= count + POWER_LOW
        margins.weights[i] = POWER_WEIGHT if is_power else 1.0 * (i < count + ETA_LOW + cuts)
        margins.multipliers[i] = 0.0
    margins.weights[count + PI_LOW] = has_ceiling
    for k in range(count):
        shares[k, 0] = shares[k, 1] = 0.0
    status[GAP], status[AIM], status[DOUBT] = gap, gap, np.inf


@lean_kernel
def step_back(work: Workspace, blocks: Blocks, share: float) -> float:
    """Shrink the point until it is inside with about this share to spare. Returns the barrier."""
    y, slots, inside, value = work.y, work.slots, False, -np.inf
    for attempt in range(30):
        for k in range(slots.devices):
            y[k] /= 1.0 + 0.5 * share
        for e in range(slots.eta, blocks.starts[-1]):
            y[e] /= 1.0 + (0.5 if e < blocks.starts[0] else 0.25) * share
        if attempt >= 3 and share > 0.05:  # R or S is at fault, so move towards R = I / 2, S = 1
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
        share = share if inside else min(2.0 * share, 4.0)
    return value
