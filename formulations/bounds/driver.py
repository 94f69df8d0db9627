"""Raising the bound for as long as the limits allow, with whichever prover is given."""

import math
import threading
from collections.abc import Callable
from functools import cache, partial

from aircran import Answer, Design, Limits, TracePoint
from aircran.arrays import Complexes, Ints
from aircran.method import GAP_REACHED, ITERATION_LIMIT
from aircran.progress import checkpoint

from ..running.clock import Clock
from ..running.stopping import NO_TIME, PRECISION_LIMIT, gap_to_prove, show_progress
from ..search.annealing import Search
from .contract import Proof, Prover, Task
from .schedule import Schedule, Trial

LEAST_GAP = 1e-7  # under which rounding would keep a tree from closing
WRITING = 0.02  # of the time, kept for writing the certificate
DIRECT = 0.9  # of the time, at most, for a task that aims straight at the goal
UNKNOWN_NEED = 2.0  # times the work spent on a target that was missed, if the prover cannot tell
MOST_MISSES = 3  # in a row, before a node that cannot be raised is taken to be the limit
TRACED = 0.02  # of the gap: a gain within a task that is worth a point of the trace


class Driver:
    """It takes its designs from a search, and offers the search those that a prover finds."""

    def __init__(
        self,
        search: Search,
        limits: Limits,
        clock: Clock,
        design: Callable[[], Design | None] = lambda: None,
    ) -> None:
        """`clock` is that of the whole run, and `design` gives the one that an answer states."""
        self.search, self.limits, self.nodes, self.trace = search, limits, 0, list[TracePoint]()
        self._clock, self._design = clock, design
        self._best, self._gap = Proof(0.0, lambda: None), gap_to_prove(limits.gap, LEAST_GAP)
        self._obstacle, self._offering = NO_TIME, threading.Lock()

    @property
    def bound(self) -> float:
        return self._best.bound

    @property
    def goal(self) -> float:
        """The bound that a prover aims at in the end."""
        return self.search.best.mse * (1.0 - self._gap)

    @property
    def finished(self) -> bool:
        return self.bound >= self.goal or self._gap_of(self.bound) <= self.limits.gap

    @property
    def is_blocked(self) -> bool:
        """Whether the last prover met an obstacle of its own, and not a limit of the run."""
        return self._obstacle not in (NO_TIME, ITERATION_LIMIT)

    def keep(self, proof: Proof) -> None:
        if proof.bound >= self.bound:
            self._best = proof._replace(write=cache(proof.write))
        self.trace.append(TracePoint(self.nodes, self._clock.elapsed(), None, self.bound))

    def run(self, prover: Prover, clock: Clock, most_work: float = math.inf) -> float:
        """Give a prover ever higher targets, while they can still be met. Returns its work."""
        clock, schedule = clock.share(1.0 - WRITING), Schedule(prover.pace, self._gap)
        self._obstacle = NO_TIME if most_work == math.inf else ITERATION_LIMIT
        work = seconds = 0.0
        while not (self.finished or clock.expired()):
            task = self._task(clock.share(DIRECT if schedule.is_direct else 1.0), most_work - work)
            task.earlier_work, task.earlier_seconds = work, seconds
            if not (plan := schedule.next(self._gap_of(self.bound), task.work_left())):
                break
            task.target = aimed_at = self.search.best.mse * (1.0 - plan.gap)
            task.most_work = min(plan.work, task.most_work)
            proof = prover.prove(task)
            work, seconds = work + task.work, seconds + task.seconds
            self.nodes += task.nodes
            if proof.bound < min(aimed_at, self.goal):
                schedule.missed(Trial(plan.gap, proof.needed or UNKNOWN_NEED * task.work))
            if proof.bound >= task.target > self.bound:
                schedule.proved(Trial(self._gap_of(proof.bound), task.work))
            self.keep(proof)
            may_pass = proof.obstacle == PRECISION_LIMIT and schedule.misses < MOST_MISSES
            if proof.obstacle and not may_pass:
                self._obstacle = proof.obstacle
                break
        self._best.write()  # now, while there is time for it
        return work

    def answer(self, better: Proof | None = None) -> Answer:
        """With the best proof so far, or with that of a task under way if it is better."""
        proof = better if better and better.bound > self.bound else self._best
        nodes, stop = self.nodes or None, self._stop()
        return Answer(
            self._design(), proof.bound, proof.write(), nodes=nodes, stop=stop, trace=self.trace
        )

    def report(self, task: Task | None = None, bound: float = 0.0) -> None:
        """Tell the user how the run stands. `bound` is what a task under way has proved."""
        if task and self._gap_of(bound) < (1 - TRACED) * self._gap_of(self._last_traced()):
            self.trace.append(
                TracePoint(self.nodes + task.nodes, self._clock.elapsed(), None, bound)
            )
        show_progress(self.search.best.mse, max(self.bound, bound))
        checkpoint(lambda: self.answer(task.so_far() if task and task.so_far else None))

    def _stop(self) -> str:
        if self.finished:
            return GAP_REACHED if self._gap_of(self.bound) <= self.limits.gap else PRECISION_LIMIT
        used_up = self._clock.remaining() < 2 * WRITING * self._clock.elapsed()
        return self._clock.reason() if used_up else self._obstacle

    def _gap_of(self, bound: float) -> float:
        return 1.0 - bound / self.search.best.mse

    def _last_traced(self) -> float:
        return (self.trace[-1].lower_bound or 0.0) if self.trace else 0.0

    def _task(self, clock: Clock, most_work: float) -> Task:
        # A limit on work is met repeatably by one thread only.
        threads = 1 if self.limits.iterations else self.limits.threads
        task = Task(
            self.search.problem, self.search.best, self.goal, clock, most_work, threads, most_work
        )
        task.on_progress, task.offer = partial(self.report, task), partial(self._offer, task)
        return task

    def _offer(self, task: Task, m: Complexes, bits: Ints | None, alarm: Ints) -> None:
        with self._offering:
            self.search.offer_receiver(m, bits, alarm)
            task.target = min(task.target, self.goal)
