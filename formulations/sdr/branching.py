"""Where to split a node. The relaxation loses in three ways, and each has its kind of split:

a secant under a device's cost (split its noise weight), a mixture of bit allocations (split an
antenna's bits, or a group's sum of them), and a mixture of receivers (split a sector).
"""

import math
from typing import NamedTuple

import numpy as np

from aircran.arrays import Floats

from ..kernels.bits import exact_bits
from .box import HIGH, LOW, Layout
from .dual.program import LEAST_RHO, MAX_CUTS
from .knobs import k as kn
from .relaxation import Fit
from .sectors import KINDS, sectored

NARROWEST = 1e-9  # relative width of a range that is still split


class Split(NamedTuple):
    variable: int
    at: float
    gain: float  # about what it will add to the bound of each side
    rescales: bool = False  # whether a side's multipliers may be on quite another scale


def choose_split(layout: Layout, box: Floats, fit: Fit, has_choice: bool, target: float) -> Split | None:
    """None if no range can be split any further."""
    if split := _full_power_split(layout, box, fit, target) or _sum_split(layout, box):
        return split
    missing, secants = target - fit.leaf.value, float(fit.losses.sum())
    splits, mixing = [_weight_split(box, fit)], 0.0
    if has_choice:
        bits, mixing = _bit_split(layout, box, fit)
        small = secants < max(kn("sm", 0.3) * mixing, kn("sn", 0.25) * missing)
        splits = [bits] if small else [*splits, bits]
    unexplained = kn("rk", 0.7) * missing - mixing - kn("sx", 1.5) * secants
    if len(fit.gains) > 3 and 0.0 < unexplained < kn("ax", 2) * _astray(layout, fit).sum():
        return _sector_split(layout, box, fit) or _best(splits)
    return _best(splits) or _sector_split(layout, box, fit)


def _best(splits: list[Split | None]) -> Split | None:
    return max(filter(None, splits), key=lambda split: split.gain, default=None)


def _full_power_split(layout: Layout, box: Floats, fit: Fit, target: float) -> Split | None:
    """Some device is at full power, and so has a weight under the target. Say which.

    Where thermal noise is slight, little else limits the scale of the weights.
    """
    low, high = box[layout.weights].T
    if high.min() <= kn("fp", 4) * target:
        return None
    return Split(int(np.where(low < target, fit.relaxed.weights, np.inf).argmin()), target, 0.0, rescales=True)


