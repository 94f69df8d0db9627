"""The search as a whole: rounds of the walk, each cooling from hot to cold."""

import math
from collections.abc import Iterator

import numpy as np

from aircran import TracePoint
from aircran.arrays import Complexes, Ints

from ..clock import Clock
from ..kernels.blocks import point_at
from ..kernels.problem import MAX_BITS, Point, Problem, equal_bits, spend_budget
from .walk import FINE, ROUGH, settle, walk

HOT, COLD = 0.2, 0.02  # rises of the log MSE that the walk readily accepts
LEVELS = 8  # temperatures in a round
EXACT_POLISH_UP_TO = 60  # devices; with more, its linear solves cost the walk too much time
HOT_UP_TO = 15  # devices; with more, one kick changes less and the walk runs colder


class Search:
    """Holds the best design so far. Its course depends on the seed and the calls, not on time."""

    def __init__(self, problem: Problem, seed: int, clock: Clock) -> None:
        self.problem, self.kicks, self.trace = problem, 0, list[TracePoint]()
        self._clock, self._improved_at = clock, 0
        self._state = np.array([seed % 2**64], np.uint64)
        self._schedule, self._left = _schedule(len(problem.g)), 0
        self._most = np.full(problem.g.shape[1], MAX_BITS)
        bits = spend_budget(problem, equal_bits(problem), self._most)
        self.best = point_at(problem, np.ones(len(problem.g), np.complex128), bits)
        # Row 0 is the walker, and row 1 the best it has met.
        self._b = np.array([self.best.b] * 2)
        self._bits, self._values = np.array([bits] * 2), np.full(2, np.inf)

    @property
    def exhausted(self) -> bool:
        """Whether it has gone so long without a gain, for its size, that none is likely."""
        return bool(self.kicks - self._improved_at > 100 + 50 * self.problem.g.size**1.5)

    def offer(self, b: Complexes, bits: Ints, alarm: Ints) -> None:
        """Take a design from elsewhere, and walk on from its local optimum if that is the best."""
        bits = spend_budget(self.problem, bits, self._most)  # moves keep the sum of bits
        self._keep(point_at(self.problem, b, bits))
        b, bits = b.copy(), bits.copy()
        value = self._settle(b, bits, True, ROUGH, alarm)
        if value < self._values[1]:
            self._b[:], self._bits[:], self._values[:] = b, bits, value
            self._polish(alarm)

    def run(self, kicks: float, alarm: Ints) -> None:
        """Walk for so many more kicks, unless the alarm rings or the search is exhausted."""
        g, gamma, first, _ = self.problem
        end = self.kicks + kicks
        while self.kicks < end and not alarm[0] and not self.exhausted:
            if self._left == 0:
                self._temperature, self._left = next(self._schedule)
            before, count = self._values[1], int(min(self._left, end - self.kicks))
            walker = self._b, self._bits, self._values
            made = walk(g, gamma, first, *walker, self._temperature, count, self._state, alarm)
            self.kicks, self._left = self.kicks + made, self._left - made
            if self._values[1] < before - 1e-9:
                self._polish(alarm)

    def _polish(self, alarm: Ints) -> None:
        b, bits = self._b[1].copy(), self._bits[1].copy()
        by_receiver = len(b) > EXACT_POLISH_UP_TO
        self._settle(b, bits, by_receiver, 0.1 * ROUGH if by_receiver else FINE, alarm)
        self._keep(point_at(self.problem, b, bits))

    def _settle(
        self, b: Complexes, bits: Ints, by_receiver: bool, tolerance: float, alarm: Ints
    ) -> float:
        g, gamma, first, _ = self.problem
        return settle(g, gamma, first, b, bits, by_receiver, tolerance, math.inf, alarm)

    def _keep(self, point: Point) -> None:
        if point.mse < self.best.mse:
            if point.mse < self.best.mse * (1 - 1e-6):
                self._improved_at = self.kicks
            self.best = point
            self.trace.append(TracePoint(self.kicks, self._clock.elapsed(), point.mse))


def _schedule(devices: int) -> Iterator[tuple[float, int]]:
    """Temperatures and their kicks. Short rounds come first, so that any limit sees a cold end."""
    temperatures = np.geomspace(HOT, COLD, LEVELS) * min(1.0, HOT_UP_TO / devices) ** 2
    kicks = 4
    while True:
        yield from ((temperature, kicks) for temperature in temperatures.tolist())
        kicks = min(2 * kicks, 16 * devices)
