"""Where to split a node. The relaxation loses in three ways, and each has its kind of split:

a secant under a device's cost (split its noise weight), a mixture of bit allocations (split an
antenna's bits, or a group's sum of them), and a mixture of receivers (split a sector). The numbers
here bear on speed alone. They were fitted on random instances that no benchmark uses.
"""

import math
from typing import NamedTuple

import numpy as np

from aircran.arrays import Floats

from .bit_splits import best_bit_split, mixing_gain
from .box import HIGH, LOW, Layout
from .dual.program import MAX_CUTS
from .fits import Fit
from .sectors import KINDS, sectored

NARROWEST = 1e-9  # relative width of a range that is still split
WIDEST_SUM = 2  # bits; a wider range of a group's sum is split first
WEIGHT_GAIN = 0.1  # of a secant's loss, as a split's gain beside that of a split of bits
RATIO_OFFSET = 1.25  # a wide range of a ratio is split this far off its likely value


class Split(NamedTuple):
    variable: int
    at: float
    rescales: bool = False  # whether a side's multipliers may be on quite another scale


def choose_split(
    layout: Layout, box: Floats, fit: Fit, has_choice: bool, target: float
) -> Split | None:
    """None if no range can be split any further."""
    if split := _full_power_split(layout, box, fit, target) or _sum_split(layout, box):
        return split
    missing, losses = target - fit.leaf.value, fit.relaxed.losses
    secants, mixing = losses.sum(), mixing_gain(layout, box, fit) if has_choice else 0.0
    unexplained = 0.7 * missing - mixing - 1.5 * secants
    # Up to three devices, mixing receivers gains nothing once the other ranges are narrow.
    mixes = len(losses) > 3 and unexplained > 0.0
    mixes = mixes and _astray(layout, fit).sum() > min(0.5 * unexplained, 2.0 * secants)
    if mixes and (split := _sector_split(layout, box, fit)):
        return split
    split = _weight_split(box, fit)
    if has_choice:
        n, at, gain = best_bit_split(layout, box, fit)
        slight = secants < max(0.3 * mixing, 0.25 * missing)
        if split is None or slight or gain > WEIGHT_GAIN * losses[split.variable]:
            return Split(layout.bits.start + n, float(at))
    return split or _sector_split(layout, box, fit)


def _full_power_split(layout: Layout, box: Floats, fit: Fit, target: float) -> Split | None:
    """Some device is at full power, and so has a weight under the target. Say which.

    Where thermal noise is slight, little else limits the scale of the weights.
    """
    low, high = box[layout.weights].T
    if high.min() <= 4.0 * target:
        return None
    return Split(int(np.where(low < target, fit.relaxed.weights, np.inf).argmin()), target, True)


def _sum_split(layout: Layout, box: Floats) -> Split | None:
    """The groups of a large RRH each count on the most bits they could get. Share them out."""
    sums = box[layout.sums]
    group = int((sums[:, HIGH] - sums[:, LOW]).argmax())
    if sums[group, HIGH] - sums[group, LOW] <= WIDEST_SUM:
        return None
    return Split(layout.sums.start + group, float(sums[group].sum() // 2))


def _weight_split(box: Floats, fit: Fit) -> Split | None:
    """At the device whose secant loses most, between its range's middle and its relaxed weight."""
    k = int(fit.relaxed.secant_losses.argmax())
    low, high = box[k].tolist()
    at = float(0.25 * (low**0.25 + high**0.25) + 0.5 * fit.relaxed.weights[k] ** 0.25) ** 4
    return Split(k, at) if max(low, 1e-80) < at < high > low * (1.0 + NARROWEST) else None


def _astray(layout: Layout, fit: Fit) -> Floats:
    """Each device's priced gain, as far as it is not in step with the anchor's."""
    in_step = np.abs(fit.beside_anchor) ** 2 / max(fit.gains[layout.anchor], 1e-300)
    astray: Floats = fit.leaf.y[: len(in_step)] * np.maximum(fit.gains - in_step, 0.0)
    astray[layout.anchor] = 0.0
    return astray


def _sector_split(layout: Layout, box: Floats, fit: Fit) -> Split | None:
    """At the device that is most astray, on the side of its sector where the chord loses more."""
    astray, have = _astray(layout, fit), sectored(layout, box)
    astray[have] *= 3.0  # a narrower sector gains more than a first one
    full = len(have) >= MAX_CUTS // KINDS
    k = max(have, key=astray.__getitem__) if full else int(astray.argmax())
    if not astray[k] > 0.0:
        return None
    if k not in have:
        return Split(layout.phases.start + k, 0.0)
    (start, end), (least, most) = box[layout.phases][k].tolist(), box[layout.ratios][k].tolist()
    ratio = math.sqrt(fit.gains[k] / max(fit.gains[layout.anchor], 1e-300))
    by_phase = 1.0 - math.cos(math.pi * (end - start))
    by_ratio = 1.0 - (ratio / most + least / ratio) / (1.0 + least / most)
    if by_ratio > by_phase and max(least, 1e-30) < ratio < min(most, 1e30):
        below, above = ratio / (least or 1e-99), most / ratio
        if max(below, above) > RATIO_OFFSET**2:  # which leaves one side easy
            ratio = ratio / RATIO_OFFSET if below > above else ratio * RATIO_OFFSET
        return Split(layout.ratios.start + k, ratio)
    return Split(layout.phases.start + k, 0.5 * (start + end)) if end - start > 1e-6 else None
