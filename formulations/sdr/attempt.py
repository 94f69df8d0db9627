"""One tree, grown best first to prove a target.

What is deduced under a target also holds under a lower one. So if the tree looks like outgrowing
its allowance a little, the target sinks, and the tree ends in time with a weaker bound. If it is
soon seen to be far too large, it is given up.
"""

import heapq
import itertools
import threading
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from aircran.arrays import Ints

from .box import HIGH, Layout, root_box
from .forecast import Subtrees, fit_subtrees
from .knobs import k as kn
from .relaxation import Relaxation
from .visiting import Branch, Open, Visit, root_node

MAX_BYTES = 5e8
NODE_BYTES, NUMBER_BYTES = 9000, 12  # about, for a node and for each number of a cut


class Visited(NamedTuple):
    parent: int  # its place among the visited, or -1
    missing: float  # from the target, before the visit
    effort: float


class Attempt:
    """`allowance` gives the effort that it may still spend, from what it has spent."""

    def __init__(
        self,
        layout: Layout,
        target: float,
        least: float,
        allowance: Callable[[float], float],
        subtrees: Subtrees | None,
    ) -> None:
        self.target, self._least = target, least
        self._allowance, self._subtrees = allowance, subtrees
        root = root_node(layout, root_box(layout, target))
        self.root: Branch = root.branch
        self.weights = root.box[layout.weights, HIGH].copy()
        self.effort, self.stalled, self.full = 0.0, False, False
        self.given_up_at: float | None = None  # the whole effort that was then expected
        self.visited: list[Visited] = []
        self._order, self._busy = itertools.count(), dict[int, float]()
        self._open: list[tuple[float, int, int, Open]] = [(0.0, next(self._order), -1, root)]
        self._bytes, self._next_look = 0.0, 0.0
        self._changed = threading.Condition()

    @property
    def bound(self) -> float:
        with self._changed:
            return min([self.target, *self._busy.values(), *(each[0] for each in self._open[:1])])

    def lower_target(self, target: float) -> None:
        with self._changed:
            self.target = min(self.target, target)

    def serve(self, relaxation: Relaxation, after_visit: Callable[[Visit], None], alarm: Ints) -> None:
        """Visit nodes until none is left. Several threads may do so, each with its own solver."""
        while taken := self._take(alarm):
            _, key, parent, node = taken
            visit, before = Visit(relaxation, node, self.target, self._least, alarm), relaxation.effort
            sides = visit.run()
            visited = Visited(parent, visit.target - node.bound, relaxation.effort - before)
            with self._changed:
                self._enter(node, visited, sides, bool(alarm[0]))
                if not alarm[0]:
                    del self._busy[key]
                self._changed.notify_all()
            after_visit(visit)

    def subtrees(self) -> Subtrees | None:
        """What this tree has shown of the effort below a node."""
        efforts = [each.effort for each in self.visited]
        for index in range(len(efforts) - 1, 0, -1):
            efforts[self.visited[index].parent] += efforts[index]
        missing = np.array([each.missing for each in self.visited])
        return fit_subtrees(missing[1:], np.array(efforts[1:]))

    def _take(self, alarm: Ints) -> tuple[float, int, int, Open] | None:
        with self._changed:
            while not alarm[0] and not self.given_up_at and (self._left() > 0.0 or not self.visited):
                if self._open and self._open[0][0] < self.target:
                    taken = heapq.heappop(self._open)
                    self._busy[taken[1]] = taken[0]
                    return taken
                if not self._busy:
                    break
                self._changed.wait(0.02)
        return None

    def _enter(self, node: Open, visited: Visited, sides: list[Open], cut_short: bool) -> None:
        for each in sides:
            heapq.heappush(self._open, (each.bound, next(self._order), len(self.visited), each))
        self.visited.append(visited)
        self.effort += visited.effort
        self._bytes += NODE_BYTES + NUMBER_BYTES * sum(r.proofs.size for r in node.branch.rounds)
        reached = max(node.bound, node.branch.value)
        if not (sides or cut_short) and reached < self.target:  # nothing can raise this node
            self.target, self.stalled = reached, True
        if self.effort >= self._next_look:
            self._steer()

    def _left(self) -> float:
        """The effort that time, work and memory still allow."""
        by_memory = (MAX_BYTES - self._bytes) * (self.effort + 1.0) / (self._bytes + 1.0)
        allowed = self._allowance(self.effort)
        self.full = self.full or by_memory < min(allowed, 0.3 * self.effort)
        return min(allowed, by_memory)

    def _steer(self) -> None:
        """Sink the target part of the way to one whose open nodes fit into what is left."""
        left = max(self._left(), 0.0)
        self._next_look = self.effort + max(0.1 * min(left, self.effort), 0.004 * self.effort)
        spent = self.effort / (self.effort + left)
        if spent < kn("st0", 0.06) or len(self._open) < 8 and spent < 0.5 or not self._open:
            return
        bounds = np.array([each[0] for each in self._open])
        visit = float(np.median([each.effort for each in self.visited[-200:]]))
        subtrees = self._subtrees or Subtrees(visit, 0.5 * visit / (15.0 * self._least) ** 2, 2.0)
        low, high = float(bounds[0]), self.target
        if kn("trace", 0):
            print(f"   spent {spent:.2f} open {len(bounds)} T {self.target:.5f} L {low:.5f} need/left {subtrees.effort(high - bounds) / (left+1):.2f}")
        needed = subtrees.effort(high - bounds)
        if spent < kn("st1", 0.3):
            if needed > kn("gu", 1.8) * left and self._subtrees:
                self.given_up_at = self.effort + needed
            return
        if needed * kn("cau", 1) <= left:
            return
        for _ in range(20):
            middle = 0.5 * (low + high)
            low, high = (middle, high) if subtrees.effort(middle - bounds) * kn("cau", 1) <= left else (low, middle)
        self.target -= (kn("damp", 0.25) + kn("damp2", 0.25) * spent**3) * (self.target - low)
