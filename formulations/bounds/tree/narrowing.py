"""A round of probes: which ends of which ranges to cut off, and where each solve starts."""

from typing import NamedTuple

import numpy as np

from aircran.arrays import Floats, Ints

from ...compiled import Records
from .box import Layout
from .dual.probing import PROBE, Probes
from .dual.program import LEAST_RHO, Aim
from .fits import Fit, Leaf
from .relaxation import Relaxation

# Probes in a round. While there are blocks, splits of bits gain more, and low ends hardly move.
PROBES, PROBES_WITH_BLOCKS, LOW_ENDS_WITH_BLOCKS = 22, 8, 0.1
WORTH_A_PROBE = 0.02  # of what the bound misses of the target
FIRST_MOVE = 0.15  # of the way to the relaxed value, where a probe first tries its cut
FIRST_FLOOR = 30.0


class Round(NamedTuple):
    """Ends that were cut off, in order. Each is a leaf, with the blocks and cuts of `like`."""

    records: Records
    proofs: Floats
    like: Leaf


class Hints(NamedTuple):
    """What the probes of a node's ancestors found, for each end: those of the noise weights,
    device by device, and then the floors."""

    starts: list[Floats | None]
    promise: Floats  # from 0 to 1: how far the end moved when it was last probed

    def inherited(self) -> "Hints":
        """A split gives every end some new promise."""
        return Hints(self.starts.copy(), np.minimum(self.promise + 0.1, 1.0))


def no_hints(layout: Layout) -> Hints:
    count = 2 * layout.g.shape[1] + len(layout.g)
    return Hints([None] * count, np.ones(count))


def all_ends(layout: Layout) -> Ints:
    """Floors first, since they give the weights their first useful limits."""
    antennas, devices = layout.g.shape
    lows = 2 * np.arange(devices)
    return np.concatenate((2 * devices + np.arange(antennas), lows + 1, lows))


def promising_ends(
    layout: Layout, fit: Fit, hints: Hints, missing: float, has_blocks: bool
) -> Ints:
    """Those whose loss to the bound, by their promise, is a fair part of what is missing."""
    losses, power = fit.relaxed.secant_losses, fit.relaxed.power
    noise = (LEAST_RHO[fit.pools] * fit.uses).sum(axis=0) * power + losses.sum() / len(power)
    kappa = fit.leaf.y[layout.slots.kappa]
    score = np.concatenate((np.repeat(losses, 2), kappa * noise)) * hints.promise
    score[0 : 2 * len(losses) : 2] *= LOW_ENDS_WITH_BLOCKS if has_blocks else 1.0
    best = np.argsort(-score)[: PROBES_WITH_BLOCKS if has_blocks else PROBES]
    return best[score[best] > WORTH_A_PROBE * missing]


def narrow_ends(
    relaxation: Relaxation, box: Floats, fit: Fit, hints: Hints, ends: Ints, aim: Aim, alarm: Ints
) -> Round:
    """Probe these ends, and change the box and the hints in place."""
    slots, devices = relaxation.layout.slots, len(fit.gains)
    is_floor = ends >= 2 * devices
    records = np.zeros(len(ends), PROBE)
    records["variable"] = variables = np.where(is_floor, ends - devices, ends // 2)
    records["end"] = sides = np.where(is_floor, 0, ends % 2)
    old = box[variables, sides]
    records["limit"] = limit = np.where(
        is_floor, 1e12 * old, fit.relaxed.weights[variables % devices]
    )
    share = FIRST_MOVE * np.maximum(hints.promise[ends], 0.3)
    inwards = ((1.0 - share) * old**0.25 + share * limit**0.25) ** 4
    records["at"] = np.where(
        is_floor, np.where(old > 1.0, old * (1.0 + share), FIRST_FLOOR), inwards
    )
    starts = np.tile(fit.leaf.y, (len(ends), 1))
    starts[is_floor, slots.pi] = 0.3 * aim.distance / records["at"][is_floor]
    for row, end in enumerate(ends.tolist()):
        if (start := hints.starts[end]) is not None:
            starts[row, : slots.eta] = start
    probes = Probes(records, starts, np.empty_like(starts))
    made = relaxation.probe(box, fit, probes, aim, alarm)

    cut = np.isfinite(records["at"]) & (np.arange(len(ends)) < made)
    box[variables, sides] = new = np.where(cut, records["at"], old)
    room = np.where(is_floor, np.sqrt(new) / 2, np.abs(np.sqrt(limit) - np.sqrt(old)) + 1e-300)
    moved = np.abs(np.sqrt(new) - np.sqrt(old)) / room
    hints.promise[ends] = np.minimum(4.0 * moved, 1.0) + 0.01
    for row, end in enumerate(ends[:made].tolist()):
        hints.starts[end] = starts[row, : slots.eta].copy()
    return Round(records[cut], probes.proofs[cut], fit.leaf)