def _sum_split(layout: Layout, box: Floats) -> Split | None:
    """The groups of a large RRH each count on the most bits they could get. Share them out."""
    widths = box[layout.sums, HIGH] - box[layout.sums, LOW]
    group = int(widths.argmax())
    if widths[group] <= kn("sw", 2):
        return None
    return Split(layout.sums.start + group, float(box[layout.sums][group].sum() // 2), 0.0)


def _weight_split(box: Floats, fit: Fit) -> Split | None:
    """At the device whose secant loses most."""
    k = int((fit.losses if kn("pl", 1) else fit.relaxed.losses).argmax())
    low, high = box[k].tolist()
    p = kn("wp", 0.25)
    middle = 0.5 * (low**p + high**p)
    at = ((1 - kn("wm", 0.5)) * middle + kn("wm", 0.5) * fit.relaxed.weights[k] ** p) ** (1 / p)
    if not (low < at < high and high - low > NARROWEST * high and at > 1e-80):
        return None
    return Split(k, float(at), kn("wb", 0.1) * float(fit.losses[k]))


def _bit_split(layout: Layout, box: Floats, fit: Fit) -> tuple[Split, float]:
    """The split that costs the mixed allocations most on both sides, and what mixing gains.

    An antenna is worth |D m|^2 / D to an allocation, with the receiver optimised again. Bits that
    it must give up, or take, are valued at the best use of one more or fewer in its group.
    """
    fewest, most = box[layout.bits].T.astype(np.int64)
    bits, antennas = np.clip(fit.pools, fewest, most), np.arange(len(most))
    classes = np.arange(min(bits.max() + 2, len(LEAST_RHO)))
    clarity = 1.0 / (1.0 + LEAST_RHO[classes, None] * fit.relaxed.power)  # 1 / D
    now = clarity[bits, antennas]
    worth = fit.uses / now**2
    more = worth * (clarity[np.minimum(bits + 1, most), antennas] - now)
    fewer = np.where(bits > fewest, worth * (now - clarity[bits - 1, antennas]), np.inf)
    sell = np.maximum.reduceat(more, layout.spans[:, 0], axis=1)
    buy = np.minimum.reduceat(fewer, layout.spans[:, 0], axis=1)
    buy = np.where(np.isfinite(buy), buy, sell)
    shift = classes[:, None, None] - bits
    sp = kn("sp", 0)
    hi_, lo_ = np.maximum(buy, sell)[:, layout.group_of], np.minimum(buy, sell)[:, layout.group_of]
    price = np.where(shift > 0, hi_ * kn("bu", 1), lo_ * kn("se", 1))
    allowed = (classes[:, None] >= fewest) & (classes[:, None] <= most)
    cost = np.maximum(worth * (now - clarity[:, None]) + shift * price, 0.0)
    cost = np.where(allowed[:, None], cost, np.inf)
    down = np.minimum.accumulate(cost).sum(axis=1)[:-1]
    up = np.minimum.accumulate(cost[::-1])[::-1].sum(axis=1)[1:]
    floor = kn("floor", 1e-4) * abs(fit.leaf.value)
    mp = kn("mp", 0.5)
    gain = np.where(allowed[:-1] & allowed[1:], (np.minimum(down, up) + floor) ** mp * (np.maximum(down, up) + floor) ** (1 - mp), -1.0)
    score = gain
    if kn("proto", .5):
        M = fit.uses; mass = np.add.reduceat(M / now, layout.spans[:, 0], 1)[:, layout.group_of]
        upm = shift[:-1] < 0
        a = (mass * upm).sum(1) + 1e-30; b = (mass * ~upm).sum(1) + 1e-30
        sc = a * b / (a + b) * abs((M * upm).sum(1) / a - (M * ~upm).sum(1) / b) * (1 + .3 * np.exp(-abs(np.log(1e-99+LEAST_RHO[classes[:-1], None] * fit.relaxed.power / 4))))
        score = np.where(gain >= 0, sc ** kn("proto", .5) * np.maximum(gain, 0) ** (1 - kn("proto", .5)), -1)
    at, n = np.unravel_index(score.argmax(), gain.shape)

    weight = fit.uses.sum(axis=0) * fit.relaxed.power
    first = np.append(layout.spans[:, 0], len(most))
    single = exact_bits(weight + 1e-300, first, box[layout.sums, HIGH].astype(np.int64), len(LEAST_RHO) - 1)
    mixed = (LEAST_RHO[bits] * fit.uses).sum(axis=0) @ fit.relaxed.power
    mixing = float(LEAST_RHO[np.clip(single, fewest, most)] @ weight - mixed)
    return Split(layout.bits.start + int(n), float(at), float(gain[at, n])), max(mixing, 0.0)


def _astray(layout: Layout, fit: Fit) -> Floats:
    """Each device's priced gain, as far as it is not in step with the anchor's."""
    in_step = np.abs(fit.beside_anchor) ** 2 / max(fit.gains[layout.anchor], 1e-300)
    astray: Floats = fit.leaf.y[: len(in_step)] * np.maximum(fit.gains - in_step, 0.0)
    astray[layout.anchor] = 0.0
    return astray


def _sector_split(layout: Layout, box: Floats, fit: Fit) -> Split | None:
    """At the device that is most astray."""
    astray, have = _astray(layout, fit), sectored(layout, box)
    astray[have] *= kn("hv", 3)
    k = max(have, key=astray.__getitem__) if len(have) >= MAX_CUTS // KINDS else int(astray.argmax())
    if not astray[k] > 0.0:
        return None
    if k not in have:
        return Split(layout.phases.start + k, 0.0, 0.0)
    (start, end), (least, most) = box[layout.phases][k].tolist(), box[layout.ratios][k].tolist()
    ratio = math.sqrt(fit.gains[k] / max(fit.gains[layout.anchor], 1e-300))
    by_phase = 1.0 - math.cos(math.pi * (end - start))
    by_ratio = 1.0 - (ratio / most + least / ratio) / (1.0 + least / most)
    if by_ratio > by_phase * kn("rp", 1) and max(least, 1e-30) < ratio < min(most, 1e30):
        # The ratio is nearly known, so a split some way off it leaves one side easy.
        far = kn("far", 1.25)
        if max(ratio / (least or 1e-99), most / ratio) > far**2:
            ratio = ratio / far if ratio * ratio > least * min(most, 1e99) else ratio * far
        return Split(layout.ratios.start + k, ratio, 0.0)
    return Split(layout.phases.start + k, 0.5 * (start + end), 0.0) if end - start > 1e-6 else None
