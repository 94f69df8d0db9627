"""Finding good multipliers, by block Frank-Wolfe on the convex relaxation of a box.

Nothing here bears on the validity of a bound, only on its strength.
"""

import numpy as np

from ..compiled import lean_kernel
from ..kernels.linear import abs2, backward, factorise, forward
from .bound import lower_bound
from .box import Box
from .moves import improve
from .workspace import A2, A2P, AP, Model, P, Workspace

USUAL_STEPS = 16
MAX_STEPS = 1000  # at very high SNR the relaxation is stiff, and splitting it unsolved is futile
MAX_WORK = 2_000_000  # steps times devices cubed, since a node cannot be stopped
UNSOLVED = 0.1  # share of the target between the relaxation's value and its bound
ACCURACY = 0.5  # wanted of a bound that will not prune, as a share of its distance from the target


@lean_kernel
def relax(model: Model, box: Box, work: Workspace, target: float) -> tuple[float, float]:
    """The best bound found, and the last, whose multipliers stay in `work`.

    Stops once the bound reaches the target, or plainly cannot.
    """
    _start(box, work)
    best = last = -np.inf
    for step in range(max(USUAL_STEPS, min(MAX_STEPS, MAX_WORK // len(box.devices) ** 3))):
        if step:
            improve(model, work)
        value = _multipliers(model, box, work)  # no bound of this box can exceed it
        last = lower_bound(model, box, work)
        best = max(best, last)
        if best >= target or value - best < ACCURACY * (target - value):
            break
        if step + 1 >= USUAL_STEPS and value - best < UNSOLVED * target:
            break
    return best, last


@lean_kernel
def _start(box: Box, work: Workspace) -> None:
    """The parent's relaxed point, moved into this box."""
    for k in range(len(box.devices)):
        ranges, device = box.devices[k], work.devices[k]
        a = min(max(ranges.amplitude, ranges.low, 1e-3 * ranges.high), ranges.high)
        p = 1.0 / (a * a + device.lam)
        mean = device.mean
        mean[P], mean[AP], mean[A2P], mean[A2] = p, a * p, a * a * p, a * a
        turned = ranges.phasor * device.axis.conjugate()
        if ranges.half < 0.5 * np.pi:
            angle = turned.imag / max(turned.real, 1e-9) * device.edge.real
            turned = complex(device.edge.real, min(max(angle, -device.edge.imag), device.edge.imag))
        elif turned.real < device.edge.real:
            turned = complex(
                device.edge.real, min(max(turned.imag, -device.edge.imag), device.edge.imag)
            )
        device.phasor = turned * device.axis
    for n in range(len(box.antennas)):
        ranges, antenna = box.antennas[n], work.antennas[n]
        bits = min(max(ranges.bits, ranges.fewest), ranges.most)
        below, share = antenna.intercept[int(bits)], bits - int(bits)
        above = antenna.intercept[min(int(bits) + 1, ranges.most)]
        antenna.mean_bits, antenna.mean_intercept = bits, below + share * (above - below)
        antenna.mean_intercept_squared = below * below + share * (above * above - below * below)


@lean_kernel
def _multipliers(model: Model, box: Box, work: Workspace) -> float:
    """The best v and m for the relaxed point, and its value: one K x K solve, as for a design."""
    count, antennas = model.g.shape
    v = work.v
    for k in range(count):
        device = work.devices[k]
        device.amplitude = np.sqrt(max(device.mean[A2P], 1e-30) / device.mean[P])
        v[k] = device.phasor * (device.mean[AP] / (device.mean[P] * device.amplitude))
    for n in range(antennas):
        antenna, above_least = work.antennas[n], 0.0
        for k in range(count):
            above_least += model.gamma[k, n] * (work.devices[k].mean[A2] - box.devices[k].low ** 2)
        antenna.power_above_least = above_least
        antenna.inverse_noise = max(antenna.mean_intercept - antenna.slope * above_least, 1e-30)
        antenna.damping = 1.0 / (1.0 + antenna.tau * antenna.inverse_noise)
        scale = np.sqrt(antenna.inverse_noise * antenna.damping)
        for k in range(count):
            factor, gain = scale * work.devices[k].amplitude, model.g[k, n]
            work.scaled_g[k, n] = complex(gain.real * factor, -gain.imag * factor)
    value = 0.0
    for k in range(count):
        for j in range(k + 1):
            total = 1.0 + 0j if j == k else 0j
            for n in range(antennas):
                total += work.scaled_g[k, n] * work.scaled_g[j, n].conjugate()
            work.factor[k, j] = total
        value += work.devices[k].lam * work.devices[k].mean[P] * (1.0 - abs2(v[k]))
    factorise(work.factor)
    forward(work.factor, v)
    for k in range(count):
        value += abs2(v[k])
    backward(work.factor, v)
    for k in range(count):
        v[k] *= work.devices[k].amplitude
    for n in range(antennas):
        antenna, y = work.antennas[n], 0j
        for k in range(count):
            y += model.g[k, n] * v[k]
        antenna.m = y * (antenna.inverse_noise * antenna.damping)
    return value
