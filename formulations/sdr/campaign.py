"""Raising the bound for as long as there is time: one tree after another, each aiming higher.

Ranges that were narrowed under one target do not hold under a higher one, so each tree starts
afresh. Their efforts grow so fast that the last has most of the time.
"""

import contextvars
import math
import threading
from functools import partial

import numpy as np

from aircran import Limits, TracePoint

from ..clock import Clock
from ..kernels.bits import exact_bits
from ..kernels.blocks import best_transmit, device_gains
from ..kernels.problem import MAX_BITS
from ..search.annealing import Search
from ..stopping import MEMORY_LIMIT, STALLED, TOO_LARGE, show_progress
from .attempt import Attempt
from .box import make_layout
from .certificate import proved_bound, write_certificate
from .chain.rounds import Bound
from .forecast import Subtrees, Trial, next_gap
from .knobs import k as kn
from .relaxation import Relaxation
from .visiting import Visit

MAX_DEVICES, MAX_ANTENNAS = 256, 512  # one step of a solve, which cannot be stopped, takes longer
GROWTH = 6.0  # in effort, from one tree to the next
FIRST_EFFORT = 3000.0
OVERRUN = 2.5  # times its planned effort, which a tree other than the last may spend
ACCURACY = 0.04  # of the gap that a tree aims at
LEAST_GAP = 1e-7
WRITING = 0.02  # of the time, kept for writing the certificate
DESIGN_EFFORT = 1000.0  # between tries of a node's receiver as a design


class Campaign:
    """It takes its designs from a search, and offers the search those that it finds."""

    def __init__(self, search: Search, known: Bound, limits: Limits, effort: float) -> None:
        """`known` is a bound to improve on, and `effort` limits the work of all calls to `run`."""
        self.bound, self.nodes, self.effort, self.trace = known.value, 0, 0.0, list[TracePoint]()
        self.obstacle: str | None = None  # why more time would not help
        self._search, self._known, self._most = search, known, effort
        # A little inside the gap, so that the checker's own rounding cannot undo a proof.
        self._gap = max(0.999 * limits.gap, LEAST_GAP)
        error = (1.0 - device_gains(search.problem.g, search.best.m) * search.best.b).real
        self._layout = make_layout(search.problem, anchor=int(np.argmax(error * (1.0 - error))))
        # A limit on work is met repeatably by one thread only.
        self._threads = limits.threads if effort == math.inf else 1
        self._solvers: list[Relaxation] = []
        self._best: Attempt | None = None
        self._trials: list[Trial] = []
        self._proved: Trial | None = None  # the best of them
        self._subtrees: Subtrees | None = None
        self._setbacks = 0  # trees in a row that gained nothing
        self._seconds, self._next_design, self._designing = 0.0, 0.0, threading.Lock()

    @property
    def goal(self) -> float:
        return self._search.best.mse * (1.0 - self._gap)

    def run(self, clock: Clock) -> None:
        """Until the goal is proved, or what is left would not pay for a larger tree."""
        antennas, devices = self._layout.g.shape
        if devices > MAX_DEVICES or antennas > MAX_ANTENNAS:
            self.obstacle = TOO_LARGE
        clock = clock.share(1.0 - WRITING)
        while self.bound < self.goal and not (self.obstacle or clock.expired()):
            last = self._proved.effort if self._proved else 0.0
            left = self._affordable(clock, 0.0, clock.elapsed())
            if left <= 1.2 * last:
                return
            planned = max(GROWTH * last, FIRST_EFFORT)
            if last and left < math.inf:  # so that the efforts still to come add up to what is left
                trees = max(math.ceil(math.log(left / last, GROWTH) - 0.5), 1)
                planned = kn("amb", 0.8) * left / GROWTH ** (trees - 1)
            most = max(OVERRUN * planned, FIRST_EFFORT) * 1.5**self._setbacks
            self._prove(self._next_gap(planned, left), most, clock)

    def result(self) -> Bound:
        """The best bound, with its certificate."""
        if self._best is None:
            return self._known
        certificate = write_certificate(self._layout, self._best.weights, self._best.root, self.bound)
        return Bound(self.bound, certificate)

    def _next_gap(self, planned: float, left: float) -> float:
        proved = 1.0 - self.bound / self._search.best.mse
        if self._proved is None:
            gap = 0.6 * proved
        elif next_gap(self._trials, self._proved, min(2.0 * planned, left)) <= self._gap:
            gap = self._gap
        else:
            gap = next_gap(self._trials, self._proved, planned)
        # Each tree that gained nothing halves the step.
        step = max(proved - gap, 0.01 * proved) * 0.5 ** max(self._setbacks - 1, 0)
        return max(proved - step, self._gap)

    def _affordable(self, clock: Clock, spent: float, began: float) -> float:
        """The effort that limits leave, for a tree that has spent so much since it began."""
        effort, seconds = self.effort + spent, self._seconds + clock.elapsed() - began
        by_time = clock.remaining() * effort / seconds if effort else math.inf
        return min(self._most - effort, by_time)

    def _prove(self, gap: float, most: float, clock: Clock) -> None:
        began, upper = clock.elapsed(), self._search.best.mse

        def allowance(spent: float) -> float:
            return min(most - spent, self._affordable(clock, spent, began))

        least = kn("least", ACCURACY) * gap * upper
        attempt = Attempt(self._layout, upper * (1.0 - gap), least, allowance, self._subtrees)
        self._solvers = self._solvers or [Relaxation(self._layout) for _ in range(self._threads)]
        after_visit = partial(self._after_visit, attempt)
        tasks = (partial(attempt.serve, solver, after_visit) for solver in self._solvers)
        clock.watch(*(partial(contextvars.copy_context().run, task) for task in tasks))

        bound = min(proved_bound(attempt.root), attempt.target)
        self.nodes, self.effort = self.nodes + len(attempt.visited), self.effort + attempt.effort
        self._seconds += clock.elapsed() - began
        if attempt.full or (attempt.stalled and bound <= self.bound and self._setbacks >= 2):
            self.obstacle = MEMORY_LIMIT if attempt.full else STALLED
        if kn("say", 0):
            print(f"  aim {gap:.4f} got {1 - bound / self._search.best.mse:.4f} nodes {len(attempt.visited)} effort {attempt.effort:.0f}/{most/OVERRUN:.0f} gave up {attempt.given_up_at} t {clock.elapsed():.1f} {attempt.stalled} {attempt.subtrees()}", flush=True)
        self._setbacks = 0 if bound > self.bound else self._setbacks + 1
        if attempt.given_up_at:
            self._trials.append(Trial(gap, attempt.given_up_at))
        elif bound < min(upper * (1.0 - gap), self.goal):
            self._trials.append(Trial(gap, 2.0 * attempt.effort))
        if bound > self.bound:
            self.bound, self._best = bound, attempt
            if not attempt.given_up_at:
                self._proved = Trial(1.0 - bound / self._search.best.mse, max(attempt.effort, 1.0))
                self._trials.append(self._proved)
                self._subtrees = attempt.subtrees() or self._subtrees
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
        if np.isfinite(m).all():
            bits = exact_bits(np.abs(m) ** 2 * visit.fit.relaxed.power, first, budget, MAX_BITS)
            self._search.offer(best_transmit(g, gamma, m, bits), bits, visit.alarm)
