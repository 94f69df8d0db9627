"""The search as a whole: walkers, and the best design that any of them has led to."""

import math
import threading

import numpy as np

from aircran import TracePoint
from aircran.arrays import Complexes, Ints

from ..kernels.blocks import best_transmit, point_at
from ..kernels.problem import MAX_BITS, Point, Problem, equal_bits, spend_budget
from ..running.clock import Clock
from .polishing import FINE, polish
from .walker import Walker
from .workspace import make_network

FEWEST_KICKS, MOST_KICKS = 4, 8  # in an iteration, for the smallest networks and from 15 x 24 on
SETTLED = 15  # iterations for each entry of the channel, which settle up to the paper's size
PROMISING = 0.05  # above the best design, relatively: a polish may make up so much
EAGER_UP_TO = 30  # devices; with more, a polish costs so much that only a round's best gets one
POLISH_EVERY = 0.15  # kicks for each entry of the channel, at least, between two of those
QUICK, COARSE = 1e-3, 1e-5  # tolerances of a polish: for an offer, and before any FINE one
ALIKE = 1e-4  # designs whose MSEs differ by less, relatively, are taken to be the same


class Search:
    """With one thread, its course depends on the seed and the calls, not on time."""

    def __init__(self, problem: Problem, seed: int, clock: Clock) -> None:
        self.problem, self.trace = problem, list[TracePoint]()
        self._seed, self._clock, self._network = seed, clock, make_network(problem)
        self._kicks = self._improved_at = self._polished_at = 0
        self._batch = min(FEWEST_KICKS + problem.g.size // 90, MOST_KICKS)
        self._walkers, self._lock = dict[int, Walker](), threading.Lock()
        self._eager, self._polished = len(problem.g) <= EAGER_UP_TO, set[int]()
        self._most = np.full(problem.g.shape[1], MAX_BITS)
        bits = spend_budget(problem, equal_bits(problem), self._most)
        self.best = point_at(problem, np.ones(len(problem.g), np.complex128), bits)

    @property
    def iterations(self) -> int:
        return self._kicks // self._batch

    @property
    def settled_after(self) -> int:
        """The iterations that a method with other things to do should give it."""
        return int(SETTLED * self.problem.g.size)

    @property
    def exhausted(self) -> bool:
        """Whether it has gone so long without a gain, for its size, that none is likely."""
        return bool(self.iterations - self._improved_at > 100 + 50 * self.problem.g.size**1.5)

    def offer(self, b: Complexes, bits: Ints, alarm: Ints) -> None:
        """Take a design from elsewhere, or its local optimum, if that is the best."""
        point = point_at(self.problem, b, spend_budget(self.problem, bits, self._most))
        self._keep(point)
        if self._eager:
            self._polish(self._improved(point, QUICK, alarm), alarm)

    def run(self, iterations: float, alarm: Ints, thread: int = 0) -> None:
        """Walk for so many more iterations, unless the alarm rings or the search is exhausted."""
        if thread not in self._walkers:
            self._walkers[thread] = Walker(self._network, self._seed + thread * 2**32)
        walker, left = self._walkers[thread], self._batch * iterations
        while left > 0 and not alarm[0] and not self.exhausted:
            left -= (made := walker.walk(self.best, left, alarm))
            with self._lock:
                self._kicks += made
            if self._eager or walker.level.is_cold or left == 0:
                self._take_from(walker, alarm)
            earned = self._kicks - self._polished_at >= POLISH_EVERY * self.problem.g.size
            if (walker.level.is_last and earned) or left == 0:
                self._polished_at = self._kicks
                self._polish(self.best, alarm)

    def _take_from(self, walker: Walker, alarm: Ints) -> None:
        if met := walker.best_met(alarm):
            m, bits = met
            b = best_transmit(self.problem.g, self.problem.gamma, m, bits)
            self._keep(point := point_at(self.problem, b, bits))
            if self._eager:
                self._polish(point, alarm)

    def _polish(self, point: Point, alarm: Ints) -> None:
        """If it may become the best, and has not been tried."""
        if point.mse < self.best.mse * (1.0 + PROMISING) and _mark(point) not in self._polished:
            better = self._improved(point, COARSE, alarm)
            if self._eager and better.mse < self.best.mse * (1.0 + 10 * COARSE):
                better = self._improved(better, FINE, alarm)
            if not alarm[0]:
                self._polished |= {_mark(point), _mark(better)}
            self._keep(better)

    def _improved(self, point: Point, tolerance: float, alarm: Ints) -> Point:
        if alarm[0]:
            return point
        b, bits = point.b.copy(), point.bits.copy()
        polish(self.problem, b, bits, tolerance, alarm)
        return point_at(self.problem, b, bits)

    def _keep(self, point: Point) -> None:
        with self._lock:
            if point.mse < self.best.mse:
                if point.mse < self.best.mse * (1 - 1e-6):
                    self._improved_at = self.iterations
                self.best = point
                self.trace.append(TracePoint(self.iterations, self._clock.elapsed(), point.mse))


def _mark(point: Point) -> int:
    return round(math.log(point.mse) / ALIKE)
