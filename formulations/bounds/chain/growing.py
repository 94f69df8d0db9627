"""One chain: deductions from "MSE <= target", first for all designs and then for parts of them.

Under that assumption antennas are loud, so their quantisation noise is high, so devices must send
harder, so antennas are louder still. Once that gains little, the part with the lowest bound is
split on an antenna's bits, again and again. If all parts reach L, then min(target, L) holds without
the assumption. A lower target gives higher floors, so it sinks as it becomes clear what L will be.
"""

import heapq
import math
from functools import partial
from itertools import count

import numpy as np

from ...kernels.problem import closeness
from ..contract import Proof, Task
from . import settings
from .blocks import Box
from .certificate import proved_bound, write_certificate
from .stages import Stage, antennas_of, next_stage, raise_floors


class Chain:
    """Its stages hang from `root`. `boldness` scales the gain that it hopes for."""

    def __init__(self, task: Task, root: Stage, boldness: float) -> None:
        self.root, self.bound = root, root.value
        self._task, self._goal, self._boldness = task, task.target, boldness
        self._closeness = closeness(task.problem)

    def grow(self) -> None:
        stage, order, splits = self._rounds(), count(), 0
        leaves, start = [(stage.value, next(order), stage)], stage.value
        while self._unfinished() and self._task.work + 2 <= self._task.most_work:
            # The bound grows about with the log of the splits.
            guess = (self._task.design.mse - start) / len(stage.blocks)
            slope = guess if splits < settings.TRIAL else (self.bound - start) / math.log(splits)
            self._sink(
                settings.HOPE_BY_LOG
                * self._boldness
                * slope
                * (math.log(self._room()) + settings.SPARE_LOG)
            )
            if not (children := self._split(leaves[0][2])):
                return
            heapq.heappop(leaves)
            for child in children:
                heapq.heappush(leaves, (max(child.value, self.bound), next(order), child))
            splits += 1
            self._record(leaves[0][0], 2)

    def proof(self) -> Proof:
        problem, target = self._task.problem, self._task.target
        bound = min(proved_bound(self.root), target)
        return Proof(bound, partial(write_certificate, problem, self.root, target, bound))

    def _room(self) -> float:
        """The work that may be done in all, over that done so far. It ends at 1."""
        task = self._task
        return min(task.work + task.work_left(), settings.MAX_STAGES) / max(task.work, 0.5)

    def _unfinished(self) -> bool:
        target = self._task.target
        enough = target * (1.0 if target == self._goal else 1.0 - settings.NEAR_ENOUGH)
        return self.bound < enough and self._room() > 1.0 and not self._task.clock.expired()

    def _sink(self, hoped_for: float) -> None:
        task = self._task
        task.target = min(
            task.target, self.bound + max(hoped_for, 2 * settings.NEAR_ENOUGH * task.target)
        )

    def _record(self, bound: float, stages: int) -> None:
        self.bound = min(max(self.bound, bound), self._task.target)
        self._task.advance(stages, stages, self.bound)

    def _rounds(self) -> Stage:
        """Raise all floors and fit all blocks in turn, until it is time to split."""
        task, stage, rrhs = self._task, self.root, [*range(len(self.root.blocks))]
        problem, upper, boldness = task.problem, task.design.mse, self._boldness
        self._sink(settings.FIRST_HOPE * boldness * (upper - self.bound))
        while self._unfinished():
            groups = antennas_of(problem, rrhs)
            if task.work > 1 and not _can_split(stage):
                groups = [*np.concatenate(groups)[:, None]]  # one by one, for higher floors
            raise_floors(
                problem, stage, groups, task.target, task.clock.share(settings.FLOORS_SHARE)
            )
            box = Box(stage.floors(task.target), stage.fewest, stage.most)
            accuracy = settings.REFIT if task.work else settings.FIRST_FIT
            if not (child := next_stage(problem, stage, box, rrhs, accuracy, task.clock)):
                break
            gain, stage.children, stage = child.value - self.bound, [child], child
            self._record(child.value, 1)
            missing = task.target - self.bound
            if not _can_split(stage):
                pace = max(settings.PACE / boldness, 1.0 / self._room())
                self._sink(
                    missing - min(max(pace * missing - gain, 0.0), settings.MOST_SINKING * missing)
                )
            elif gain < settings.STALLED * missing:
                break
            else:
                share = settings.LEAST_HOPE + settings.HOPE_BY_LOG * math.log(
                    max(self._room(), 1.0)
                ) / len(rrhs)
                self._sink(boldness * share * (upper - self.bound))
        return stage

    def _split(self, stage: Stage) -> list[Stage]:
        """Both children, or none. They refit the RRHs that are near, weighty or long unchanged."""
        promises = np.array([block.split.promise if block.split else 0 for block in stage.blocks])
        if not (split := stage.blocks[rrh := int(promises.argmax())].split):
            return []
        scores = self._closeness[rrh] ** 2 * np.sqrt((1 + stage.ages) * (promises + 1e-300))
        scores[rrh] = np.inf
        rrhs = np.argsort(-scores)[: settings.REFITTED].tolist()
        problem, clock = self._task.problem, self._task.clock
        raise_floors(problem, stage, antennas_of(problem, [rrh]), self._task.target, clock)
        floors, at = stage.floors(self._task.target), np.arange(len(stage.most)) == split.antenna
        low = Box(floors, stage.fewest, np.where(at, split.bits, stage.most))
        high = Box(floors, np.where(at, split.bits + 1, stage.fewest), stage.most)
        sides = (
            next_stage(problem, stage, box, rrhs, settings.AFTER_SPLIT, clock)
            for box in (low, high)
        )
        if len(children := [*filter(None, sides)]) == 2:
            stage.split, stage.children = split, children
        return stage.children


def _can_split(stage: Stage) -> bool:
    return any(block.split for block in stage.blocks)
