"""Newton's step towards the central path, for the point and for all multipliers."""

from ....compiled import lean_kernel
from ....kernels.simd import WIDTH, load, repeated, store
from .antenna_terms import add_error_terms, carry_over_power, set_cross_terms, set_power_terms
from .dense import invert, solve_definite
from .devices import add_device_terms, finish_share_steps
from .gain_terms import (
    add_cut_terms,
    add_entry_pairs,
    add_entry_terms,
    add_lambda_terms,
    multiply_sides,
)
from .gains import set_slopes, set_x_step
from .lanes import invert_lanes
from .margins import add_margin_terms, measure
from .pools import add_pool_power_terms, add_pool_terms, pool_slack, set_pool_steps
from .program import Blocks
from .workspace import System, Workspace, X, Y


@lean_kernel
def invert_slacks(work: Workspace, blocks: Blocks, tau: float) -> None:
    """Set each Y. After a restart, X starts as the barrier's own."""
    gains, pools, antennas = work.gains, work.pools, len(work.gains.q)
    invert(gains.factor, antennas, gains.sides[Y])
    for block in range(len(blocks.sizes)):
        invert_lanes(pools.factors[block], blocks.sizes[block], pools.sides[block, Y])
    if work.margins.multipliers[0] == 0.0:
        for n in range(antennas):
            for p in range(0, antennas, WIDTH):
                store(gains.sides, (X, n, p), load(gains.sides, (Y, n, p)) * tau)


@lean_kernel
def assemble(work: Workspace, blocks: Blocks, tau: float) -> None:
    """The gradient and the Hessian, with the multipliers' steps eliminated."""
    gains, products, pools, system = work.gains, work.products, work.pools, work.system
    power, length, slots = work.margins.power, blocks.starts[-1], work.slots
    _clear(system, length)
    set_slopes(gains, power)
    multiply_sides(gains, products)
    add_lambda_terms(products.gg, slots.devices, tau, system)
    add_cut_terms(products, blocks, slots, tau, system)
    add_entry_terms(gains, products, blocks, tau, system)
    add_entry_pairs(gains.sides, products.spread, blocks, system.hessian)
    set_power_terms(gains, products, power, tau, system)
    set_cross_terms(work, blocks, products.gb, products.b)
    for block in range(len(blocks.sizes)):
        add_pool_terms(pools, blocks, block, tau, system)
        add_pool_power_terms(pools, blocks, block, tau, system)
    add_device_terms(work.devices, work.y, tau, system)
    add_margin_terms(work.margins, tau, system)
    carry_over_power(work, length)
    if gains.has_error:
        add_error_terms(work, blocks, tau)
    for i in range(slots.mu, slots.eta):
        if work.y[i] == 0.0:
            system.hessian[i, i] = 0.0  # which holds pi, or a mu that is not needed, at zero


@lean_kernel
def _clear(system: System, length: int) -> None:
    for i in range(length + 3):  # with the padding that `solve_definite` reads
        system.gradient[i] = 0.0
        for j in range(0, i + 3 * WIDTH, WIDTH):
            store(system.hessian, (i, min(j, system.hessian.shape[1] - WIDTH)), repeated(0.0))


@lean_kernel
def solve_for_step(system: System, length: int) -> float:
    """Set the point's step. Returns the Newton decrement: the gain that the model expects."""
    solve_definite(system.hessian, system.gradient, length, system.step)
    decrement = 0.0
    for i in range(length):
        decrement += system.step[i] * system.gradient[i]
    return decrement


@lean_kernel
def set_multiplier_steps(work: Workspace, blocks: Blocks, tau: float) -> None:
    """From the point's step."""
    margins, pools, step = work.margins, work.pools, work.system.step
    power_step = margins.power_steps
    measure(margins, len(blocks.cuts), step, 0.0, margins.value_steps)
    for i in range(len(margins.values)):
        wanted = margins.weights[i] * tau - margins.multipliers[i] * margins.value_steps[i]
        margins.multiplier_steps[i] = wanted / margins.values[i] - margins.multipliers[i]
    finish_share_steps(work.devices, step)
    set_x_step(work.gains, blocks, step, power_step, tau)
    for block in range(len(blocks.sizes)):
        pool_slack(blocks, block, pools.rho[block], step, power_step, 0.0, pools.slack_step)
        set_pool_steps(pools, block, blocks.sizes[block], tau)
