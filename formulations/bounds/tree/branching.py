"""Where to split a node. The relaxation loses in three ways, and each has its kind of split:

a secant under a device's cost (split its noise weight), a mixture of bit allocations (split an
antenna's bits, or a group's sum of them), and a mixture of receivers (split a sector).
"""

import math
from functools import cache
from typing import NamedTuple

import numpy as np

from aircran.arrays import Complexes, Floats

from . import settings
from .bit_splits import best_bit_split
from .box import HIGH, LOW, Layout, between
from .dual.settings import MAX_CUTS
from .fits import Fit
from .sectors import KINDS, sectored

RANK_ONE_UP_TO = 3  # devices, for which mixing receivers gains nothing once the ranges are narrow
TINY, HUGE = 1e-80, 1e30  # between which a split must lie, to be a number of a certificate


class Split(NamedTuple):
    variable: int
    at: float


def choose_split(
    layout: Layout, box: Floats, fit: Fit, has_blocks: bool, target: float
) -> Split | None:
    """None if no range can be split any further."""
    if (
        split := _sum_split(layout, box)
        if has_blocks
        else _full_power_split(layout, box, fit, target)
    ):
        return split
    if _mixes_receivers(layout, fit, target) and (split := _sector_split(layout, box, fit)):
        return split
    split = _weight_split(box, fit)
    if split and layout.problem.error.any() and fit.relaxed.losses.sum() > target - fit.leaf.value:
        return split  # no split of bits narrows the part of a weight that is due to channel error
    if has_blocks:
        bits = best_bit_split(layout, box, fit)
        rival = settings.WEIGHT_GAIN * fit.relaxed.losses.max()
        if (
            split is None
            or fit.leaf.value < settings.FAR_UNDER * target
            or min(bits.gain, fit.block_losses.sum()) > rival
        ):
            return Split(layout.bits.start + bits.antenna, float(bits.most))
    return split or _sector_split(layout, box, fit)


def _full_power_split(layout: Layout, box: Floats, fit: Fit, target: float) -> Split | None:
    """In each component some device is at full power, and so has a weight under the target.

    Say which. Where thermal noise is slight, little else limits the scale of the weights.
    """
    for members in layout.components:
        low, high = box[members].T
        if high.min() > settings.FULL_POWER_FROM * target:
            lightest = np.where(low < target, fit.relaxed.weights[members], np.inf).argmin()
            return Split(int(members[lightest]), target)
    return None


def _sum_split(layout: Layout, box: Floats) -> Split | None:
    """The groups of a large RRH each count on the most bits they could get. Share them out."""
    sums = box[layout.sums]
    group = int((sums[:, HIGH] - sums[:, LOW]).argmax())
    if sums[group, HIGH] - sums[group, LOW] <= settings.WIDEST_SUM:
        return None
    return Split(layout.sums.start + group, float(sums[group].sum() // 2))


def _weight_split(box: Floats, fit: Fit) -> Split | None:
    """At the device whose secant loses most, between its range's middle and its relaxed weight."""
    k = int(fit.relaxed.secant_losses.argmax())
    low, high = box[k].tolist()
    at = float(between(between(low, high, 0.5), fit.relaxed.weights[k], 0.5))
    is_wide = high > low * (1.0 + settings.NARROWEST_WEIGHT)
    return Split(k, at) if is_wide and max(low, TINY) < at < high else None


def _mixes_receivers(layout: Layout, fit: Fit, target: float) -> bool:
    """Whether the other two losses leave much of what is missing, and a mixture explains it."""
    secants = settings.SECANT_FACTOR * float(fit.relaxed.losses.sum())
    unexplained = settings.TO_EXPLAIN * (target - fit.leaf.value) - fit.block_losses.sum() - secants
    if layout.slots.devices <= RANK_ONE_UP_TO or unexplained <= 0.0:
        return False
    return _rank_loss(layout, fit) > min(settings.RANK_SHARE * unexplained, secants)


def _rank_loss(layout: Layout, fit: Fit) -> float:
    """How near single receivers, drawn from the mixture, come to its sizes of sqrt(lambda) u."""
    roots = np.sqrt(fit.leaf.y[: layout.slots.devices])
    gains = np.nan_to_num(fit.gains) * np.outer(roots, roots)
    values, vectors = np.linalg.eigh(gains)
    drawn = np.abs((vectors * np.sqrt(values.clip(0.0))) @ _phases(len(roots)))
    return float(((drawn.T - np.sqrt(gains.diagonal().real.clip(0.0))) ** 2).sum(axis=1).min())


@cache
def _phases(count: int) -> Complexes:
    turns = np.random.default_rng(0).random((count, settings.RANK_DRAWS))
    return np.asarray(np.exp(2j * np.pi * turns))


def _incoherence(layout: Layout, fit: Fit) -> Floats:
    """The part of each device's lambda |u|^2 that keeps no fixed phase to the anchor's gain."""
    gains, anchor = fit.gains.diagonal().real, layout.anchor
    coherent = np.abs(fit.gains[anchor]) ** 2 / max(gains[anchor], TINY)
    parts: Floats = fit.leaf.y[: len(gains)] * np.maximum(gains - coherent, 0.0)
    parts[anchor] = 0.0
    return parts


def _sector_split(layout: Layout, box: Floats, fit: Fit) -> Split | None:
    """At the least coherent device, on the side of its sector where the chord loses more."""
    scores, have = _incoherence(layout, fit), sectored(layout, box)
    scores[have] *= settings.HAS_SECTOR
    k = (
        max(have, key=scores.__getitem__)
        if len(have) >= MAX_CUTS // KINDS
        else int(scores.argmax())
    )
    if not scores[k] > 0.0:
        return None
    if k not in have:
        return Split(layout.phases.start + k, 0.0)
    (start, end), (least, most) = box[layout.phases][k].tolist(), box[layout.ratios][k].tolist()
    gains = fit.gains.diagonal().real
    ratio = math.sqrt(gains[k] / max(gains[layout.anchor], TINY))
    by_phase = 1.0 - math.cos(math.pi * (end - start))
    by_ratio = 1.0 - (ratio / most + least / ratio) / (1.0 + least / most)
    if by_ratio > by_phase and max(least, 1.0 / HUGE) < ratio < min(most, HUGE):
        below, above, offset = ratio / max(least, TINY), most / ratio, settings.RATIO_OFFSET
        if max(below, above) > offset**2:
            ratio = ratio / offset if below > above else ratio * offset
        return Split(layout.ratios.start + k, ratio)
    is_wide = end - start > settings.NARROWEST_PHASE
    return Split(layout.phases.start + k, 0.5 * (start + end)) if is_wide else None
