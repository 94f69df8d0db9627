"""How much work some open nodes would take under each target, judged from a sample of their tree.

A beam of weighted nodes goes down a level at a time, and is thinned at random. A node is needed
under every target above its parent's bound, so one beam serves for all lower targets too.
"""

import math
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from aircran.arrays import Floats, Ints

from ..contract import Task
from .nodes.storage import Nodes, Tree
from .nodes.visiting import visit_all
from .settings import EVEN_GAP, GAP_POWER, LEVEL_WORK, LOOK_BACK


class Curve(NamedTuple):
    """The work that each target would take, up to `top`."""

    targets: Floats  # they rise
    work: Floats  # for a target just above each
    top: float

    @property
    def whole(self) -> float:
        return float(self.work[-1]) if len(self.work) else 0.0

    def target_for(self, work: float) -> float:
        """Beyond the top, the work is taken to go on growing exponentially."""
        if work < self.whole:
            return float(self.targets[np.searchsorted(self.work, work, "right")])
        if not self.whole or work == math.inf:
            return self.top
        rise = self.top - self.target_for(self.whole / LOOK_BACK)
        return self.top + rise * min(math.log(work / self.whole, LOOK_BACK), 1.0)


class Forecaster:
    def __init__(
        self, task: Task, trees: list[Tree], heed: Callable[[Tree, Ints], None], seed: int
    ) -> None:
        """There is a `Tree` for each thread. `heed` counts its work, and may lower the target."""
        self._task, self._trees, self._heed = task, trees, heed
        self._randoms = np.random.default_rng(seed).spawn(len(trees))

    def forecast(self, nodes: Nodes, target: float, width: int, most_work: float) -> Curve:
        """Each thread sends a beam. The curve ends early where the work passes `most_work`."""
        beams = self._task.clock.watch(
            *(
                partial(self._beam, tree, random, nodes, target, width, most_work)
                for tree, random in zip(self._trees, self._randoms, strict=True)
            )
        )
        floors, work, tops = zip(*beams, strict=True)
        return _curve(np.concatenate(floors), np.concatenate(work) / len(beams), min(tops))

    def _beam(
        self,
        tree: Tree,
        random: np.random.Generator,
        nodes: Nodes,
        top: float,
        width: int,
        most_work: float,
        alarm: Ints,
    ) -> tuple[Floats, Floats, float]:
        """For each node met, its parent's bound and the work that it stands for. Also the top."""
        floors, work, total = list[Floats](), list[Floats](), 0.0
        rows, weights = np.arange(len(nodes.heads)), np.ones(len(nodes.heads))
        while len(rows) and not alarm[0]:
            chances = _chances(weights, 1.0 - nodes.heads["bound"][rows] / top, width)
            kept = np.diff(np.floor(np.cumsum(np.append(random.random(), chances)))) > 0.0
            kept &= np.cumsum(kept) <= width
            tree.hold(nodes.at(rows[kept]))
            weights, count = weights[kept] / chances[kept], int(kept.sum())
            floors.append(tree.heads["bound"][:count].copy())
            visit_all(tree, top, was_split := np.zeros(count, bool), own := np.zeros(count), alarm)
            work.append(weights * own)
            tree.tally["work"] += LEVEL_WORK
            tree.tally["proved"] = math.inf  # only the real tree's leaves count
            self._heed(tree, alarm)
            tree.clear_log()
            top = min(top, self._task.target)
            if (total := total + work[-1].sum()) > 2.0 * most_work:
                curve = _curve(np.concatenate(floors), np.concatenate(work), top)
                top, total = min(top, curve.target_for(most_work)), most_work
            parents = np.flatnonzero(was_split & (tree.heads["bound"][:count] < top))
            nodes = Nodes(tree.heads, tree.devices, tree.inverses)
            rows, weights = np.append(parents, count + parents), np.tile(weights[parents], 2)
        return np.concatenate([[], *floors]), np.concatenate([[], *work]), top


def _chances(weights: Floats, gaps: Floats, width: int) -> Floats:
    """Of staying in the beam: in proportion to the work that a node is likely to stand for."""
    if len(weights) <= width:
        return np.ones(len(weights))
    sizes = weights * (np.maximum(gaps, 0.0) + EVEN_GAP) ** GAP_POWER
    chances: Floats = np.minimum(width * sizes / sizes.sum(), 1.0)
    return chances


def _curve(floors: Floats, work: Floats, top: float) -> Curve:
    order = np.argsort(floors)
    order = order[floors[order] < top]
    return Curve(floors[order], np.cumsum(work[order]), top)
