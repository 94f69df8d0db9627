"""The five inequalities that hold in a box for a device's gain u beside the anchor's, a."""

from typing import NamedTuple

import numpy as np

from ...arrays import Complexes, Floats
from ...errors import InputError
from ..quantities import LARGEST
from .boxes import Boxes
from .reading import Tree


class Sectors(NamedTuple):
    """The inequalities' sum, each times its multiplier. Arrays are by leaf and device."""

    squares: Floats  # the coefficients of |u|^2
    mixed: Complexes  # and of u conj(a), of which the real part counts
    sizes: Floats  # of the terms in both, as coefficients of |u|^2


def leaf_sectors(proof: Tree, first: int, boxes: Boxes) -> Sectors:
    """For the leaves from `first` on."""
    count, devices = shape = boxes.weights.shape[:2]
    rows = slice(*np.searchsorted(proof.places, [first * devices, (first + count) * devices]))
    at, multipliers = (
        np.divmod(proof.places[rows] - first * devices, devices),
        proof.sectors[rows, 2:],
    )
    chord, left, right, above, below = multipliers.T
    (low, high), (least, most) = boxes.phases[at].T, boxes.ratios[at].T
    # The difference may have been rounded down to half a turn, which these two then tell.
    narrow = (high - low <= 0.5) & (high - 0.5 <= low) & (high <= low + 0.5)
    if (multipliers < 0).any() or multipliers[~narrow, :3].any() or not (most > 0).all():
        raise InputError("a sector needs multipliers of at least 0, and at most half a turn")

    start, end, inverse = 2 * np.pi * low, 2 * np.pi * high, 1 / most
    bulge, along = chord * np.cos((end - start) / 2), chord * (1 + least * inverse)
    sides = 1j * (right * np.exp(-1j * end) - left * np.exp(-1j * start))
    mixed = np.zeros(shape, np.complex128)
    mixed[at] = along * np.exp(-0.5j * (start + end)) + sides

    def by_device(own: Floats, anchors: Floats) -> Floats:
        totals = np.zeros(shape)
        totals[at] = own
        totals[:, proof.anchor] += np.bincount(at[0], anchors, count)
        return totals

    shared = along + left + right
    sizes = by_device(
        shared + above + below * inverse**2 + chord * inverse,
        shared + below + above * least**2 + chord * least,
    )
    if not (sizes <= LARGEST**2).all():  # or they could magnify an underflow in the gains
        raise InputError("a sector's multipliers are too large for its range")
    squares = by_device(
        above - below * inverse**2 - bulge * inverse, below - above * least**2 - bulge * least
    )
    return Sectors(squares, mixed, sizes)
