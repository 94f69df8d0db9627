"""Raising the bound for as long as there is time: one tree after another, each aiming higher.

Ranges that were narrowed under one target do not hold under a higher one, so each tree starts
afresh. Their efforts grow so fast that the last has most of the time.
"""

import math
import threading
from functools import partial

import numpy as np

from aircran import Limits, TracePoint

from ..kernels.bits import exact_bits
from ..kernels.blocks import anchor_device, best_transmit
from ..kernels.problem import MAX_BITS
from ..running.clock import Clock
from ..running.stopping import MEMORY_LIMIT, STALLED, TOO_LARGE, gap_to_prove, show_progress
from ..search.annealing import Search
from .attempt import Attempt
from .box import make_layout
from .certificate import proved_bound, write_certificate
from .chain.bounds import Bound
from .forecast import Schedule, Subtrees, Trial
from .relaxation import Relaxation
from .visiting import Visit

MAX_SIZE = 256  # devices or antennas; one step of a solve, which cannot be stopped, takes longer
FEW_DEVICES = 6  # a tree's size then hardly depends on its target, so the first aims at the goal
BOLD_SHARE, BOLD_EFFORT = 0.9, 3e5  # of what is left, and in all, that such a tree may spend
ACCURACY = 0.04  # of the gap that a tree aims at
LEAST_GAP = 1e-7
WRITING = 0.02  # of the time, kept for writing the certificate
DESIGN_EFFORT = 1000.0  # between tries of a node's receiver as a design


class Campaign:
    """It takes its designs from a search, and offers the search those that it finds."""

    def __init__(self, search: Search, known: Bound, limits: Limits, effort: float) -> None:
        """`known` is a bound to improve on, and `effort` limits the work of all calls to `run`."""
        self.bound, self.nodes, self.effort, self.trace = known.value, 0, 0.0, list[TracePoint]()
        self.obstacle = TOO_LARGE if max(search.problem.g.shape) > MAX_SIZE else None
        self._search, self._known, self._most = search, known, effort
        self._gap = gap_to_prove(limits.gap, LEAST_GAP)
        anchor = anchor_device(search.problem.g, search.best.b, search.best.m)
        self._layout = make_layout(search.problem, anchor)
        # A limit on work is met repeatably by one thread only.
        self._threads = limits.threads if effort == math.inf else 1
        self._solvers, self._schedule = list[Relaxation](), Schedule(self._gap)
        self._best: Attempt | None = None
        self._subtrees: Subtrees | None = None
        self._seconds, self._next_design, self._designing = 0.0, 0.0, threading.Lock()

    @property
    def goal(self) -> float:
        return self._search.best.mse * (1.0 - self._gap)

    def run(self, clock: Clock) -> None:
        """Until the goal is proved, or what is left would not pay for a larger tree."""
        clock = clock.share(1.0 - WRITING)
        while self.bound < self.goal and not (self.obstacle or clock.expired()):
            left = self._affordable(clock, 0.0, clock.elapsed())
            if not (plan := self._schedule.next(1.0 - self.bound / self._search.best.mse, left)):
                return
            if len(self._search.problem.g) <= FEW_DEVICES and not self.trace:
                self._prove(Trial(self._gap, BOLD_EFFORT), clock.share(BOLD_SHARE))
            else:
                self._prove(plan, clock)

    def result(self) -> Bound:
        """The best bound, with its certificate."""
        if best := self._best:
            certificate = write_certificate(self._layout, best.weights, best.root, self.bound)
            self._known, self._best = Bound(self.bound, certificate), None
        return self._known

    def _affordable(self, clock: Clock, spent: float, began: float) -> float:
        """The effort that limits leave, for a tree that has spent so much since it began."""
        effort, seconds = self.effort + spent, self._seconds + clock.elapsed() - began
        by_time = clock.remaining() * effort / seconds if effort else math.inf
        return min(self._most - effort, by_time)

    def _prove(self, plan: Trial, clock: Clock) -> None:
        """Grow a tree for the plan's gap, with at most its effort."""
        began, upper = clock.elapsed(), self._search.best.mse

        def allowance(spent: float) -> float:
            return min(plan.effort - spent, self._affordable(clock, spent, began))

        target, least = upper * (1.0 - plan.gap), ACCURACY * plan.gap * upper
        attempt = Attempt(self._layout, target, least, allowance, self._subtrees)
        self._solvers = self._solvers or [Relaxation(self._layout) for _ in range(self._threads)]
        after_visit = partial(self._after_visit, attempt)
        clock.watch(*(partial(attempt.serve, solver, after_visit) for solver in self._solvers))

        subtrees, bound = attempt.close(), min(proved_bound(attempt.root), attempt.target)
        self.nodes, self.effort = self.nodes + len(attempt.visited), self.effort + attempt.effort
        self._seconds += clock.elapsed() - began
        if bound < min(target, self.goal):
            self._schedule.missed(Trial(plan.gap, attempt.given_up_at or 2.0 * attempt.effort))
        if bound > self.bound:
            self.bound, self._best = bound, attempt
            if bound >= attempt.target:
                self._subtrees = subtrees or self._subtrees
                gap, is_root = 1.0 - bound / self._search.best.mse, len(attempt.visited) < 8
                self._schedule.proved(Trial(gap, attempt.effort), is_root)
        if attempt.out_of_memory:
            self.obstacle = MEMORY_LIMIT
        elif attempt.stalled and self._schedule.setbacks > 2:
            self.obstacle = STALLED
        self.trace.append(TracePoint(self.nodes, clock.elapsed(), None, self.bound))

    def _after_visit(self, attempt: Attempt, visit: Visit) -> None:
        if self.effort + attempt.effort >= self._next_design and not visit.alarm[0]:
            with self._designing:
                self._next_design = self.effort + attempt.effort + DESIGN_EFFORT
                self._try_design(visit)
            attempt.lower_target(self.goal)
        show_progress(self._search.best.mse, max(self.bound, attempt.bound))

    def _try_design(self, visit: Visit) -> None:
        """The relaxation's receiver, with the best bits and transmit scalars for it."""
        (g, gamma, first, budget), m = self._search.problem, visit.relaxation.receiver()
        if m is not None:
            bits = exact_bits(np.abs(m) ** 2 * visit.fit.relaxed.power, first, budget, MAX_BITS)
            self._search.offer(best_transmit(g, gamma, m, bits), bits, visit.alarm)
