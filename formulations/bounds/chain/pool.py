"""The bit allocations that bind one RRH's block: R <= diag(D(C)) for each C of a small pool."""

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import LinAlgError

from aircran.arrays import Complexes, Floats, Ints

from . import settings
from .enumeration import Choices, lowered
from .slacks import invert_slacks, slack_log_dets


class Pool:
    """`inverses` and `nearness` are those of the slacks at the block that was last given."""

    def __init__(self, choices: Choices, earlier: NDArray[np.int8] | None) -> None:
        self.choices, self.size = choices, len(choices.most)
        self._rng, self.bits = np.random.default_rng(0), np.empty((0, self.size), np.int64)
        masks = self._rng.random((4 * settings.POOL, self.size)) < self._rng.random(
            (4 * settings.POOL, 1)
        )
        if earlier is not None:
            within = (earlier >= choices.fewest) & (earlier <= choices.most)
            self._add(earlier[within.all(axis=1)].astype(np.int64))
        self._add(self._best_for(np.vstack((np.eye(self.size), masks * 1.0)) + 1e-12))

    def barrier(self, block: Complexes) -> float:
        """Raises LinAlgError if the block is outside."""
        total = float(slack_log_dets(block, self.diagonals(self.bits)).sum())
        if not np.isfinite(total):
            raise LinAlgError
        return settings.POOL_WEIGHT * total

    def excess(self, block: Complexes) -> float:
        """The least t >= 1 with R <= t D(C) throughout the pool."""
        outside = ~np.isfinite(slack_log_dets(block, self.diagonals(self.bits)))
        return float(self._ratios(block, self.bits[outside]).max(initial=1.0))

    def move_to(self, block: Complexes) -> None:
        """Invert the slacks at a block that is inside, and keep the nearest allocations.

        The nearness is the sum of r / (1 - r) over the eigenvalues r of R against D.
        """
        diagonals = self.diagonals(self.bits)
        self.inverses = invert_slacks(block, diagonals)
        self.nearness = np.einsum("nnc,cn->c", self.inverses, diagonals) - self.size
        if len(self.bits) > settings.POOL:
            kept = np.argsort(-self.nearness)[: settings.POOL]
            self.bits, self.nearness = self.bits[kept], self.nearness[kept]
            self.inverses = self.inverses.take(kept, axis=2)

    def search(self) -> None:
        """Add the allocations that suit the directions in which the pool's own nearly bind."""
        weights = np.einsum("nnc->cn", self.inverses)  # an inverse is about x x^H / slack
        jittered = weights * np.exp(settings.JITTER * self._rng.standard_normal(weights.shape))
        self._add(self._best_for(np.vstack((weights, jittered))))

    def fitted(self, block: Complexes) -> tuple[Complexes, int]:
        """The block, just under the noise of every allocation; and the partial ones visited."""
        nearest = np.argsort(-self.nearness)[: settings.NEAREST]
        ratio = float(self._ratios(block, self.bits[nearest]).max()) * (1.0 + settings.CLEARANCE)
        block, found, visited = lowered(block / ratio, self.choices)
        self._add(found)
        return block, visited

    def diagonals(self, bits: Ints) -> Floats:
        return self.choices.noise[bits, np.arange(self.size)]

    def _add(self, found: Ints) -> None:
        both = np.vstack((self.bits, found))
        keys = both @ len(self.choices.noise) ** np.arange(self.size)
        self.bits = both[np.sort(np.unique(keys, return_index=True)[1])]

    def _ratios(self, block: Complexes, bits: Ints) -> Floats:
        """The least t with R <= t D(C), for each allocation."""
        scale = self.diagonals(bits) ** -0.5
        scaled = block * scale[:, :, None] * scale[:, None, :]
        return np.asarray(np.linalg.eigvalsh(scaled)[:, -1], np.float64)

    def _best_for(self, weights: Floats) -> Ints:
        """For each row of |x|^2, the allocation with the least x^H D x: the best next bits."""
        noise, fewest, most, budget = self.choices
        classes = np.arange(len(noise))[:, None]
        bits, antennas = np.nonzero((classes >= fewest) & (classes < most))
        gains = weights[:, antennas] * (noise[bits, antennas] - noise[bits + 1, antennas])
        spare = budget - int(fewest.sum())
        taken = antennas[np.argpartition(-gains, spare - 1, axis=1)[:, :spare]]
        taken += self.size * np.arange(len(weights))[:, None]
        counts = np.bincount(taken.ravel(), minlength=weights.size)
        return fewest + counts.reshape(weights.shape)
