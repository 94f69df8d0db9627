"""Splitting a box where its relaxation is estimated to lose most.

The weights of the estimates bear on speed alone. They were fitted to node counts on random
instances of 3 to 7 devices, none of them in the library or the benchmarks.
"""

import numpy as np

from ..compiled import Records, lean_kernel
from ..kernels.linear import abs2
from .box import Box, copy_box
from .envelopes import class_noise, likely_class
from .moves import invert_factor
from .workspace import A2, A2P, AP, Model, P, Workspace

NARROWEST = 1e-7  # relative width under which a range is not split
PHASE, AMPLITUDE, BITS = range(3)


@lean_kernel
def estimate_errors(model: Model, box: Box, work: Workspace) -> None:
    """Score every range, and store the relaxed point in the box for its children."""
    invert_factor(work)
    for k in range(len(box.devices)):
        _score_device(box.devices[k], work.devices[k], np.sqrt(abs2(work.v[k])))
    for n in range(len(box.antennas)):
        error = _score_antenna(box.antennas[n], work.antennas[n], model.top[n])
        for k in range(len(box.devices)):
            reach = box.devices[k].high ** 2 - box.devices[k].low ** 2
            work.devices[k].amplitude_error += error * model.gamma[k, n] * reach


@lean_kernel
def _score_device(ranges: Records, device: Records, multiplier: float) -> None:
    """The relaxation gains from a mean phasor inside the circle, and from spread amplitudes."""
    p, ap = device.mean[P], device.mean[AP]
    shrink = max(1.0 - np.sqrt(abs2(device.phasor)), 0.0)
    widest = 1.0 - np.cos(min(ranges.half, 0.5 * np.pi))
    device.phase_error = 2.0 * np.sqrt(abs2(device.zeta)) * ap * (shrink + 0.1 * widest)
    device.phase_error += 0.2 * device.stiffness * (ap * shrink) ** 2
    spread = max(1.0 - ap * ap / (p * max(device.mean[A2P], 1e-30)), 0.0)
    width = (ranges.high - ranges.low) / (ranges.high + ranges.low + 2.0 * np.sqrt(device.lam))
    device.amplitude_error = device.lam * p * (3.6 * spread + 0.01 * width * width)

    ranges.amplitude, ranges.phasor = np.sqrt(max(device.mean[A2], 0.0)), device.phasor
    # Curvature serves best where the gain m^H g_k is most uncertain.
    scale = device.lam * max(ap, 0.1 * np.sqrt(p)) + 0.2 * multiplier
    ranges.pull = max(scale * np.sqrt(2.0 * (widest + width * width) + 1e-12), 1e-100)


@lean_kernel
def _score_antenna(ranges: Records, antenna: Records, top: int) -> float:
    """Score the bits. Returns the error of the secant, per unit of range in received power."""
    ranges.bits = antenna.mean_bits
    bits = likely_class(ranges, ranges.bits)
    rho = class_noise(bits, top)
    base = 1.0 - antenna.tau + rho * antenna.least_power
    quiet, loud = 1.0 / base, 1.0 / (base + rho * antenna.power_range)
    secant = quiet - rho * quiet * loud * antenna.power_above_least
    wrong_slope = antenna.intercept[bits] - antenna.slope * antenna.power_above_least - secant
    variance = max(antenna.mean_intercept_squared - antenna.mean_intercept**2, 0.0)
    reach = antenna.intercept[ranges.most] - antenna.intercept[ranges.fewest]
    loss = wrong_slope + variance / antenna.inverse_noise + 0.015 * reach
    antenna.bits_error = 0.7 * antenna.eta_squared * loss
    if antenna.power_range == 0.0:
        return 0.0
    here = secant - 1.0 / (base + rho * antenna.power_above_least)
    worst = (np.sqrt(quiet) - np.sqrt(loud)) ** 2
    loss = 0.7 * (here + worst) + 0.3 * wrong_slope
    return float(antenna.eta_squared * loss / antenna.power_range)


@lean_kernel
def _has_amplitudes(ranges: Records, device: Records) -> bool:
    return bool(
        ranges.high - ranges.low > NARROWEST * (ranges.high + min(np.sqrt(device.lam), 1.0))
    )


@lean_kernel
def is_point(box: Box, work: Workspace) -> bool:
    """Whether every range is too narrow to split."""
    for k in range(len(box.devices)):
        if box.devices[k].half > NARROWEST or _has_amplitudes(box.devices[k], work.devices[k]):
            return False
    for antenna in box.antennas:  # noqa: SIM110 (compiled code has no generators)
        if antenna.fewest < antenna.most:
            return False
    return True


@lean_kernel
def split(box: Box, work: Workspace, other: Box) -> bool:
    """Leave one half in `box` and put the other in `other`. False if the box is a point."""
    best, kind, index = -1.0, -1, 0
    for k in range(len(box.devices)):
        ranges, device = box.devices[k], work.devices[k]
        if ranges.half > NARROWEST and device.phase_error > best:
            best, kind, index = device.phase_error, PHASE, k
        if _has_amplitudes(ranges, device) and device.amplitude_error > best:
            best, kind, index = device.amplitude_error, AMPLITUDE, k
    for n in range(len(box.antennas)):
        if box.antennas[n].fewest < box.antennas[n].most and work.antennas[n].bits_error > best:
            best, kind, index = work.antennas[n].bits_error, BITS, n
    copy_box(box, other)
    if kind == PHASE:
        ranges, twin = box.devices[index], other.devices[index]
        ranges.half = twin.half = 0.5 * ranges.half
        ranges.centre -= ranges.half
        twin.centre += ranges.half
    elif kind == AMPLITUDE:
        ranges, offset = box.devices[index], min(np.sqrt(work.devices[index].lam), 1.0)
        middle = np.sqrt((ranges.low + offset) * (ranges.high + offset)) - offset
        ranges.high = other.devices[index].low = min(max(middle, ranges.low), ranges.high)
    elif kind == BITS:
        ranges = box.antennas[index]
        ranges.most = min(max(int(ranges.bits), ranges.fewest), ranges.most - 1)
        other.antennas[index].fewest = ranges.most + 1
    return kind >= 0
