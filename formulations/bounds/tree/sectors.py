"""Sectors: ranges on the size and phase of a device's gain over the anchor's.

The relaxation may mix receivers that give two devices different relative phases. A sector gives
five linear inequalities on m m^H: its four sides, and a chord that shuts such mixtures out.
"""

import cmath
import math
from typing import NamedTuple

import numpy as np

from aircran.arrays import Floats, Ints

from ...compiled import Records
from .box import HIGH, LOW, Layout
from .dual.program import CUT
from .settings import FIRST_ETA

CHORD, LEFT, RIGHT, ABOVE, BELOW = range(KINDS := 5)


class Cuts(NamedTuple):
    records: Records
    places: Ints  # of each in a table of devices x KINDS


NO_CUTS = Cuts(np.zeros(0, CUT), np.zeros(0, np.int64))


def sectored(layout: Layout, box: Floats) -> list[int]:
    """The devices that have a sector. The first split of one is always of its phase."""
    phases = box[layout.phases]
    return [*map(int, np.flatnonzero(phases[:, HIGH] - phases[:, LOW] <= 0.5))]


def cuts_of(layout: Layout, box: Floats) -> Cuts:
    records, places = [], []
    for k in sectored(layout, box):
        start, end = (2.0 * math.pi * turns for turns in box[layout.phases][k].tolist())
        least, most = box[layout.ratios][k].tolist()
        inverse, bulge, width = 1.0 / most, math.cos((end - start) / 2), 1.0 + least / most
        middle = cmath.exp(-0.5j * (start + end))
        forms = {
            CHORD: (
                -bulge * inverse,
                -bulge * least,
                width * middle,
                width + inverse,
                width + least,
            )
        }
        if end - start < math.pi:  # for half a turn, the sides are the chord
            forms[LEFT] = 0.0, 0.0, -1j * cmath.exp(-1j * start), 1.0, 1.0
            forms[RIGHT] = 0.0, 0.0, 1j * cmath.exp(-1j * end), 1.0, 1.0
        if least:
            forms[ABOVE] = 1.0, -(least**2), 0j, 1.0, least**2
        if inverse:
            forms[BELOW] = -(inverse**2), 1.0, 0j, inverse**2, 1.0
        records += [(k, layout.anchor, *form) for form in forms.values()]
        places += [k * KINDS + kind for kind in forms]
    return Cuts(np.array(records, CUT), np.array(places)) if records else NO_CUTS


def first_multipliers(layout: Layout, cuts: Cuts) -> Floats:
    """Multipliers small enough to start from."""
    norms = np.sqrt(np.maximum(layout.problem.gamma.sum(axis=1), 1e-20))
    each, own, anchors = cuts.records, norms[cuts.records["device"]], norms[layout.anchor]
    size = np.abs(each["own"]) * own**2 + np.abs(each["anchors"]) * anchors**2
    multipliers: Floats = FIRST_ETA / (size + np.abs(each["mixed"]) * own * anchors)
    return multipliers
