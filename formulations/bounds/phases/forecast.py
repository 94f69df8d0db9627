"""How much work some open nodes would take, and which target the work suffices for.

A beam of weighted nodes goes down their tree a level at a time, and is thinned at random.
"""

import math
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from aircran.arrays import Floats, Ints

from ..contract import Task
from . import settings
from .nodes.storage import Nodes, Tree
from .nodes.visiting import visit_all


class Cost(NamedTuple):
    """A target, and the work that it takes."""

    target: float
    work: float


class Forecaster:
    def __init__(
        self, task: Task, trees: list[Tree], heed: Callable[[Tree, Ints], None], seed: int
    ) -> None:
        """There is a `Tree` for each thread. `heed` counts its work, and may lower the target."""
        self._task, self._trees, self._heed = task, trees, heed
        self._randoms = np.random.default_rng(seed).spawn(len(trees))

    def forecast(self, nodes: Nodes, target: float, width: int) -> Cost:
        """The mean of a beam from each thread."""
        pairs = zip(self._trees, self._randoms, strict=True)
        beams = (partial(self._beam, *pair, nodes, target, width) for pair in pairs)
        work = float(np.mean(self._task.clock.watch(*beams)))
        return Cost(min(target, self._task.target), max(work, 1.0))

    def affordable(self, nodes: Nodes, low: Cost, high: Cost, work: float, width: int) -> float:
        """The target between two others that takes so much work, by false position."""
        for _ in range(settings.FORECASTS):
            if not low.work < work < high.work:
                break
            found = self.forecast(nodes, _between(low, high, work), width)
            low, high = (found, high) if found.work <= work else (low, found)
            if work / settings.NEAR < found.work < work * settings.NEAR:
                break
        return _between(low, high, work)

    def _beam(
        self,
        tree: Tree,
        random: np.random.Generator,
        nodes: Nodes,
        target: float,
        width: int,
        alarm: Ints,
    ) -> float:
        rows, weights, total = np.arange(len(nodes.heads)), np.ones(len(nodes.heads)), 0.0
        while len(rows) and not alarm[0] and (target := min(target, self._task.target)) > 0.0:
            chances = _chances(weights, 1.0 - nodes.heads["bound"][rows] / target, width)
            marks = np.floor(np.cumsum(np.append(random.random(), chances)))
            kept = np.flatnonzero(np.diff(marks))[:width]
            tree.hold(nodes.at(rows[kept]))
            was_split, work = np.zeros(len(kept), bool), np.zeros(len(kept))
            visit_all(tree, target, was_split, work, alarm)
            tree.tally["work"] += settings.LEVEL_WORK
            tree.tally["proved"] = math.inf  # only the real tree's leaves count
            self._heed(tree, alarm)
            tree.clear_log()
            weights, parents = weights[kept] / chances[kept], np.flatnonzero(was_split)
            total += float(weights @ work)
            nodes = Nodes(tree.heads, tree.devices, tree.inverses)
            rows, weights = np.append(parents, len(kept) + parents), np.tile(weights[parents], 2)
        return total


def _chances(weights: Floats, gaps: Floats, width: int) -> Floats:
    """Of staying in the beam: in proportion to the work that a node is likely to stand for."""
    if len(weights) <= width:
        return np.ones(len(weights))
    sizes = weights * (np.maximum(gaps, 0.0) + settings.EVEN_GAP) ** settings.GAP_POWER
    chances: Floats = np.minimum(width * sizes / sizes.sum(), 1.0)
    return chances


def _between(low: Cost, high: Cost, work: float) -> float:
    """The work grows about exponentially with the target."""
    if work >= high.work or low.target >= high.target:
        return high.target
    if work <= low.work:
        return low.target
    share = math.log(work / low.work) / math.log(high.work / low.work)
    return low.target + share * (high.target - low.target)
