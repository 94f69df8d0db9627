"""Following the central path: getting inside, Newton's step, its length, and the next tau."""

import numpy as np

from aircran.arrays import Floats

from ...compiled import lean_kernel
from .cut_terms import add_cut_terms
from .dense import factorise, invert, solve_definite
from .devices import add_device_terms, finish_share_steps, smoothed_value
from .gain_terms import add_entry_pairs, add_entry_terms, add_gain_terms, multiply_sides
from .gains import move, set_linear, set_slack, set_slopes, set_x_step
from .lanes import factorise_lanes, invert_lanes, move_lanes
from .margins import (
    POWER_WEIGHT,
    add_margin_terms,
    log_sum,
    longest_step,
    measure,
    substitute_power,
)
from .pools import WEIGHT, add_pool_power_terms, add_pool_terms, pool_slack, set_pool_steps
from .program import POOL, Blocks
from .simd import WIDTH, load, repeated, store
from .workspace import AIM, BARRIER, DOUBT, GAP, Gains, Margins, Pools, Workspace, X, Y

REACH = 0.9  # of the way to the boundary, at most
BACKTRACK = 0.75
FASTEST = 0.15  # share of the duality gap that is aimed at after a full step
SHORT = 0.3  # a step under this share of Newton's shows that the path is far


@lean_kernel
def barrier(
    margins: Margins, gains: Gains, pools: Pools, blocks: Blocks, y: Floats, length: float
) -> float:
    """The logarithmic barrier, which is -inf outside. Leaves the margins and all factors.

    `length` is the share of the last step that led to y, or 0 if y is a new point.
    """
    if length == 0.0:
        set_linear(gains, blocks, y, gains.linear[0])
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
def restart(
    margins: Margins, shares: Floats, status: Floats, priced: bool, cuts: int, gap: float
) -> None:
    """Forget the multipliers, so that the next step starts them at this duality gap."""
    count = len(shares)
    for i in range(len(margins.weights)):
        is_power = i >= len(margins.weights) - len(margins.power)
        margins.weights[i] = POWER_WEIGHT if is_power else 1.0 * (i < count + 3 + cuts)
        margins.multipliers[i] = 0.0
    margins.weights[count + 2] = priced
    for k in range(count):
        shares[k, 0] = shares[k, 1] = 0.0
    status[GAP], status[AIM], status[DOUBT] = gap, gap, np.inf


@lean_kernel
def step_back(
    margins: Margins, gains: Gains, pools: Pools, blocks: Blocks, y: Floats, share: float
) -> float:
    """Shrink the point until it is inside with about this share to spare. Returns the barrier."""
    count, inside, value = margins.devices, False, -np.inf
    for attempt in range(30):
        for k in range(count):
            y[k] /= 1.0 + 0.5 * share
        for e in range(2 * count + 2, blocks.starts[-1]):
            y[e] /= 1.0 + (0.5 if e < blocks.starts[0] else 0.25) * share
        if attempt >= 3 and share > 0.05:  # R or S is at fault, so move towards R = I / 2, S = 1
            for i in range(count, blocks.starts[-1]):
                y[i] /= 1.0 + 0.25 * share
            for block in range(len(blocks.sizes)):
                for e in range(
                    blocks.starts[block], blocks.starts[block + 1], blocks.sizes[block] + 1
                ):
                    y[e] += 0.5 * share / (4.0 + share)
        value = barrier(margins, gains, pools, blocks, y, 0.0)
        if inside and value > -np.inf:
            break
        inside = value > -np.inf
        share = share if inside else min(2.0 * share, 4.0)
    return value


