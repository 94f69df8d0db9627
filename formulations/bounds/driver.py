"""Raising the bound for as long as the limits allow, with whichever prover is given."""

import math
import threading
from functools import cache, partial

from aircran import Limits, TracePoint
from aircran.arrays import Complexes, Ints
from aircran.method import GAP_REACHED, ITERATION_LIMIT

from ..running.clock import Clock
from ..running.stopping import NO_TIME, PRECISION_LIMIT, show_progress
from ..search.annealing import Search
from .contract import Certificate, Proof, Prover, Task
from .schedule import Schedule, Trial

LEAST_GAP = 1e-7  # under which rounding would keep a tree from closing
INSIDE = 0.999  # of the gap that is asked for, so that the checker's rounding cannot undo a proof
WRITING = 0.02  # of the time, kept for writing the certificate
DIRECT = 0.9  # of the time, at most, for a task that aims straight at the goal
UNKNOWN_NEED = 2.0  # times the work spent on a target that was missed, if the prover cannot tell
MOST_MISSES = 3  # in a row that the work does not explain, before rounding is blamed


class Driver:
    """It takes its designs from a search, and offers the search those that a prover finds."""

    def __init__(self, search: Search, limits: Limits) -> None:
        self.search, self.limits, self.nodes, self.trace = search, limits, 0, list[TracePoint]()
        self._best, self._gap = Proof(0.0, lambda: None), max(INSIDE * limits.gap, LEAST_GAP)
        self._obstacle, self._offering = NO_TIME, threading.Lock()

    @property
    def bound(self) -> float:
        return self._best.bound

    @property
    def goal(self) -> float:
        """The bound that is enough."""
        return self.search.best.mse * (1.0 - self._gap)

    @property
    def finished(self) -> bool:
        return self.bound >= min(self.goal, self.search.best.mse * (1.0 - self.limits.gap))

    def certificate(self) -> Certificate | None:
        return self._best.write()

    def keep(self, proof: Proof, clock: Clock) -> None:
        if proof.bound > self.bound or not self.trace:
            self._best = proof._replace(write=cache(proof.write))
        self.trace.append(TracePoint(self.nodes, clock.elapsed(), None, self.bound))

    def run(self, prover: Prover, clock: Clock, most_work: float = math.inf) -> float:
        """Give a prover ever higher targets, while they can still be met. Returns its work."""
        clock, schedule = clock.share(1.0 - WRITING), Schedule(prover.pace, self._gap)
        task = self._task(self.goal, clock, most_work, None)
        self._obstacle, work = NO_TIME if most_work == math.inf else ITERATION_LIMIT, 0.0
        while not (self.finished or clock.expired()):
            whole, upper = self._task(self.goal, clock, most_work - work, task), self._upper()
            if not (plan := schedule.next(1.0 - self.bound / upper, whole.work_left())):
                break
            own = clock.share(DIRECT) if schedule.is_direct else clock
            task = self._task(upper * (1.0 - plan.gap), own, min(plan.work, whole.most_work), task)
            proof, before = prover.prove(task), self.bound
            work, self.nodes = work + task.work, self.nodes + task.nodes
            self.keep(proof, clock)
            if proof.bound < min(upper * (1.0 - plan.gap), self.goal):
                schedule.record(Trial(plan.gap, proof.needed or UNKNOWN_NEED * task.work), False)
            if before < proof.bound >= task.target:
                schedule.record(Trial(1.0 - proof.bound / self._upper(), task.work), True)
            may_pass = proof.obstacle == PRECISION_LIMIT and schedule.misses < MOST_MISSES
            if proof.obstacle and not may_pass:
                self._obstacle = proof.obstacle
                break
        self.certificate()  # now, since it takes time and frees the prover's memory
        return work

    def stop(self, clock: Clock) -> str:
        """Why the bound is no higher."""
        if self.bound >= self._upper() * (1.0 - self.limits.gap):
            return GAP_REACHED
        if self.finished:
            return PRECISION_LIMIT
        return clock.reason() if clock.expired() else self._obstacle

    def show(self, bound: float = 0.0) -> None:
        show_progress(self._upper(), max(self.bound, bound))

    def _upper(self) -> float:
        return self.search.best.mse

    def _task(self, target: float, clock: Clock, most_work: float, last: Task | None) -> Task:
        # A limit on work is met repeatably by one thread only.
        threads = 1 if self.limits.iterations else self.limits.threads
        task = Task(self.search.problem, self.search.best, target, clock, most_work, threads)
        task.on_progress, task.offer = self.show, partial(self._offer, task)
        if last:
            task.earlier_work = last.earlier_work + last.work
            task.earlier_seconds = last.earlier_seconds + last.seconds
        return task

    def _offer(self, task: Task, m: Complexes, bits: Ints, alarm: Ints) -> None:
        with self._offering:
            self.search.offer_receiver(m, bits, alarm)
            task.target = min(task.target, self.goal)
