"""A tree's blocks: each must lie under rho(C) for all allocations C of the leaves that use it."""

import numpy as np

from ...arrays import Complexes, Ints
from ...errors import InputError
from ..allocations import Choices, under_every_allocation
from ..quantities import MAX_BITS, hermitian
from ..tables import indices
from ..work import Work
from .boxes import HIGH, LOW, Boxes
from .reading import BLOCK, Tree

BATCH = 500  # blocks tested at once


class Blocks:
    """Hands out blocks for leaves, and remembers the ranges for which each must then hold."""

    def __init__(self, proof: Tree) -> None:
        count, self._groups, self._rho = len(proof.blocks), proof.groups, proof.quantisers.rho
        self._tops = indices("a block's tops", proof.blocks[:, :BLOCK], 0, MAX_BITS + 1)
        self._ranks = proof.blocks[:, BLOCK : 2 * BLOCK]
        self._flat = proof.blocks[:, 2 * BLOCK :].reshape(count, BLOCK, BLOCK)
        self._fewest, self._most = np.full((count, BLOCK), MAX_BITS), np.zeros((count, BLOCK), int)
        self._budget, self._size = np.zeros((2, count), np.int64)

    def use(self, which: Ints, group: int, boxes: Boxes, leaves: Ints) -> Complexes:
        start, end = self._groups[group : group + 2]
        size, bits = end - start, boxes.bits[leaves, start:end]
        if not np.isin(self._size[which], (0, size)).all():
            raise InputError("a block is used for groups of different sizes")
        self._size[which] = size
        np.minimum.at(self._fewest[:, :size], which, bits[..., LOW])
        np.maximum.at(self._most[:, :size], which, bits[..., HIGH])
        np.maximum.at(self._budget, which, boxes.sums[leaves, group, HIGH])
        return hermitian(self._flat[which, :size, :size])

    def verify(self, work: Work) -> None:
        """From an antenna's top on, its bits count as the most that it can have."""
        for size in np.unique(self._size[self._size > 0]).tolist():
            used = np.flatnonzero(self._size == size)
            for which in np.split(used, range(BATCH, len(used), BATCH)):
                fewest, most = self._fewest[which, :size], self._most[which, :size]
                tops = np.clip(self._tops[which, :size], fewest, most)
                order = np.argsort(self._ranks[which, :size])  # any is valid, and some are quicker
                rows = np.arange(len(which))[:, None]
                fewest, most, tops = (each[rows, order].T for each in (fewest, most, tops))
                classes = np.arange(MAX_BITS + 1)
                noise = self._rho[np.where(classes < tops[..., None], classes, most[..., None])]
                flat = self._flat[which[:, None, None], order[:, :, None], order[:, None, :]]
                choices = Choices(noise, fewest, tops)
                if not under_every_allocation(hermitian(flat), choices, self._budget[which], work):
                    raise InputError("a block exceeds the noise of some bit allocation")
