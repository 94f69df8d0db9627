"""The bit allocations of one RRH, as constraints R <= diag(D(C)) on a Hermitian block R."""

import numpy as np

from aircran.arrays import Complexes, Floats, Ints

from ...compiled import kernel
from ...kernels.bits import exact_bits
from ...kernels.linear import abs2
from ...kernels.problem import RHO

MAX_BLOCK = 12  # antennas
MAX_ALLOCATIONS = 5_000_000  # that a checker has to go through for one block
NEGLIGIBLE = 2e-3  # quantisation noise over thermal noise that the top class may ignore
NEW_CUTS = 24
KEPT_CUTS = 60


def top_class(antennas: int, budget: int, loudest: float) -> int | None:
    """The class from which bits count as free of noise, or None if a block would gain nothing."""
    top = min(int(np.searchsorted(-RHO, -NEGLIGIBLE / loudest)), budget - antennas + 2)
    while top > 2 and _count(antennas, budget, top) > MAX_ALLOCATIONS:
        top -= 1
    useful = 1 < antennas <= MAX_BLOCK and antennas < budget < antennas * (top - 1)
    return top if useful else None


def _count(antennas: int, budget: int, top: int) -> float:
    if antennas > MAX_BLOCK or budget > antennas * top:
        return 0.0
    return float((np.polynomial.Polynomial(np.ones(top)) ** antennas).coef[budget - antennas])


class Allocations:
    """A pool of the allocations that bind, grown as they are found violated."""

    def __init__(self, power: Floats, budget: int, top: int, earlier: Ints | None) -> None:
        self.budget, self.top, self.size = budget, top, len(power)
        self.noise = 1.0 + np.append(RHO[:top], 0.0)[:, None] * power  # by class and antenna
        self._rng = np.random.default_rng(0)
        self.pool = self._best_for(np.eye(self.size) * 1e12 + 1.0)
        if earlier is not None:
            self.pool = np.unique(np.vstack((self.pool, np.minimum(earlier, top))), axis=0)

    def diagonals(self, bits: Ints | None = None) -> Floats:
        return np.take_along_axis(self.noise, self.pool if bits is None else bits, axis=0)

    def cut(self, block: Complexes) -> float:
        """Add allocations that a quick search finds violated; return the worst ratio of R to D."""
        found = np.vstack((self.pool, self._best_for(self._rng.exponential(size=(30, self.size)))))
        for jitter in (0.0, 1.0, 0.0, 2.0, 0.0):
            ratios, vectors = np.linalg.eigh(self._scaled(block, found))
            leading = np.argsort(-ratios[:, -1])[:KEPT_CUTS]
            weights = (np.abs(vectors[:, :, -1]) ** 2 / self.diagonals(found))[leading]
            weights *= np.exp(jitter * self._rng.standard_normal(weights.shape))
            found = np.unique(np.vstack((found[leading], self._best_for(weights))), axis=0)
        return self._add(block, found)

    def worst_ratio(self, block: Complexes) -> float:
        """A number t with R <= t D(C) for every allocation, found by going through them all."""
        ratio = self.cut(block)
        while True:
            ratio *= 1.0 + 1e-6
            violated = _violations(block / ratio, self.noise, self.budget, 256)
            if len(violated) == 0:
                return ratio
            ratio = max(ratio, self._add(block, violated))

    def binding(self, block: Complexes) -> Ints:
        """The allocations worth starting from next time."""
        ratios = np.linalg.eigvalsh(self._scaled(block, self.pool))[:, -1]
        return self.pool[np.argsort(-ratios)[:KEPT_CUTS]]

    def _add(self, block: Complexes, found: Ints) -> float:
        ratios = np.linalg.eigvalsh(self._scaled(block, found))[:, -1]
        worst = np.argsort(-ratios)[:NEW_CUTS]
        self.pool = np.unique(np.vstack((self.pool, found[worst[ratios[worst] > 1.0]])), axis=0)
        return float(ratios[worst[0]])

    def _scaled(self, block: Complexes, bits: Ints) -> Complexes:
        scale = self.diagonals(bits) ** -0.5
        return block * scale[:, :, None] * scale[:, None, :]

    def _best_for(self, weights: Floats) -> Ints:
        """For each row of |x|^2, the allocation with the least x^H D x."""
        xi = (weights + 1e-30) * (self.noise[0] - 1.0)
        first = np.arange(len(xi) + 1) * self.size
        bits = exact_bits(xi.ravel(), first, np.full(len(xi), self.budget), self.top)
        return np.unique(bits.reshape(xi.shape), axis=0)


@kernel
def _violations(block: Complexes, noise: Floats, budget: int, most: int) -> Ints:
    """Up to `most` allocations for which diag(D) - R is not positive definite.

    Allocations that begin alike share the first steps of their Cholesky factorisation.
    """
    size, top = len(block), len(noise) - 1
    found, count = np.empty((most, size), np.int64), 0
    rest = np.empty((size, size, size), np.complex128)  # Schur complements, by depth
    for i in range(size):
        for j in range(size):
            rest[0, i, j] = -block[i, j]
    bits, left = np.zeros(size, np.int64), np.full(size + 1, budget)
    depth = 0
    while depth >= 0 and count < most:
        behind = size - 1 - depth
        bits[depth] = max(bits[depth] + 1, left[depth] - top * behind)
        if bits[depth] > min(top, left[depth] - behind):
            bits[depth], depth = 0, depth - 1
            continue
        left[depth + 1] = left[depth] - bits[depth]
        pivot = rest[depth, depth, depth].real + noise[bits[depth], depth]
        if behind == 1 and pivot > 0.0:
            last = rest[depth, size - 1, size - 1].real + noise[left[size - 1], size - 1]
            if pivot * last > abs2(rest[depth, size - 1, depth]):
                continue
        elif pivot > 0.0:
            for i in range(depth + 1, size):
                scaled = rest[depth, i, depth] * (1.0 / pivot)
                for j in range(depth + 1, i + 1):
                    rest[depth + 1, i, j] = (
                        rest[depth, i, j] - scaled * rest[depth, j, depth].conjugate()
                    )
            depth += 1
            continue
        for n in range(size):
            found[count, n] = bits[n] if n <= depth else min(top, left[n] - (size - 1 - n))
            left[n + 1] = left[n] - found[count, n]
        count += 1
    return found[:count]
