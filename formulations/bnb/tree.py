"""The tree as a whole: a pool of boxes, proved to ever higher levels.

The pool is grown best first. Then each pass dives below every box until its bound reaches a level,
and forgets the nodes. So memory is fixed, threads share nothing but a queue, and a run that is
stopped keeps the last level as its bound.
"""

import heapq
import math
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from aircran.arrays import Ints

from ..kernels.problem import Point, Problem, of_devices, top_classes
from ..points import anchor_device
from ..running.clock import Clock
from .box import Box, root_box
from .dive import Incumbent, dive, make_stack
from .workspace import Model, make_model, make_workspace, table_shape

POOL = 512  # boxes
# Past these sizes there is no tree: one node, which cannot be stopped, would take too long.
MAX_DEVICES = 256
MAX_TABLE = 2_000_000  # cells of the knapsack over one RRH's bits
NEGLIGIBLE = 1e-3  # of the gap: a class of bits with so little noise stands for all above it
DEAD = 1e-24  # total gain under which a device is left out, and costs 1 less DEAD_ALLOWANCE
DEAD_ALLOWANCE = 1e-10


@dataclass(order=True)
class Subtree:
    bound: float
    box: Box = field(compare=False)
    nodes: int = field(default=0, compare=False)  # in the last pass


class Diver:
    """The memory of one thread."""

    def __init__(self, model: Model, gap: float) -> None:
        self.model, self.gap = model, gap
        self.work, self.stack = make_workspace(model), make_stack(model)
        count = model.g.shape[1]
        self.incumbent = Incumbent(
            np.full(1, np.inf), np.zeros(count, complex), np.ones(count, np.int64)
        )
        self.nodes = 0

    def explore(
        self, subtree: Subtree, level: float, most: int, alarm: Ints
    ) -> tuple[list[Subtree], float]:
        """The boxes left open below a subtree, and a bound for the rest of it."""
        devices, antennas, bounds = self.stack.devices, self.stack.antennas, self.stack.bounds
        (devices[0], antennas[0]), bounds[0] = subtree.box, subtree.bound
        subtree.nodes, left, closed = dive(
            self.model, self.work, self.stack, self.incumbent, level, self.gap, most, alarm
        )
        self.nodes += subtree.nodes
        boxes = (Box(devices[i].copy(), antennas[i].copy()) for i in range(left))
        return [Subtree(bounds[i], box) for i, box in enumerate(boxes)], closed


class Tree:
    """Values outside are MSEs of the whole problem; inside, dead devices do not count."""

    def __init__(self, problem: Problem, start: Point, gap: float, threads: int) -> None:
        alive = problem.gamma.sum(axis=1) > DEAD
        live = of_devices(problem, alive)
        self._offset = float(np.count_nonzero(~alive)) * (1.0 - DEAD_ALLOWANCE)
        top = top_classes(live, NEGLIGIBLE * gap)
        model = make_model(live, top, self._offset)
        self._gap, self._upper = gap, start.mse - self._offset
        self._pool: list[Subtree] = []
        self._divers: list[Diver] = []
        self._closed = 0.0  # a bound for all that is not in the pool
        fits = len(live.g) <= MAX_DEVICES and math.prod(table_shape(model)) <= MAX_TABLE
        if alive.any() and fits:
            start = start._replace(b=start.b[alive])
            root = root_box(top, start, anchor_device(live, start))
            self._pool, self._closed = [Subtree(0.0, root)], math.inf
            self._divers = [Diver(model, gap) for _ in range(threads)]

    @property
    def nodes(self) -> int:
        return sum(diver.nodes for diver in self._divers)

    @property
    def bound(self) -> float:
        return float(self._offset + min([self._closed, *(each.bound for each in self._pool)]))

    @property
    def goal(self) -> float:
        """The bound that would prove the incumbent."""
        return (self._offset + self._upper) * (1.0 - self._gap)

    @property
    def finished(self) -> bool:
        return all(each.bound >= self._target() for each in self._pool)

    def improve(self, mse: float) -> None:
        """Learn of a better design."""
        self._upper = min(self._upper, mse - self._offset)

    def discovery(self) -> Incumbent | None:
        """The best design that nodes have found since the last call, if it beats the incumbent."""
        best = min((d.incumbent for d in self._divers), key=lambda i: i.mse[0], default=None)
        if best is None or not best.mse[0] < self._upper:
            return None
        self._upper = float(best.mse[0])
        return best

    def grow(self, most: float, alarm: Ints) -> None:
        """Split the box with the least bound until the pool is full."""
        while 0 < len(self._pool) < POOL and self.nodes < most and not alarm[0]:
            diver = self._briefed(self._divers[0])
            children, closed = diver.explore(heapq.heappop(self._pool), math.inf, 1, alarm)
            self._closed = min(self._closed, closed)
            for child in children:
                heapq.heappush(self._pool, child)

    def prove(self, level: float, most: float, clock: Clock, show: Callable[[], None]) -> None:
        """One pass. The largest subtrees go first, so that threads end together."""
        level = math.inf if level >= self.goal else level - self._offset
        wanted = (each for each in self._pool if each.bound < min(level, self._target()))
        queue = deque(sorted(wanted, key=lambda each: (-each.nodes, each.bound)))
        # A limit on nodes is met exactly, and so repeatably, by one thread only.
        divers = self._divers if most == math.inf else self._divers[:1]
        tasks = (partial(self._serve, diver, queue, level, most) for diver in divers)
        clock.watch(*tasks, meanwhile=show)

    def _serve(
        self, diver: Diver, queue: deque[Subtree], level: float, most: float, alarm: Ints
    ) -> None:
        while not alarm[0] and self.nodes < most:
            try:
                subtree = queue.popleft()
            except IndexError:
                return
            allowed = int(min(most - self.nodes, 2**62))
            left, closed = self._briefed(diver).explore(subtree, level, allowed, alarm)
            subtree.bound = max(subtree.bound, min([closed, *(each.bound for each in left)]))

    def _briefed(self, diver: Diver) -> Diver:
        diver.incumbent.mse[0] = min(diver.incumbent.mse[0], self._upper)
        return diver

    def _target(self) -> float:
        return self._upper - self._gap * (self._upper + self._offset) * (1.0 + 1e-6)
