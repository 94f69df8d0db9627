"""One chain: deductions from "MSE <= target", first for all designs and then for parts of them.

Under that assumption antennas are loud, so their quantisation noise is high, so devices must send
harder, so antennas are louder still. Once that gains little, the part with the lowest bound is
split on an antenna's bits, again and again. If all parts reach L, then min(target, L) holds without
the assumption. A lower target gives higher floors, so it sinks as it becomes clear what L will be.
"""

import heapq
import math
from collections.abc import Callable
from itertools import count

import numpy as np

from ...clock import Clock
from ...kernels.problem import Problem, closeness
from .blocks import Box, Effort
from .stages import Stage, antennas_of, next_stage, raise_floors

FIRST_FIT, REFIT, AFTER_SPLIT = Effort(0.5, 0.02, 16), Effort(0.1, 0.01, 12), Effort(0.06, 0.015, 9)
STALLED = 0.05  # a round gains less than this share of what is missing to the target
PACE = 0.3  # the share that it should gain where there is nothing to split; the target sinks for it
REFITTED = 6  # RRHs, after a split
TRIAL = 16  # splits, before their gain is measured and no longer guessed


class Chain:
    """`boldness` scales the gain that it hopes for. Its stages hang from `root`."""

    def __init__(self, problem: Problem, root: Stage, upper: float, boldness: float) -> None:
        self.root, self.target, self.bound, self.stages = root, upper, root.value, 0
        self._problem, self._upper, self._boldness = problem, upper, boldness
        self._closeness, self._order = closeness(problem), count()

    def grow(self, room: Callable[[], float], clock: Clock, report: Callable[[], None]) -> None:
        """`room` is the work that may be done in all, over that done so far. It ends at 1."""
        stage = self._rounds(room, clock, report)
        leaves, start, splits = [(stage.value, next(self._order), stage)], stage.value, 0
        while self._unfinished(room, clock):
            guess = (self._upper - start) / len(stage.blocks)
            slope = guess if splits < TRIAL else (self.bound - start) / math.log(splits)
            self._sink(1.5 * self._boldness * slope * (math.log(room()) + 0.2))
            if not (children := self._split(leaves[0][2], clock)):
                return
            heapq.heappop(leaves)
            for child in children:
                heapq.heappush(leaves, (max(child.value, self.bound), next(self._order), child))
            self.bound, splits = min(leaves[0][0], self.target), splits + 1
            report()

    def _unfinished(self, room: Callable[[], float], clock: Clock) -> bool:
        return self.bound < self.target * (1.0 - 1e-3) and room() > 1.0 and not clock.expired()

    def _sink(self, hoped_for: float) -> None:
        self.target = min(self.target, self.bound + max(hoped_for, 2e-3 * self.target))

    def _rounds(self, room: Callable[[], float], clock: Clock, report: Callable[[], None]) -> Stage:
        """Raise all floors and fit all blocks in turn, until it is time to split."""
        problem, stage, rrhs = self._problem, self.root, [*range(len(self.root.blocks))]
        self._sink(0.7 * self._boldness * (self._upper - self.bound))
        while self._unfinished(room, clock):
            groups = antennas_of(problem, rrhs)
            if self.stages > 1 and not _can_split(stage):
                groups = [*np.concatenate(groups)[:, None]]  # one by one, for higher floors
            raise_floors(problem, stage, groups, self.target, clock.share(0.7))
            box = Box(stage.floors(self.target), stage.fewest, stage.most)
            effort = REFIT if self.stages else FIRST_FIT
            if not (child := next_stage(problem, stage, box, rrhs, effort, clock)):
                break
            gain, stage.children, stage = child.value - self.bound, [child], child
            self.bound, self.stages = (
                min(max(self.bound, child.value), self.target),
                self.stages + 1,
            )
            report()
            missing = self.target - self.bound
            if not _can_split(stage):
                pace = max(PACE / self._boldness, 1.0 / room())
                self._sink(missing - min(max(pace * missing - gain, 0.0), 0.9 * missing))
            elif gain < STALLED * missing:
                break
            else:
                share = 0.1 + 1.5 * math.log(max(room(), 1.0)) / len(rrhs)
                self._sink(self._boldness * share * (self._upper - self.bound))
        return stage

    def _split(self, stage: Stage, clock: Clock) -> list[Stage]:
        """Both children, or none. They refit the RRHs that are near, weighty or long unchanged."""
        promises = np.array([block.split.promise if block.split else 0 for block in stage.blocks])
        if not (split := stage.blocks[rrh := int(promises.argmax())].split):
            return []
        scores = self._closeness[rrh] ** 2 * np.sqrt((1 + stage.ages) * (promises + 1e-300))
        scores[rrh] = np.inf
        rrhs, problem = np.argsort(-scores)[:REFITTED].tolist(), self._problem
        raise_floors(problem, stage, antennas_of(problem, [rrh]), self.target, clock)
        floors, at = stage.floors(self.target), np.arange(len(stage.most)) == split.antenna
        low = Box(floors, stage.fewest, np.where(at, split.bits, stage.most))
        high = Box(floors, np.where(at, split.bits + 1, stage.fewest), stage.most)
        sides = (next_stage(problem, stage, box, rrhs, AFTER_SPLIT, clock) for box in (low, high))
        if len(children := [*filter(None, sides)]) == 2:
            stage.split, stage.children, self.stages = split, children, self.stages + 2
        return stage.children


def _can_split(stage: Stage) -> bool:
    return any(block.split for block in stage.blocks)
