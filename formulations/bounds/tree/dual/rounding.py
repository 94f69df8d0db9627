"""Shortening a point for a certificate, so that it stays feasible with room for the checker."""

import math

import numpy as np

from aircran.arrays import Floats

from ....compiled import Records, lean_kernel
from .dense import factorise
from .devices import dual_value
from .gains import add_fixed_noise, set_multiplier_terms
from .margins import measure
from .program import Blocks, Slots, entry, is_scaled
from .settings import SPARE_DIGITS
from .workspace import Devices, Gains, Workspace

LARGEST = 1e60  # of a multiplier; nothing else limits that of a dead device
FEWEST_DIGITS, MOST_DIGITS = 6, 45  # binary ones
# Relative margins for the checker, which docs/appendix/certificates.md derives.
ROUNDOFF = 2.0**-52  # twice the unit of its bounds, since the solver rounds too
BLOCK_ROOM = 1e-11  # under every allocation
CANCELLATION = 1e-12  # of the terms of a sum; must equal the checker's POWER_MARGIN


@lean_kernel
def digits_for(accuracy: float, target: float, devices: Devices, y: Floats) -> int:
    """Binary digits that lose a small part of an accuracy, even where the terms in mu cancel."""
    size = max(target, 0.5 * _size_of_mu_terms(devices, y))
    digits = np.log2(size / accuracy) + SPARE_DIGITS
    return int(min(digits, MOST_DIGITS)) if digits > FEWEST_DIGITS else FEWEST_DIGITS  # NaN too


@lean_kernel
def _size_of_mu_terms(devices: Devices, y: Floats) -> float:
    total = 0.0
    for k in range(devices.slots.devices):
        mu = y[devices.slots.mu + k]
        total += abs(mu) * devices.ranges[k, int(mu > 0.0)]
    return total


@lean_kernel
def shortened(value: float, digits: int, offset: float) -> float:
    """The value with so many binary digits: rounded down at offset 0, to nearest at 0.5."""
    fraction, exponent = math.frexp(value)
    if exponent < -300:  # under the range of a certificate's numbers
        return 0.0
    return math.ldexp(np.floor(math.ldexp(fraction, digits) + offset), exponent - digits)


@lean_kernel
def fix_block(
    gains: Gains, blocks: Blocks, block: int, y: Floats, power: Floats, digits: int
) -> None:
    """Put a free block into Q, rounded to a matrix under the exact one."""
    size, start, members = blocks.sizes[block], blocks.starts[block], blocks.members[block]
    for a in range(size):
        n, own = members[a], abs(y[start + a * size + a])  # cuts and errors let it be negative
        first, lost = gains.groups[n, 0], BLOCK_ROOM * (own + 1.0)  # in R, by Gershgorin's discs
        for b in range(size):
            if b != a:
                p, other = members[b], abs(y[start + b * size + b])
                scale = np.sqrt(power[n] * power[p])
                exact = entry(y, start, size, min(a, b), max(a, b)) * (1.0 / scale)
                # A grid that follows the diagonal spends no digits on small entries.
                grid = math.ldexp(1.0, math.frexp(np.sqrt(own * other) / scale)[1] - digits)
                short = complex(
                    np.rint(exact.real / grid) * grid, np.rint(exact.imag / grid) * grid
                )
                gains.q[n, p - first] = short if a < b else short.conjugate()
                lost += abs(short - exact) * scale * np.sqrt(own / other)
        diagonal = (y[start + a * size + a] - lost - 1.0) / power[n]
        # Where R is small, Q is about -1 / S, and its first digits tell nothing of R.
        idle_digits = max(math.frexp(abs(own - 1.0) / own)[1], 0)
        gains.q[n, n - first] = shortened(diagonal, min(digits + idle_digits, 53), 0.0)


@lean_kernel
def shorten(work: Workspace, cuts: Records, y: Floats, digits: int, out: Floats) -> None:
    """A point without free blocks, with lambda scaled to fit. NaN if no lambda does."""
    slots, margins, gains, power = work.slots, work.margins, work.gains, work.margins.power
    for i in range(slots.mu, slots.eta):
        out[i] = -shortened(-y[i], digits, 0.0)  # upwards, which keeps S positive
    measure(margins, len(cuts), out, 1.0, margins.values)
    lost_digits = 0.0
    for n in range(len(power)):
        gross = 1.0
        for i in range(slots.devices + 1):
            gross += margins.jacobian[n, i] * abs(out[slots.mu + i])
        # Exactly what the checker takes off, since a block may fail at a higher S as at a lower.
        power[n] -= CANCELLATION * gross if power[n] > 2.0 * CANCELLATION * gross else np.nan
        lost_digits = max(lost_digits, gross / power[n])
    size, room = len(power), work.system.power_gradient  # which is free between steps
    share = ROUNDOFF * (
        size * (3 * (size + slots.devices) + 100) + (slots.devices + 20) * lost_digits
    )
    for n in range(size):
        room[n] = share * _size_of_terms(work, cuts, y, n)
    unit = math.ldexp(1.0, -digits)
    good, bad, step = np.nan, -unit, unit
    for _ in range(2 * digits + 8):  # out in growing steps, then back by halves
        shrink = bad + step if np.isnan(good) else 0.5 * (good + bad)
        _scale_multipliers(slots, len(cuts), y, 1.0 + shrink, digits, out)
        set_multiplier_terms(gains, cuts, out, gains.factor)
        add_fixed_noise(gains, power, gains.factor)
        for n in range(len(power)):
            gains.factor[n, 0, n] -= room[n]
        if factorise(gains.factor, len(power)) > -np.inf:
            good = shrink
        else:
            bad, step = shrink, 2.0 * step
        if good - bad < 2.01 * unit:
            break
    _scale_multipliers(slots, len(cuts), y, 1.0 + good, digits, out)


@lean_kernel
def _size_of_terms(work: Workspace, cuts: Records, y: Floats, n: int) -> float:
    """Of Z's diagonal entry n. They can cancel, so rounding errors follow the sizes of them all."""
    gains, slots, gamma = work.gains, work.slots, work.margins.jacobian[n]
    total = 1.0 + abs(gains.q[n, n - gains.groups[n, 0]].real) * work.margins.power[n]
    for k in range(slots.devices):
        gain = gamma[k] - gains.error[n, k]
        total += min(y[k], LARGEST) * gain + gains.error[n, k] * abs(y[slots.mu + k])
    for c, cut in enumerate(cuts):
        size = cut.own_size * gamma[cut.device] + cut.anchors_size * gamma[cut.anchor]
        total += y[slots.eta + c] * size
    return float(total)


@lean_kernel
def _scale_multipliers(
    slots: Slots, cuts: int, y: Floats, ratio: float, digits: int, out: Floats
) -> None:
    for i in range(slots.eta + cuts):
        if is_scaled(slots, i):
            out[i] = shortened(min(y[i], LARGEST) / ratio, digits, 0.0)


@lean_kernel
def safe_value(devices: Devices, y: Floats) -> float:
    """The point's value, less what the checker may take off for rounding. -inf for NaN."""
    slots = devices.slots
    for k in range(slots.devices):
        if not max(abs(y[slots.mu + k]), y[slots.pi]) <= LARGEST or np.isnan(y[k]):
            return -np.inf
    gross = y[slots.pi] * devices.ceiling[0] + _size_of_mu_terms(devices, y)
    value = dual_value(devices, y)
    value -= CANCELLATION * (abs(value) + 2.0 * gross)
    return value if value > -np.inf else -np.inf
