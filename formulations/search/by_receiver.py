"""Descent on the softened MSE, over the receiver of some RRHs while the others are held.

The held antennas enter only through their sums, so a step costs devices times free antennas.
"""

import numpy as np

from aircran.arrays import Floats, Ints

from ..compiled import lean_kernel
from ..kernels.linear import abs2
from ..kernels.simd import WIDTH, fused, load, store
from .lbfgs import STEPS, remember, shape_direction
from .softened import add_antenna, add_errors, hear, noise_floor, respond, set_sums
from .workspace import Design, Workspace

SIGNAL_SHARE = 0.1  # of the signal's curvature at fixed b, since most devices adapt to m
MAX_STEPS = 3000
PATIENCE = 3.5
FADING = 0.65  # the weight that the recent progress keeps at each step
FIRST_LOOK = 3  # steps before the progress is judged


@lean_kernel
def hold_others(work: Workspace, design: Design, rrhs: Ints) -> None:
    """Take the sums of the antennas that are not in these RRHs, from the design's sums."""
    network, held = work.network, work.descent.held
    if len(rrhs) == len(network.rrhs):
        set_sums(held, held, 0.0)
        return
    set_sums(held, design.sums, 1.0)
    for rrh in rrhs:
        for n in range(network.first[rrh], network.first[rrh + 1]):
            if design.m[n] != 0.0:
                add_antenna(held, network, n, design.m[n], design.bits[n], -1.0)
                if network.has_errors:
                    add_errors(held, network, n, -abs2(design.m[n]))


@lean_kernel
def descend(
    work: Workspace,
    design: Design,
    rrhs: Ints,
    tolerance: float,
    goal: float,
    alarm: Ints,
) -> None:
    """Improve the awake antennas of these RRHs in place, after `hold_others`.

    Stops when recent progress is under `tolerance`, relatively, or when PATIENCE times that
    progress would still not bring the value down to `goal`.
    """
    own, memory = work.descent, work.descent.memory
    count = _free_antennas(work, design, rrhs)
    size, stored, stretch, progress = 2 * count, 0, 1.0, 0.0
    stiffness = np.inf  # the least, which most devices have
    for k in range(work.network.devices):
        stiffness = min(stiffness, work.stiffness[k])
    value = _evaluate(work, design, count, own.x, own.gradient, stiffness)
    for step in range(MAX_STEPS):
        for i in range(0, size, WIDTH):
            store(own.direction, (i,), load(own.gradient, (i,)) * -1.0)
        shape_direction(memory, stored, stretch, own.metric, own.direction, size)
        length, reached = 1.0, np.inf
        while length > 1e-5 and not reached < value and not alarm[0]:
            for i in range(0, size, WIDTH):
                store(own.trial, (i,), fused(load(own.x, (i,)), load(own.direction, (i,)), length))
            reached = _evaluate(work, design, count, own.trial, own.trial_gradient, stiffness)
            length *= 0.25
        if not reached < value:
            if stored == 0 or alarm[0]:
                _evaluate(work, design, count, own.x, own.gradient, stiffness)  # for its sums
                break
            stored = 0
            continue
        for i in range(0, size, WIDTH):
            x, gradient = load(own.trial, (i,)), load(own.trial_gradient, (i,))
            store(memory.moves, (stored % STEPS, i), x - load(own.x, (i,)))
            store(memory.changes, (stored % STEPS, i), gradient - load(own.gradient, (i,)))
            store(own.x, (i,), x)
            store(own.gradient, (i,), gradient)
        stored, stretch = remember(memory, stored, stretch, own.metric, size)
        progress, value = progress * FADING + value - reached, reached
        if step >= FIRST_LOOK and (
            progress < tolerance * value or value - PATIENCE * progress > goal
        ):
            break
    design.value[0] = value
    for j in range(count):
        design.m[own.free[j]] = complex(own.x[2 * j], own.x[2 * j + 1])


@lean_kernel
def _free_antennas(work: Workspace, design: Design, rrhs: Ints) -> int:
    """List them, put their m_n into x, and count them."""
    own, first, count = work.descent, work.network.first, 0
    for rrh in rrhs:
        for n in range(first[rrh], first[rrh + 1]):
            if design.m[n] != 0.0:
                own.free[count] = n
                own.x[2 * count], own.x[2 * count + 1] = design.m[n].real, design.m[n].imag
                count += 1
    for i in range(2 * count, min(2 * count + WIDTH, len(own.x))):
        own.x[i] = own.gradient[i] = own.trial_gradient[i] = 0.0
    return count


@lean_kernel
def _evaluate(
    work: Workspace, design: Design, count: int, x: Floats, gradient: Floats, stiffness: float
) -> float:
    """The value at x. Also sets the design's sums and response, and a metric for this stiffness."""
    own, network = work.descent, work.network
    set_sums(design.sums, own.held, 1.0)
    for j in range(count):
        n = own.free[j]
        add_antenna(design.sums, network, n, complex(x[2 * j], x[2 * j + 1]), design.bits[n], 1.0)
    uncertain = count if network.has_errors else 0  # in loops apart, which keeps the others lean
    for j in range(uncertain):
        add_errors(design.sums, network, own.free[j], abs2(complex(x[2 * j], x[2 * j + 1])))
    value = respond(design.response, design.sums, work.aims, work.stiffness)
    for j in range(uncertain):
        work.floors[own.free[j]] = noise_floor(network, own.free[j], design.response)
    for j in range(count):
        n = own.free[j]
        pull, work.powers[n] = hear(network, n, design.response)
        noise = work.floors[n] + network.rho[design.bits[n]] * work.powers[n]
        gradient[2 * j] = 2.0 * (noise * x[2 * j] - pull.real)
        gradient[2 * j + 1] = 2.0 * (noise * x[2 * j + 1] - pull.imag)
        curvature = noise + SIGNAL_SHARE * stiffness * (work.powers[n] - 1.0)
        own.metric[2 * j] = own.metric[2 * j + 1] = 0.5 / curvature
    return value
