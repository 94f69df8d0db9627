"""A node's part of the problem: a range for each variable that the tree may split.

The variables are, in order: each device's noise weight; each antenna's received power; the size,
and then the phase in turns, of each device's gain over the anchor's; each antenna's bits; and the
sum of bits in each group. A group is the antennas of one block: a whole RRH, or a part of one that
is too large for a block.
"""

from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse.csgraph import connected_components

from aircran.arrays import Floats, Ints

from ...kernels.problem import MAX_BITS, Problem
from .dual.program import Slots, make_slots
from .dual.settings import MAX_BLOCK

LOW, HIGH = 0, 1
CLEARANCE = 1e-9  # of the root above the target, for the checker's rounding
LEAST_SLOPE = 1e-40  # of a noise weight in the MSE, so that no range is empty


class Layout(NamedTuple):
    problem: Problem
    rho: Floats  # by bits; the last class stands for all above it, and so has no noise
    spans: Ints  # the first antenna of each group, and one past its last
    group_of: Ints  # each antenna
    rrh_of: Ints  # each group
    components: list[Ints]  # sets of devices that share no antenna with the rest
    anchor: int  # a device
    slots: Slots  # of the multipliers in a point
    weights: slice  # where each kind of variable is in a box
    powers: slice
    ratios: slice
    phases: slice
    bits: slice
    sums: slice


def make_layout(problem: Problem, anchor: int) -> Layout:
    devices, antennas = problem.g.shape
    parts = [
        (rrh, part[0], part[-1] + 1)
        for rrh, (start, end) in enumerate(pairwise(problem.first))
        for part in np.array_split(np.arange(start, end), -(-(end - start) // MAX_BLOCK))
    ]
    rrh_of, spans = np.array(parts)[:, 0], np.array(parts)[:, 1:].copy()
    ends = np.cumsum([0, devices, antennas, devices, devices, antennas, len(parts)]).tolist()
    linked = (problem.g != 0) | (problem.error != 0)
    count, labels = connected_components(linked @ linked.T)
    return Layout(
        problem,
        np.append(problem.rho[:MAX_BITS], 0.0),
        spans,
        np.repeat(np.arange(len(parts)), spans[:, 1] - spans[:, 0]),
        rrh_of,
        [np.flatnonzero(labels == label) for label in range(count)],
        anchor,
        make_slots(devices),
        *(slice(*pair) for pair in pairwise(ends)),
    )


def root_box(layout: Layout, upper: float) -> Floats:
    """All designs that spend the budgets and have an MSE under `upper`. A row for each variable."""
    box = np.empty((layout.sums.stop, 2))
    box[layout.powers] = 1.0, np.inf
    box[layout.ratios] = 0.0, np.inf
    box[layout.phases] = -0.5, 0.5
    box[layout.bits] = layout.problem.min_bits, MAX_BITS
    box[layout.sums] = 0, MAX_BITS * MAX_BLOCK
    narrow(layout, box)
    rho = layout.rho[box[layout.bits, LOW].astype(int)]
    box[layout.weights, LOW] = 0.0
    steepest = (layout.problem.error + layout.problem.gamma * rho / (1.0 + rho)).max(axis=1)
    box[layout.weights, HIGH] = upper * (1.0 + CLEARANCE) * np.maximum(steepest, LEAST_SLOPE)
    return box


def narrow(layout: Layout, box: Floats) -> None:
    """Shrink the ranges of bits and of their sums to what the budgets allow."""
    bits, sums = box[layout.bits], box[layout.sums]
    totals = np.add.reduceat(bits, layout.spans[:, 0])
    _intersect(sums, totals)
    per_rrh = np.zeros((len(layout.problem.budget), 2))
    np.add.at(per_rrh, layout.rrh_of, sums)
    _intersect(
        sums, (layout.problem.budget[:, None] - per_rrh[:, ::-1])[layout.rrh_of] + sums[:, ::-1]
    )
    _intersect(bits, (sums - totals[:, ::-1])[layout.group_of] + bits[:, ::-1])


def _intersect(ranges: Floats, others: Floats) -> None:
    np.maximum(ranges[:, LOW], others[:, LOW], out=ranges[:, LOW])
    np.minimum(ranges[:, HIGH], others[:, HIGH], out=ranges[:, HIGH])


def side(layout: Layout, box: Floats, variable: int, at: float, which: int) -> Floats:
    """The LOW or HIGH side of a split. Whole numbers on the high side begin at one more."""
    part, whole = box.copy(), variable >= layout.bits.start
    part[variable, 1 - which] = at + (whole and which == HIGH)
    if whole:
        narrow(layout, part)
    return part


def undecided(layout: Layout, box: Floats) -> list[int]:
    """The groups that have a choice between allocations."""
    most = np.add.reduceat(box[layout.bits, HIGH], layout.spans[:, 0])
    groups: list[int] = np.flatnonzero(most > box[layout.sums, HIGH]).tolist()
    return groups


def between(start: Any, end: Any, share: float) -> Any:
    """Part of the way between noise weights. psi grows as a root, and ranges span decades."""
    return ((1.0 - share) * start**0.25 + share * end**0.25) ** 4
