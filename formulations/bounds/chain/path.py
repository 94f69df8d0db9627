"""Fitting the blocks of some RRHs, and the multipliers, while the other blocks stay as they are."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.linalg import LinAlgError

from aircran.arrays import Complexes, Floats

from ...running.clock import Clock
from ..plain.barrier import merit, slack_factor, step_length
from ..plain.objective import Objective
from . import settings
from .newton import newton_step, slices
from .pool import Pool


class Iterate(NamedTuple):
    lam: Floats
    blocks: list[Complexes]


class Path:
    """The central path of `barrier`'s program, with each pool's barrier added.

    `g` has whitened rows for the fixed blocks, and then the rows of the pools' blocks.
    """

    def __init__(
        self, objective: Objective, g: Complexes, pools: Sequence[Pool], start: Iterate
    ) -> None:
        self.point, self._g, self._pools = start, np.asfortranarray(g), pools
        sizes = [pool.size for pool in pools]
        self._rows = slices([len(g) - sum(sizes), *sizes])[1:]
        self._objective, self.mu = objective, 0.0
        self._retreat(settings.FIRST_ROOM)

    def follow(self, distance: float, accuracy: float, steps: int, clock: Clock) -> None:
        """From about `distance` under the maximum, relatively, until within about `accuracy`."""
        size = len(self.point.lam)
        for step in range(steps):
            self.mu = mu = distance * self._objective.value(self.point.lam) / size
            try:
                decrement = self._step(mu, clock)
            except (LinAlgError, TimeoutError):
                return
            for pool, block in zip(self._pools, self.point.blocks, strict=True):
                pool.move_to(block)
            if decrement < settings.CENTRED * size and distance <= accuracy:
                return
            if step % settings.SEARCH_EVERY == 0 and step + 2 < steps:
                for pool in self._pools:
                    pool.search()
                self._retreat(settings.ROOM * distance)
            if decrement < settings.CENTRED * size:
                distance = max(settings.SHRINK * distance, accuracy)

    def _retreat(self, margin: float) -> None:
        """Shrink the point until it is inside, by a margin, for allocations that have entered."""
        lam, blocks = self.point
        excesses = [pool.excess(block) for pool, block in zip(self._pools, blocks, strict=True)]
        scales = [1.0 / (excess * (1.0 + margin)) if excess > 1.0 else 1.0 for excess in excesses]
        blocks = [scale * block for scale, block in zip(scales, blocks, strict=True)]
        self.point = Iterate(lam * min(scales), blocks)
        self._factor = self._factorise(self.point)
        for pool, block in zip(self._pools, blocks, strict=True):
            pool.move_to(block)

    def _step(self, mu: float, clock: Clock) -> float:
        """One damped Newton step. Returns its decrement."""
        (lam, blocks), trial, factor = self.point, self.point, self._factor
        step = newton_step(
            self._objective, lam, self._g * np.sqrt(lam), factor, self._pools, mu, clock
        )
        before = self._pool_barriers(blocks) + merit(lam, self._objective, factor, mu)

        def gain(length: float) -> float:
            nonlocal trial, factor
            moved = [block + length * d for block, d in zip(blocks, step.blocks, strict=True)]
            pools, trial = self._pool_barriers(moved), Iterate(lam * (1 + length * step.lam), moved)
            factor = self._factorise(trial)
            return pools + merit(trial.lam, self._objective, factor, mu) - before

        if not step_length(gain, step.lam, step.decrement):
            raise LinAlgError
        self.point, self._factor = trial, factor
        return step.decrement

    def _pool_barriers(self, blocks: list[Complexes]) -> float:
        return sum(pool.barrier(block) for pool, block in zip(self._pools, blocks, strict=True))

    def _factorise(self, point: Iterate) -> Complexes:
        r = np.eye(len(self._g), dtype=np.complex128, order="F")
        for rows, block in zip(self._rows, point.blocks, strict=True):
            r[rows, rows] = block
        return slack_factor(r, self._g * np.sqrt(point.lam))
