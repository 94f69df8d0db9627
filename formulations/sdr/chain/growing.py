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
from typing import NamedTuple

import numpy as np

from aircran import TracePoint

from ...kernels.problem import Problem, closeness
from ...running.clock import Clock
from .blocks import Box, Effort
from .stages import Stage, antennas_of, next_stage, raise_floors

FIRST_FIT, REFIT, AFTER_SPLIT = Effort(0.5, 0.02, 16), Effort(0.1, 0.01, 12), Effort(0.06, 0.015, 9)
STALLED = 0.05  # a round gains less than this share of what is missing to the target
PACE = 0.3  # the share that it should gain where there is nothing to split; the target sinks for it
NEAR_ENOUGH = 1e-3  # to a target that has sunk, relatively
REFITTED = 6  # RRHs, after a split
TRIAL = 16  # splits, before their gain is measured and no longer guessed


class Ambition(NamedTuple):
    upper: float  # a design's MSE
    goal: float  # a bound that would be enough
    boldness: float  # scales the gain that a chain hopes for
    stages: float  # at most
    timed: bool  # whether it plans by the clock too, which makes its course depend on time


class Chain:
    """Its stages hang from `root`. `trace` counts them, with the bound that they prove."""

    def __init__(self, problem: Problem, root: Stage, ambition: Ambition, clock: Clock) -> None:
        self.root, self.target, self.bound = root, ambition.goal, root.value
        self.stages, self.trace = 0, list[TracePoint]()
        self._problem, self._ambition, self._closeness = problem, ambition, closeness(problem)
        self._clock, self._began = clock, clock.elapsed()

    def room(self) -> float:
        """The work that may be done in all, over that done so far. It ends at 1."""
        by_count = self._ambition.stages / max(self.stages, 0.5)
        by_time = 1.0 + self._clock.remaining() / (self._clock.elapsed() - self._began + 1e-9)
        return min(by_count, by_time) if self._ambition.timed else by_count

    def grow(self, report: Callable[[float], None]) -> None:
        stage, order, splits = self._rounds(report), count(), 0
        leaves, start = [(stage.value, next(order), stage)], stage.value
        while self._unfinished() and self.stages + 2 <= self._ambition.stages:
            # The bound grows about with the log of the splits.
            guess = (self._ambition.upper - start) / len(stage.blocks)
            slope = guess if splits < TRIAL else (self.bound - start) / math.log(splits)
            self._sink(1.5 * self._ambition.boldness * slope * (math.log(self.room()) + 0.2))
            if not (children := self._split(leaves[0][2], self._clock)):
                return
            heapq.heappop(leaves)
            for child in children:
                heapq.heappush(leaves, (max(child.value, self.bound), next(order), child))
            splits += 1
            report(self._record(leaves[0][0], 2))

    def _unfinished(self) -> bool:
        enough = self.target * (1.0 if self.target == self._ambition.goal else 1.0 - NEAR_ENOUGH)
        return self.bound < enough and self.room() > 1.0 and not self._clock.expired()

    def _sink(self, hoped_for: float) -> None:
        self.target = min(self.target, self.bound + max(hoped_for, 2 * NEAR_ENOUGH * self.target))

    def _record(self, bound: float, stages: int) -> float:
        self.bound, self.stages = min(max(self.bound, bound), self.target), self.stages + stages
        self.trace.append(TracePoint(self.stages, self._clock.elapsed(), None, self.bound))
        return self.bound

    def _rounds(self, report: Callable[[float], None]) -> Stage:
        """Raise all floors and fit all blocks in turn, until it is time to split."""
        problem, stage, rrhs = self._problem, self.root, [*range(len(self.root.blocks))]
        upper, boldness = self._ambition.upper, self._ambition.boldness
        self._sink(0.7 * boldness * (upper - self.bound))
        while self._unfinished():
            groups = antennas_of(problem, rrhs)
            if self.stages > 1 and not _can_split(stage):
                groups = [*np.concatenate(groups)[:, None]]  # one by one, for higher floors
            raise_floors(problem, stage, groups, self.target, self._clock.share(0.7))
            box = Box(stage.floors(self.target), stage.fewest, stage.most)
            effort = REFIT if self.stages else FIRST_FIT
            if not (child := next_stage(problem, stage, box, rrhs, effort, self._clock)):
                break
            gain, stage.children, stage = child.value - self.bound, [child], child
            report(self._record(child.value, 1))
            missing = self.target - self.bound
            if not _can_split(stage):
                pace = max(PACE / boldness, 1.0 / self.room())
                self._sink(missing - min(max(pace * missing - gain, 0.0), 0.9 * missing))
            elif gain < STALLED * missing:
                break
            else:
                share = 0.1 + 1.5 * math.log(max(self.room(), 1.0)) / len(rrhs)
                self._sink(boldness * share * (upper - self.bound))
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
            stage.split, stage.children = split, children
        return stage.children


def _can_split(stage: Stage) -> bool:
    return any(block.split for block in stage.blocks)
