"""Newton's step towards the central path, for the point and for all multipliers."""

from ....compiled import lean_kernel
from ....kernels.simd import WIDTH, load, repeated, store
from .cut_terms import add_cut_terms
from .dense import invert, solve_definite
from .devices import add_device_terms, finish_share_steps
from .gain_terms import add_entry_pairs, add_entry_terms, add_gain_terms, multiply_sides
from .gains import set_slopes, set_x_step
from .lanes import invert_lanes
from .margins import add_margin_terms, measure, substitute_power
from .pools import add_pool_power_terms, add_pool_terms, pool_slack, set_pool_steps
from .program import Blocks
from .workspace import Gains, Margins, Workspace, X, Y


@lean_kernel
def newton_step(work: Workspace, blocks: Blocks, tau: float) -> float:
    """Set the steps towards the central point of tau. Returns the gain that the model expects."""
    system, length, expected = work.system, blocks.starts[-1], 0.0
    _invert_slack(work.gains, work.margins, tau)
    _assemble(work, blocks, tau)
    solve_definite(system.hessian, system.gradient, length, system.step)
    for i in range(length):
        expected += system.step[i] * system.gradient[i]
    _set_multiplier_steps(work, blocks, tau)
    return expected


@lean_kernel
def _invert_slack(gains: Gains, margins: Margins, tau: float) -> None:
    """Set Y. After a restart, X starts as the barrier's own."""
    antennas = len(margins.power)
    invert(gains.factor, antennas, gains.sides[Y])
    if margins.multipliers[0] == 0.0:
        for n in range(antennas):
            for p in range(0, antennas, WIDTH):
                store(gains.sides, (X, n, p), load(gains.sides, (Y, n, p)) * tau)


@lean_kernel
def _assemble(work: Workspace, blocks: Blocks, tau: float) -> None:
    gains, products, pools, system = work.gains, work.products, work.pools, work.system
    power, length, pi = work.margins.power, blocks.starts[-1], work.slots.pi
    for i in range(length + 3):  # with the padding that `solve_definite` reads
        system.gradient[i] = 0.0
        for j in range(0, i + 3 * WIDTH, WIDTH):
            store(system.hessian, (i, min(j, system.hessian.shape[1] - WIDTH)), repeated(0.0))
    set_slopes(gains, power)
    multiply_sides(gains, products)
    add_gain_terms(gains, products, power, tau, system)
    add_entry_terms(gains, products, blocks, tau, system)
    add_cut_terms(products, blocks, work.slots, tau, system)
    add_entry_pairs(gains.sides, products.spread, blocks, system.hessian)
    for block in range(len(blocks.sizes)):
        invert_lanes(pools.factors[block], blocks.sizes[block], pools.sides[block, Y])
        add_pool_terms(pools, blocks, block, tau, system)
        add_pool_power_terms(pools, blocks, block, tau, system)
    add_device_terms(work.devices, work.y, tau, system)
    add_margin_terms(work.margins, tau, system)
    substitute_power(work.margins, length, system)
    if work.y[pi] == 0.0:
        system.hessian[pi, pi] = 0.0  # which holds pi where it is


@lean_kernel
def _set_multiplier_steps(work: Workspace, blocks: Blocks, tau: float) -> None:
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
