"""One tree, grown best first to prove a task's target.

If it looks like needing a little more work than it may take, the target sinks, and it ends in time
with a weaker bound. If it is soon seen to be far too large, it is given up.
"""

import heapq
import itertools
import threading
from functools import partial
from typing import NamedTuple

import numpy as np

from aircran.arrays import Ints

from ...running.stopping import MEMORY_LIMIT, PRECISION_LIMIT
from ..contract import Proof, Task
from . import settings
from .box import HIGH, Layout, root_box
from .certificate import proved_bound, write_certificate
from .forecast import Processed, Subtrees, fit_subtrees
from .node import Branch, NodeSolver, OpenNode
from .relaxation import Relaxation


class Waiting(NamedTuple):
    bound: float
    order: int
    parent: int  # its place among the processed nodes, or -1
    node: OpenNode


class Tree:
    def __init__(
        self, layout: Layout, task: Task, most_bytes: float, expected: Subtrees | None = None
    ) -> None:
        """`expected` is what earlier trees have shown of the work below a node."""
        box = root_box(layout, task.target)
        self.root, self.weights = Branch(), box[layout.weights, HIGH].copy()
        self._layout, self._task, self._expected = layout, task, expected
        self._tolerance = settings.TOLERANCE * abs(task.design.mse - task.target)
        self._order, self._busy, self._processed = (
            itertools.count(),
            dict[int, float](),
            list[Processed](),
        )
        self._open = [
            Waiting(0.0, next(self._order), -1, OpenNode(self.root, box, 0.0, None, {}, ()))
        ]
        self._most_bytes = most_bytes
        self._bytes = self._next_look = self._next_design = 0.0
        self._needed: float | None = None  # once it is given up
        self._obstacle: str | None = None
        self._changed = threading.Condition()

    def grow(self, relaxation: Relaxation, alarm: Ints) -> None:
        """Until no node is open. Several threads may do so, each with its own solver."""
        task = self._task
        while taken := self._take(alarm):
            before, target = relaxation.work, task.target
            children = NodeSolver(relaxation, taken.node, target, self._tolerance, alarm).run()
            processed = Processed(taken.parent, target - taken.bound, relaxation.work - before)
            with self._changed:
                self._enter(taken, processed, children, cut_short=bool(alarm[0]))
                self._changed.notify_all()
            if task.work >= self._next_design and not alarm[0]:
                self._next_design = task.work + settings.DESIGN_EVERY
                task.offer(relaxation.receiver(), None, alarm)

    def proof(self) -> Proof:
        bound = min(proved_bound(self.root), self._task.target)
        write = partial(write_certificate, self._layout, self.weights, self.root, bound)
        return Proof(bound, write, self._needed, self._obstacle)

    def subtrees(self) -> Subtrees | None:
        return fit_subtrees(self._processed)

    def _take(self, alarm: Ints) -> Waiting | None:
        with self._changed:
            while not (alarm[0] or self._needed) and (self._work_left() > 0 or not self._processed):
                if self._open and self._open[0].bound < self._task.target:
                    taken = heapq.heappop(self._open)
                    self._busy[taken.order] = taken.bound
                    return taken
                if not self._busy:
                    break
                self._changed.wait()
        return None

    def _enter(
        self, taken: Waiting, processed: Processed, children: list[OpenNode], cut_short: bool
    ) -> None:
        task, branch = self._task, taken.node.branch
        for node in children:
            heapq.heappush(
                self._open, Waiting(node.bound, next(self._order), len(self._processed), node)
            )
        self._processed.append(processed)
        numbers = sum(each.proofs.size for each in branch.rounds)
        self._bytes += settings.NODE_BYTES + settings.NUMBER_BYTES * numbers
        if not cut_short:
            del self._busy[taken.order]
            if not children and (reached := max(taken.bound, branch.value)) < task.target:
                task.target, self._obstacle = (
                    reached,
                    PRECISION_LIMIT,
                )  # nothing can raise this node
        bound = min([task.target, *self._busy.values(), *(each.bound for each in self._open[:1])])
        task.advance(processed.work, 1, bound)
        if task.work >= self._next_look and self._open and not cut_short:
            self._keep_to_the_work()

    def _work_left(self) -> float:
        """What the task allows, and what memory does."""
        work, allowed = self._task.work, self._task.work_left()
        by_memory = (self._most_bytes - self._bytes) * (work + 1.0) / (self._bytes + 1.0)
        if by_memory < min(allowed, work):
            self._obstacle = MEMORY_LIMIT
        return min(allowed, by_memory)

    def _keep_to_the_work(self) -> None:
        task, left = self._task, max(self._work_left(), 0.0)
        self._next_look = task.work + settings.LOOK_EVERY * min(left, task.work)
        spent = task.work / (task.work + left)
        if spent < settings.JUDGED_FROM or (spent < 0.5 and len(self._open) < settings.FEWEST_OPEN):
            return
        bounds, usual = np.array([each.bound for each in self._open]), task.work / task.nodes
        blind = Subtrees(usual, usual / (settings.BLIND_MISSING * self._tolerance) ** 2, 2.0)
        subtrees = self._expected or blind
        needed = subtrees.work(task.target - bounds)
        if spent < settings.SINKS_FROM:
            if self._expected and needed > settings.FAR_TOO_LARGE * left:
                self._needed = task.work + needed
        elif needed > left and (self._expected or spent > settings.SINKS_BLIND_FROM):
            fitting = subtrees.target_for(left, bounds, task.target)
            task.target -= settings.SINKING * (task.target - fitting)
