"""Lowering a task's target to one that its tree can prove."""

import math
import threading
from dataclasses import dataclass

from aircran.arrays import Ints

from ...running.stopping import PRECISION_LIMIT
from ..contract import Task
from . import settings
from .forecast import Cost, Forecaster
from .growing import Growth
from .nodes.storage import Tree
from .relaxed import Relaxed, relaxed_cost

SIZE_LIMIT = "limit on the certificate's size"
UNSEEN_NOISE = "the rest of the gap is noise that the tree of phases does not count"


@dataclass
class Lessons:
    """What one task passes on to the next."""

    tasks: int = 0
    ceiling: float = math.inf  # just under the least cost of a receiver that made no such design
    proved: Cost | None = None  # by the latest whole tree
    fill_per_work: float = 0.0  # as a share of the largest certificate
    work_per_width: float = settings.WORK_PER_WIDTH  # of a beam


class Steering:
    def __init__(self, task: Task, relaxed: Relaxed, trees: list[Tree], lessons: Lessons) -> None:
        self._task, self._relaxed, self._lessons = task, relaxed, lessons
        self._forecaster = Forecaster(task, trees, self.heed, lessons.tasks)
        self._reach = min(settings.REACH * task.most_work, task.work_limit)
        self._overrun = min(settings.OVERRUN * task.most_work, task.work_limit)
        self._fill, self._is_stuck, self._is_full = 0.0, False, False
        self._lock, lessons.tasks = threading.Lock(), lessons.tasks + 1
        self._stay_under(relaxed_cost(task.problem, task.design.m))

    def fit_target(self, growth: Growth) -> float:
        """Lower it until the open nodes fit the work that is left. Returns about that work."""
        task, lessons, nodes = self._task, self._lessons, growth.open_nodes()
        width = settings.FORECAST_SHARE * self._work_left() / lessons.work_per_width / task.threads
        width, before = int(min(max(width, settings.NARROWEST), settings.WIDEST)), task.work
        high = self._forecaster.forecast(nodes, task.target, width)
        if not growth.work:
            lessons.work_per_width = max(task.work - before, 1.0) / (width * task.threads)
        self._stretch_for(high.work)
        work = max(settings.AIM * self._work_left(), settings.LAST_SHARE * growth.work)
        if high.work > work:
            low = Cost(float(nodes.heads["bound"].min()), settings.LEVEL_WORK)
            if lessons.proved and not growth.work and lessons.proved.work < work:
                low = lessons.proved
            target = self._forecaster.affordable(nodes, low, high, work, width)
            task.target = min(task.target, target)
            self._is_full |= self._work_left() < task.work_left()
            task.most_work = self._reach = max(task.most_work, self._overrun)
        return max(work, settings.LEAST_ROUND)

    def learn_from(self, growth: Growth) -> None:
        devices, size = self._relaxed.g.shape
        steps = growth.leaves * (10 + devices / 2 + size**2 * (size + devices) / 400)  # of a check
        self._fill = max(growth.size / settings.MOST_CHARACTERS, steps / settings.MOST_CHECK_STEPS)
        self._lessons.fill_per_work = self._fill / max(growth.work, 1.0)
        if growth.is_closed:
            self._lessons.proved = Cost(self._task.target, max(growth.work, 1.0))

    def heed(self, tree: Tree, alarm: Ints) -> None:
        """Count a thread's work, and lower the target for what it has met."""
        task, tally, basis = self._task, tree.tally[0], self._relaxed.basis
        with self._lock:
            task.advance(float(tally["work"]), int(tally["nodes"]), 0.0)
            tally["work"] = tally["nodes"] = 0
            if tally["cheapest"] < task.target:
                real, imaginary = tree.receiver[0, :, : basis.shape[1]]
                task.offer(basis @ (real + 1j * imaginary), None, alarm)
                self._stay_under(float(tally["cheapest"]))
            if tally["proved"] < task.target:
                task.target, self._is_stuck = float(tally["proved"]), not alarm[0]

    def obstacle(self) -> str | None:
        if self._task.target >= self._lessons.ceiling and not self._task.clock.expired():
            return UNSEEN_NOISE
        return PRECISION_LIMIT if self._is_stuck else SIZE_LIMIT if self._is_full else None

    def _work_left(self) -> float:
        """Also before the certificate is as large as it may be."""
        rate = self._lessons.fill_per_work
        by_size = (1.0 - self._fill) / rate if rate else math.inf
        return max(min(self._task.work_left(), by_size), 0.0)

    def _stretch_for(self, work: float) -> None:
        """Take more work than was planned, if that is likely to end the run."""
        task, planned = self._task, self._task.most_work
        task.most_work = max(min(self._reach, task.work + settings.SPARE * work), planned)
        if work > settings.AIM * self._work_left():
            task.most_work = planned

    def _stay_under(self, cost: float) -> None:
        """The tree would not close at a receiver's cost, and would take long just under it."""
        task, lessons = self._task, self._lessons
        if cost * (1.0 - settings.LEAST_ROOM) < task.target:
            unseen = min(task.design.mse - cost, cost)
            room = max(settings.ROOM * unseen, 2.0 * settings.LEAST_ROOM * cost)
            lessons.ceiling = min(lessons.ceiling, cost - room)
        task.target = min(task.target, lessons.ceiling)
