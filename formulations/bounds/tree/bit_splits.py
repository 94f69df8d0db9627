"""Which split of bits takes away most of what the relaxation gains by mixing allocations.

Arrays are indexed by class of bits, allocation of the pool and antenna, or the last of these.
"""

from typing import NamedTuple

import numpy as np

from aircran.arrays import Bools, Floats, Ints

from .box import Layout
from .fits import Fit
from .settings import SOME_GAIN


class BitSplit(NamedTuple):
    antenna: int
    most: int  # bits on the low side
    gain: float  # about what each side's bound will rise by


def best_bit_split(layout: Layout, box: Floats, fit: Fit) -> BitSplit:
    fewest, most = box[layout.bits].T.astype(np.int64)
    bits = np.clip(fit.pools.astype(np.int64), fewest, most)
    classes = np.arange(min(bits.max() + 2, len(layout.rho)))
    noise = 1.0 + layout.rho[classes, None] * fit.relaxed.power
    allowed = (classes[:, None] >= fewest) & (classes[:, None] <= most)
    cost = np.where(allowed[:, None], _moving_costs(layout, fit, bits, allowed, noise), np.inf)
    down = np.minimum.accumulate(cost).sum(axis=1)[:-1]
    up = np.minimum.accumulate(cost[::-1])[::-1].sum(axis=1)[1:]
    valid, some = allowed[:-1] & allowed[1:], SOME_GAIN * abs(fit.leaf.value)
    gain = np.sqrt((np.where(valid, down, 0.0) + some) * (np.where(valid, up, 0.0) + some))
    score = np.where(valid, gain * _contrast(layout, fit, bits, noise), -1.0)
    if not score.max() > 0.0:
        score = np.where(valid, gain, -1.0)
    at, n = np.unravel_index(score.argmax(), score.shape)
    return BitSplit(int(n), int(at), float(gain[at, n]))


def _moving_costs(layout: Layout, fit: Fit, bits: Ints, allowed: Bools, noise: Floats) -> Floats:
    """What each allocation loses if an antenna must have another class.

    With the receiver optimised again, an antenna is worth |D m|^2 / D. Bits that it gives up or
    takes are valued at the best use of one more, or of one fewer, in its group.
    """
    antennas, starts, clarity = np.arange(bits.shape[1]), layout.spans[:, 0], 1.0 / noise
    now, above = clarity[bits, antennas], np.minimum(bits + 1, len(noise) - 1)
    can_give = (bits > 0) & allowed[bits - 1, antennas]
    worth = fit.uses / now**2
    more = np.where(allowed[above, antennas], worth * (clarity[above, antennas] - now), 0.0)
    fewer = np.where(can_give, worth * (now - clarity[bits - 1, antennas]), np.inf)
    sell, buy = (
        np.maximum.reduceat(more, starts, axis=1),
        np.minimum.reduceat(fewer, starts, axis=1),
    )
    buy = np.where(np.isfinite(buy), buy, sell)
    dear, cheap = (
        np.maximum(buy, sell)[:, layout.group_of],
        np.minimum(buy, sell)[:, layout.group_of],
    )
    taken = np.arange(len(noise))[:, None, None] - bits
    costs: Floats = worth * (now - clarity[:, None]) + taken * np.where(taken > 0, dear, cheap)
    return np.maximum(costs, 0.0)


def _contrast(layout: Layout, fit: Fit, bits: Ints, noise: Floats) -> Floats:
    """How evenly a split divides the allocations' weight, times how differently the two sides use
    the antenna."""
    masses = np.add.reduceat(
        fit.uses * noise[bits, np.arange(bits.shape[1])], layout.spans[:, 0], 1
    )
    mass, high = masses[:, layout.group_of], bits > np.arange(len(noise) - 1)[:, None, None]
    above, below = (mass * high).sum(axis=1) + 1e-30, (mass * ~high).sum(axis=1) + 1e-30
    apart = np.abs((fit.uses * high).sum(axis=1) * below - (fit.uses * ~high).sum(axis=1) * above)
    contrast: Floats = apart / (above + below)
    return contrast
