"""Shortening a point for a certificate, so that it stays feasible with room for the checker."""

import math

import numpy as np

from aircran.arrays import Floats

from ....compiled import Records, lean_kernel
from .dense import factorise
from .devices import dual_value
from .gains import add_fixed_noise, set_prices
from .margins import measure
from .program import Blocks, Slots, entry, is_scaled
from .workspace import Devices, Gains, Margins, Workspace

LARGEST = 1e60  # of a multiplier; nothing else limits that of a dead device
ROOM = 1e-10  # relative; well above what the checker allows for its own rounding
CANCELLATION = 1e-12  # relative to the terms of a sum; must equal the checker's POWER_MARGIN


@lean_kernel
def digits_for(accuracy: float, target: float, devices: Devices, y: Floats) -> int:
    """Binary digits that lose a small part of an accuracy, even where the terms in mu cancel."""
    size = max(target, 0.5 * _size_of_mu_terms(devices, y))
    return int(min(max(np.log2(size / accuracy) + 3.0, 6.0), 45.0))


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
        n, own = members[a], y[start + a * size + a]
        first, lost = gains.groups[n, 0], ROOM * (own + 1.0)  # in R, by Gershgorin's discs
        for b in range(size):
            if b != a:
                p, other = members[b], y[start + b * size + b]
                scale = np.sqrt(power[n] * power[p])
                exact = entry(y, start, size, min(a, b), max(a, b)) * (1.0 / scale)
                # A grid that follows the diagonal spends no digits on small entries.
                grid = math.ldexp(1.0, math.frexp(np.sqrt(own * other) / scale)[1] - digits)
                short = complex(
                    np.rint(exact.real / grid) * grid, np.rint(exact.imag / grid) * grid
                )
                gains.q[n, p - first] = short if a < b else short.conjugate()
                lost += abs(short - exact) * scale * np.sqrt(own / other)
        diagonal = (own - lost - 1.0) / power[n]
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
    room = ROOM
    for n in range(len(power)):
        gross = 1.0
        for i in range(slots.devices + 1):
            gross += margins.jacobian[n, i] * abs(out[slots.mu + i])
        # Exactly what the checker takes off, since a block may fail at a higher S as at a lower.
        power[n] -= CANCELLATION * gross if power[n] > 2.0 * CANCELLATION * gross else np.nan
        room = max(room, ROOM + 2e-14 * gross / power[n])
    unit = math.ldexp(1.0, -digits)
    good, bad, step = np.nan, -unit, unit
    for _ in range(2 * digits + 8):  # out in growing steps, then back by halves
        shrink = bad + step if np.isnan(good) else 0.5 * (good + bad)
        _scale_prices(slots, len(cuts), y, 1.0 + shrink, digits, out)
        set_prices(gains, cuts, out, gains.factor)
        add_fixed_noise(gains, power, gains.factor)
        for n in range(len(power)):
            own = abs(gains.q[n, n - gains.groups[n, 0]].real)
            gains.factor[n, 0, n] -= room * (1.0 + own * power[n]) + _cut_room(margins, cuts, y, n)
        if factorise(gains.factor, len(power)) > -np.inf:
            good = shrink
        else:
            bad, step = shrink, 2.0 * step
        if good - bad < 2.01 * unit:
            break
    _scale_prices(slots, len(cuts), y, 1.0 + good, digits, out)


@lean_kernel
def _cut_room(margins: Margins, cuts: Records, y: Floats, n: int) -> float:
    """Cuts can cancel one another and lambda, so the room follows the sizes of them all."""
    total, gamma = 0.0, margins.jacobian[n]
    for k in range(margins.slots.devices if len(cuts) else 0):
        total += y[k] * gamma[k]
    for c, cut in enumerate(cuts):
        size = cut.own_size * gamma[cut.device] + cut.anchors_size * gamma[cut.anchor]
        total += y[margins.slots.eta + c] * size
    return ROOM * total


@lean_kernel
def _scale_prices(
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
