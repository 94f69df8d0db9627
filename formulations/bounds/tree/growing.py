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

from ..contract import Task
from .box import HIGH, Layout, root_box
from .forecast import Subtrees, fit_subtrees
from .relaxation import Relaxation
from .visiting import Open, Visit, root_node

MAX_BYTES = 4e8
NODE_BYTES, NUMBER_BYTES = 12_000, 16  # about, for a node and for each number of a cut
# Shares of the allowance: a tree is judged from the first on, and its target sinks from the second.
JUDGED_FROM, SINKS_FROM = 0.06, 0.3
SINKS_BLIND_FROM = 0.75  # the same, where no earlier tree has shown what to expect
FAR_TOO_LARGE = 1.8  # times what is left of the allowance


class Waiting(NamedTuple):
    bound: float
    order: int
    parent: int  # its place among the visited, or -1
    node: Open


class Visited(NamedTuple):
    parent: int
    missing: float  # from the target, before the visit
    effort: float


class Attempt:
    """`least` is the finest accuracy worth having, `allowance` gives the effort that may still be
    spent from what has been, and `subtrees` is what earlier trees have shown, if anything."""

    def __init__(
        self,
        layout: Layout,
        task: Task,
        subtrees: Subtrees | None,
    ) -> None:
        self.task, self._least = task, 0.04 * (task.design.mse - task.target)
        self._subtrees = subtrees
        root = root_node(layout, root_box(layout, task.target))
        self.root, self.weights = root.branch, root.box[layout.weights, HIGH].copy()
        self.effort, self.visited = 0.0, list[Visited]()
        self.stalled = self.out_of_memory = False
        self.given_up_at: float | None = None  # the whole effort that was then expected
        self._order, self._busy = itertools.count(), dict[int, float]()
        self._open = [Waiting(0.0, next(self._order), -1, root)]
        self._bytes, self._next_look = 0.0, 0.0
        self._changed = threading.Condition()

    @property
    def bound(self) -> float:
        with self._changed:
            return min([self.task.target, *self._busy.values(), *(w.bound for w in self._open[:1])])

    def serve(
        self, relaxation: Relaxation, after_visit: Callable[[Visit], None], alarm: Ints
    ) -> None:
        """Visit nodes until none is left. Several threads may do so, each with its own solver."""
        while taken := self._take(alarm):
            visit = Visit(relaxation, taken.node, self.task.target, self._least, alarm)
            before, sides = relaxation.effort, visit.run()
            visited = Visited(taken.parent, visit.target - taken.bound, relaxation.effort - before)
            with self._changed:
                self._enter(taken, visited, sides, cut_short=bool(alarm[0]))
                self._changed.notify_all()
            after_visit(visit)

    def close(self) -> Subtrees | None:
        """Forget the open nodes. Returns what this tree has shown of the effort below a node."""
        self._open.clear()
        efforts = [each.effort for each in self.visited]
        for index in range(len(efforts) - 1, 0, -1):
            efforts[self.visited[index].parent] += efforts[index]
        missing = np.array([each.missing for each in self.visited])
        return fit_subtrees(missing[1:], np.array(efforts[1:]))

    def _take(self, alarm: Ints) -> Waiting | None:
        with self._changed:
            while not (alarm[0] or self.given_up_at) and (self._left() > 0.0 or not self.visited):
                if self._open and self._open[0].bound < self.task.target:
                    taken = heapq.heappop(self._open)
                    self._busy[taken.order] = taken.bound
                    return taken
                if not self._busy:
                    break
                self._changed.wait(0.02)
        return None

    def _enter(self, taken: Waiting, visited: Visited, sides: list[Open], cut_short: bool) -> None:
        for node in sides:
            heapq.heappush(
                self._open, Waiting(node.bound, next(self._order), len(self.visited), node)
            )
        self.visited.append(visited)
        self.effort += visited.effort
        self.task.advance(visited.effort, 1, self.bound)
        branch = taken.node.branch
        self._bytes += NODE_BYTES + NUMBER_BYTES * sum(each.proofs.size for each in branch.rounds)
        if cut_short:
            return
        del self._busy[taken.order]
        if not sides and (reached := max(taken.bound, branch.value)) < self.task.target:
            self.task.target, self.stalled = reached, True  # nothing can raise this node
        if self.effort >= self._next_look:
            self._steer()

    def _left(self) -> float:
        """The effort that time, work and memory still allow."""
        by_memory = (MAX_BYTES - self._bytes) * (self.effort + 1.0) / (self._bytes + 1.0)
        allowed = self.task.work_left()
        self.out_of_memory |= by_memory < min(allowed, self.effort)
        return min(allowed, by_memory)

    def _steer(self) -> None:
        left = max(self._left(), 0.0)
        self._next_look = self.effort + max(0.1 * min(left, self.effort), 0.004 * self.effort)
        spent = self.effort / (self.effort + left)
        if spent < JUDGED_FROM or len(self._open) < (8 if spent < 0.5 else 1):
            return
        bounds = np.array([each.bound for each in self._open])
        visit = float(np.median([each.effort for each in self.visited[-200:]]))
        subtrees = self._subtrees or Subtrees(visit, 0.5 * visit / (15.0 * self._least) ** 2, 2.0)
        needed = subtrees.effort(self.task.target - bounds)
        if spent < SINKS_FROM:
            if self._subtrees and needed > FAR_TOO_LARGE * left:
                self.given_up_at = self.effort + needed
        elif needed > left and (self._subtrees or spent > SINKS_BLIND_FROM):
            # Only part of the way, since a lower target also narrows the ranges faster.
            fitting = subtrees.target_for(left, bounds, self.task.target)
            self.task.target -= 0.25 * (1.0 + spent**3) * (self.task.target - fitting)
