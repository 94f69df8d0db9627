"""A tree's blocks: each must lie under rho(C) for all allocations C of the leaves that use it."""

import numpy as np

from ...arrays import Complexes, Ints
from ...errors import InputError
from ..allocations import Choices, under_every_allocation
from ..work import Work
from .boxes import HIGH, LOW, RHO, Boxes
from .tables import BLOCK, MAX_BITS, Tables, indices

MARGIN = 1e-13  # relative, above the rounding error of a block's factorisation
TINY = 1e-120  # likewise absolute, for a diagonal that is 0
BATCH = 500


class Blocks:
    """Hands out blocks for leaves, and remembers the ranges for which each must then hold."""

    def __init__(self, tables: Tables) -> None:
        count, self._groups = len(tables.blocks), tables.groups
        self._tops = indices("a block's tops", tables.blocks[:, :BLOCK], 0, MAX_BITS + 1)
        self._flat = tables.blocks[:, BLOCK:].reshape(count, BLOCK, BLOCK)
        self._fewest, self._most = np.full((count, BLOCK), MAX_BITS), np.zeros((count, BLOCK), int)
        self._budget, self._size = np.zeros((2, count), np.int64)

    def use(self, which: Ints, group: int, boxes: Boxes, leaves: Ints) -> Complexes:
        """Matrices a little under the stored ones: by as much as `verify` is lenient."""
        start, end = self._groups[group : group + 2]
        size, bits = end - start, boxes.bits[leaves, start:end]
        if not np.isin(self._size[which], (0, size)).all():
            raise InputError("a block is used for groups of different sizes")
        self._size[which] = size
        np.minimum.at(self._fewest[:, :size], which, bits[..., LOW])
        np.maximum.at(self._most[:, :size], which, bits[..., HIGH])
        np.maximum.at(self._budget, which, boxes.sums[leaves, group, HIGH])
        return self._lowered(which, size, 2.0) / (1 + 2 * MARGIN)

    def verify(self, work: Work) -> None:
        """From an antenna's top on, its bits count as the most that it can have."""
        for size in np.unique(self._size[self._size > 0]).tolist():
            used = np.flatnonzero(self._size == size)
            for which in np.split(used, range(BATCH, len(used), BATCH)):
                fewest, most = self._fewest[which, :size], self._most[which, :size]
                tops = np.clip(self._tops[which, :size], fewest, most)
                order = np.argsort(tops - fewest, kind="stable")  # it makes the search shorter
                rows = np.arange(len(which))[:, None]
                fewest, most, tops = (each[rows, order].T for each in (fewest, most, tops))
                classes = np.arange(MAX_BITS + 1)
                noise = RHO[np.where(classes < tops[..., None], classes, most[..., None])]
                matrices = self._lowered(which, size, 1.0)
                matrices = matrices[rows[..., None], order[:, :, None], order[:, None, :]]
                choices = Choices(noise * (1 + MARGIN), fewest, tops)
                if not under_every_allocation(matrices, choices, self._budget[which], work):
                    raise InputError("a block exceeds the noise of some bit allocation")

    def _lowered(self, which: Ints, size: int, margins: float) -> Complexes:
        flat = self._flat[which, :size, :size]
        mirrored = flat.swapaxes(1, 2)
        lowering = margins * (MARGIN * np.abs(flat) + TINY) * np.eye(size)
        matrices: Complexes = (flat + mirrored) / 2 - lowering + 0.5j * (flat - mirrored)
        return matrices