@lean_kernel
def _newton(work: Workspace, blocks: Blocks, tau: float) -> float:
    """Set the steps towards the central point of tau. Returns the gain that the model expects."""
    y, _, _, devices, margins, gains, products, pools, system = work
    count, length = len(devices.gains), blocks.starts[-1]
    power, power_step = margins.power, margins.power_steps
    invert(gains.factor, len(power), gains.sides[Y])
    if margins.multipliers[0] == 0.0:
        for n in range(len(power)):
            for p in range(0, len(power), WIDTH):
                store(gains.sides, (X, n, p), load(gains.sides, (Y, n, p)) * tau)
    for i in range(length + 3):
        system.gradient[i] = 0.0
        for j in range(0, i + 3 * WIDTH, WIDTH):
            store(system.hessian, (i, min(j, system.hessian.shape[1] - WIDTH)), repeated(0.0))
    set_slopes(gains, power)
    multiply_sides(gains, products)
    add_gain_terms(gains, products, power, count, tau, system)
    add_entry_terms(gains, products, blocks, count, tau, system)
    add_cut_terms(products, blocks, count, tau, system)
    add_entry_pairs(gains.sides, products.spread, blocks, system.hessian)
    for block in range(len(blocks.sizes)):
        invert_lanes(pools.factors[block], blocks.sizes[block], pools.sides[block, Y])
        add_pool_terms(pools, blocks, block, tau, system)
        add_pool_power_terms(pools, blocks, block, tau, system)
    add_device_terms(devices, y, tau, system.gradient, system.hessian)
    add_margin_terms(margins, tau, system)
    substitute_power(margins, length, system)
    if y[2 * count + 1] == 0.0:
        system.hessian[2 * count + 1, 2 * count + 1] = 0.0  # which holds pi where it is

    step, expected = system.step, 0.0
    solve_definite(system.hessian, system.gradient, length, step)
    for i in range(length):
        expected += step[i] * system.gradient[i]
    measure(margins, len(blocks.cuts), step, 0.0, margins.value_steps)
    for i in range(len(margins.values)):
        wanted = margins.weights[i] * tau - margins.multipliers[i] * margins.value_steps[i]
        margins.multiplier_steps[i] = wanted / margins.values[i] - margins.multipliers[i]
    finish_share_steps(devices, step)
    set_x_step(gains, blocks, step, power_step, tau)
    for block in range(len(blocks.sizes)):
        pool_slack(blocks, block, pools.rho[block], step, power_step, 0.0, pools.scratch[0])
        set_pool_steps(pools, block, blocks.sizes[block], tau)
    return expected


@lean_kernel
def _move_multipliers(work: Workspace, blocks: Blocks) -> float:
    """By as much of their step as keeps them inside. Returns that share."""
    _, _, _, devices, margins, gains, _, pools, _ = work
    length = longest_step(margins.multipliers, margins.multiplier_steps, 1.0 / REACH)
    for k in range(len(devices.shares)):
        length = longest_step(devices.shares[k], devices.share_steps[k], length)
    while length > 1e-6:
        move(gains.sides[X], gains.x_step, length, gains.scratch[0])
        if factorise(gains.scratch[0], len(gains.q)) > -np.inf:
            break
        length *= BACKTRACK
    for block in range(len(blocks.sizes)):
        x, size = pools.sides[block, X], blocks.sizes[block]
        while length > 1e-6:
            move_lanes(x, pools.x_steps[block], length, size, pools.scratch[0])
            if factorise_lanes(pools.scratch[0], size) > -np.inf:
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
    y, trial, status, devices, margins, gains, _, pools, system = work
    merit = smoothed_value(devices, y, tau) + tau * status[BARRIER]
    length, inside = 0.999 * longest_step(margins.values, margins.value_steps, 1.0 / REACH), False
    while length > 1e-7:
        for i in range(blocks.starts[-1]):
            trial[i] = y[i] + length * system.step[i]
        value = barrier(margins, gains, pools, blocks, trial, length)
        if not value > -np.inf:
            length *= BACKTRACK
        elif not inside:
            length, inside = length * REACH, True
        elif smoothed_value(devices, trial, tau) + tau * value > merit:
            for i in range(blocks.starts[-1]):
                y[i] = trial[i]
            move(gains.linear[0], gains.linear[1], length, gains.linear[0])
            status[BARRIER] = value
            return length
        else:
            length *= 0.6
    return 0.0


@lean_kernel
def follow(work: Workspace, blocks: Blocks, least_gap: float) -> bool:
    """Take one step. False if none could be taken."""
    status, terms = work.status, len(work.gains.q) + 2.0 * len(work.devices.gains)
    for weight in work.margins.weights:
        terms += weight
    for size in blocks.sizes:
        terms += WEIGHT * POOL * size
    gap = max(status[AIM], least_gap)
    expected = _newton(work, blocks, gap / terms)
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
