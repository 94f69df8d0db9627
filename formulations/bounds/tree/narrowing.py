"""A round of probes: which ends of which ranges to cut off, and where each solve starts."""

from typing import NamedTuple

import numpy as np

from aircran.arrays import Floats, Ints

from ...compiled import Records
from . import settings
from .box import Layout, between
from .dual.probing import PROBE, Probes
from .dual.program import Aim
from .fits import Fit, Leaf
from .relaxation import Relaxation

# Ends are numbered: the low and the high one of each noise weight in turn, and then the floors.
Starts = dict[int, Floats]  # by end: the point at which its last probe stopped
FAR_ABOVE = 1e12  # times a floor: the limit of a cut that nothing else limits


class Round(NamedTuple):
    """Ends that were cut off, in order. Each is a leaf, with the blocks and cuts of `like`."""

    records: Records
    proofs: Floats
    like: Leaf


def all_ends(layout: Layout, fit: Fit) -> Ints:
    """Floors first, since they give the weights their first useful limits."""
    (devices, antennas), slots = layout.problem.g.shape, layout.slots
    lows = 2 * np.flatnonzero(fit.leaf.y[slots.mu : slots.kappa])  # the rest are negligible
    return np.concatenate((2 * devices + np.arange(antennas if len(lows) else 0), lows + 1, lows))


def promising_ends(layout: Layout, fit: Fit, missing: float, has_blocks: bool) -> Ints:
    """Those whose loss to the bound is a fair part of what is missing."""
    losses, power = fit.relaxed.secant_losses, fit.relaxed.power
    noise = (layout.rho[fit.pools] * fit.uses).sum(axis=0) * power + losses.sum() / len(power)
    score = np.concatenate((np.repeat(losses, 2), fit.leaf.y[layout.slots.kappa] * noise))
    score[0 : 2 * len(losses) : 2] *= settings.LOW_ENDS_WITH_BLOCKS if has_blocks else 1.0
    best = np.argsort(-score)[: settings.PROBES_WITH_BLOCKS if has_blocks else settings.PROBES]
    return best[score[best] > settings.WORTH_A_PROBE * missing]


def narrow_ends(
    relaxation: Relaxation, box: Floats, fit: Fit, starts: Starts, ends: Ints, aim: Aim, alarm: Ints
) -> Round:
    """Probe these ends, and change the box and the starts in place."""
    slots, move = relaxation.layout.slots, settings.FIRST_MOVE
    is_floor, records = ends >= 2 * slots.devices, np.zeros(len(ends), PROBE)
    records["variable"] = variables = np.where(is_floor, ends - slots.devices, ends // 2)
    records["end"] = sides = np.where(is_floor, 0, ends % 2)
    old, relaxed = box[variables, sides], fit.relaxed.weights[variables % slots.devices]
    records["limit"] = np.where(is_floor, FAR_ABOVE * old, relaxed)
    floors = np.where(old > 1.0, old * (1.0 + move), settings.FIRST_FLOOR)
    records["at"] = np.where(is_floor, floors, between(old, relaxed, move))
    points = np.tile(fit.leaf.y, (len(ends), 1))
    points[is_floor, slots.pi] = settings.FIRST_PI * aim.distance / floors[is_floor]
    for row, end in enumerate(ends.tolist()):
        if end in starts:
            points[row, : slots.eta] = starts[end]
    probes = Probes(records, points, np.empty_like(points))
    made = relaxation.probe(box, fit, probes, aim, alarm)

    starts.update(zip(ends[:made].tolist(), points[:, : slots.eta], strict=False))
    cut = np.isfinite(records["at"]) & (np.arange(len(ends)) < made)
    box[variables, sides] = np.where(cut, records["at"], old)
    return Round(records[cut], probes.proofs[cut], fit.leaf)
