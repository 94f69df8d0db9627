"""Growing a tree depth first, with any number of threads."""

import threading
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from aircran.arrays import Ints

from ..contract import Task
from .certificate import Part, pack_log
from .nodes.storage import Nodes, Tree
from .nodes.visiting import dive
from .settings import SLICE


@dataclass
class _Stretch:
    """Some open nodes that follow one another in preorder, and the log that leads up to them."""

    place: tuple[int, ...]  # sorts the stretches into preorder
    nodes: Nodes
    parts: list[Part] = field(default_factory=list)
    given: int = 0  # nodes, to other threads


class Growth:
    def __init__(
        self, task: Task, trees: list[Tree], root: Nodes, heed: Callable[[Tree, Ints], None]
    ) -> None:
        """There is a `Tree` for each thread. `heed` lowers the target for what one has met."""
        self.leaves = self.size = 0  # the size is in characters
        self.work = 0.0
        self._task, self._trees, self._heed = task, trees, heed
        self._stretches = [_Stretch((), root)]
        self._waiting, self._busy, self._turn = self._stretches.copy(), 0, threading.Condition()

    @property
    def is_closed(self) -> bool:
        return not self._waiting

    def open_nodes(self) -> Nodes:
        arrays = zip(*(stretch.nodes for stretch in self._waiting), strict=True)
        return Nodes(*map(np.concatenate, arrays))

    def parts(self) -> list[Part]:
        ordered = sorted(self._stretches, key=lambda stretch: stretch.place)
        return [part for stretch in ordered for part in stretch.parts]

    def grow(self, work: float) -> None:
        """For about so much more work, or until the tree is closed or the clock expires."""
        start, end = self._task.work, self._task.work + work
        self._task.clock.watch(*(partial(self._serve, tree, end) for tree in self._trees))
        self.work += self._task.work - start

    def _serve(self, tree: Tree, end: float, alarm: Ints) -> None:
        while stretch := self._take(end, alarm):
            try:
                tree.hold(stretch.nodes)
                self._work_on(stretch, tree, end, alarm)
            finally:
                with self._turn:
                    stretch.nodes, self._busy = tree.open_nodes, self._busy - 1
                    self._waiting += [stretch] * bool(len(stretch.nodes.heads))
                    self._turn.notify_all()

    def _take(self, end: float, alarm: Ints) -> _Stretch | None:
        with self._turn:
            self._turn.wait_for(lambda: self._waiting or not self._busy)
            if not self._waiting or alarm[0] or self._task.work >= end:
                return None
            self._busy += 1
            return self._waiting.pop()

    def _work_on(self, stretch: _Stretch, tree: Tree, end: float, alarm: Ints) -> None:
        task, tally = self._task, tree.tally[0]
        while tally["height"] and task.work < end and not alarm[0]:
            dive(tree, task.target, min(SLICE, end - task.work), alarm)
            with self._turn:
                self._heed(tree, alarm)
                if self._busy + len(self._waiting) < len(self._trees) and tally["height"] > 1:
                    self._give_away(stretch, tree)
            if tally["leaves"] == len(tree.used):
                self._empty_log(stretch, tree)
        self._empty_log(stretch, tree)

    def _give_away(self, stretch: _Stretch, tree: Tree) -> None:
        """The node nearest the root. It comes after all that stays, and before earlier gifts."""
        nodes, stretch.given = tree.open_nodes, stretch.given + 1
        tree.hold(nodes.at(slice(1, None)))
        self._stretches.append(_Stretch((*stretch.place, -stretch.given), nodes.at(slice(1))))
        self._waiting.append(self._stretches[-1])
        self._turn.notify()

    def _empty_log(self, stretch: _Stretch, tree: Tree) -> None:
        if tree.tally["rows"][0]:
            stretch.parts.append(part := pack_log(tree))
            with self._turn:
                self.size += len(part["data"])
                self.leaves += int(tree.tally["leaves"][0])
            tree.clear_log()
