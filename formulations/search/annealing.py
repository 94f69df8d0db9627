"""The search as a whole: walkers, and the best design that any of them has led to."""

import math
import threading

import numpy as np

from aircran import TracePoint
from aircran.arrays import Complexes, Ints

from ..kernels.bits import bit_weights, exact_bits
from ..kernels.problem import Point, Problem
from ..points import equal_bits, point_at, point_of_receiver, spend_budget
from ..running.clock import Clock
from .polishing import FINE, polish
from .walker import Walker
from .workspace import make_network

FEWEST_KICKS, MOST_KICKS = 4, 8  # in an iteration, for the smallest networks and from 15 x 24 on
SETTLED = 15  # iterations for each entry of the channel, which settle up to the paper's size
PROMISING = 0.05  # above the best design, relatively: a polish may make up so much
EAGER_UP_TO = 30  # devices or antennas; with more of both, only a round's best gets a polish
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
        self._eager, self._polished = min(problem.g.shape) <= EAGER_UP_TO, set[int]()
        bits = spend_budget(problem, equal_bits(problem))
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

    def offer_receiver(self, m: Complexes, bits: Ints | None, alarm: Ints) -> None:
        """Take the design with this receiver, or its local optimum, if that is the best.

        Bits that break a limit are repaired. Without any, the receiver gets those that suit it.
        """
        problem = self.problem
        if not np.isfinite(m).all():
            return
        if bits is None:
            weights = bit_weights(problem, self.best.b, m)
            bits = exact_bits(weights, problem.rho, problem.first, problem.budget, problem.min_bits)
        self._keep(point := point_of_receiver(problem, m, spend_budget(problem, bits)))
        if self._eager:
            self._polish(polish(problem, point, QUICK, alarm), alarm)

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
            self._keep(point := point_of_receiver(self.problem, *met))
            if self._eager:
                self._polish(point, alarm)

    def _polish(self, point: Point, alarm: Ints) -> None:
        """If it may become the best, and has not been tried."""
        if point.mse < self.best.mse * (1.0 + PROMISING) and _mark(point) not in self._polished:
            better = polish(self.problem, point, COARSE, alarm)
            if self._eager and better.mse < self.best.mse * (1.0 + 10 * COARSE):
                better = polish(self.problem, better, FINE, alarm)
            if not alarm[0]:
                self._polished |= {_mark(point), _mark(better)}
            self._keep(better)

    def _keep(self, point: Point) -> None:
        with self._lock:
            if point.mse < self.best.mse:
                if point.mse < self.best.mse * (1 - 1e-6):
                    self._improved_at = self.iterations
                self.best = point
                self.trace.append(TracePoint(self.iterations, self._clock.elapsed(), point.mse))


def _mark(point: Point) -> int:
    return round(math.log(point.mse) / ALIKE)
