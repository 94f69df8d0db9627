"""Forecasting the work that a tree's open nodes will take."""

from typing import NamedTuple

import numpy as np

from aircran.arrays import Floats

POWERS = np.linspace(1.0, 5.0, 17)  # that a fit chooses from
FEWEST_NODES = 6  # for a fit
BISECTIONS = 20


class Processed(NamedTuple):
    parent: int  # its place in the list, or -1
    missing: float  # from the target, at the start
    work: float


class Subtrees(NamedTuple):
    """The work below a node grows as a power of what its bound misses of the target."""

    least: float  # for the node itself
    scale: float
    power: float

    def work(self, missing: Floats) -> float:
        return float(np.sum(self.least + self.scale * missing[missing > 0.0] ** self.power))

    def target_for(self, work: float, bounds: Floats, highest: float) -> float:
        """The target that nodes with these bounds reach with this work."""
        low, high = min(float(bounds.min()), highest), highest
        for _ in range(BISECTIONS):
            middle = 0.5 * (low + high)
            low, high = (middle, high) if self.work(middle - bounds) <= work else (low, middle)
        return low


def fit_subtrees(nodes: list[Processed]) -> Subtrees | None:
    """From a finished tree, if it has enough nodes. The root is unlike the others."""
    totals = [each.work for each in nodes]
    for index in range(len(nodes) - 1, 0, -1):
        totals[nodes[index].parent] += totals[index]
    pairs = [(each.missing, total) for each, total in zip(nodes, totals, strict=True)]
    if len(known := [pair for pair in pairs[1:] if pair[0] > 0.0]) < FEWEST_NODES:
        return None
    missing, work = np.transpose(known)
    least = float(np.quantile(work, 0.1))
    above, logs = np.maximum(work - least, 0.0), np.log(missing / missing.max())
    # A Poisson regression, which unlike one on logarithms gets the sum right.
    sums = np.exp(np.outer(POWERS, logs)).sum(axis=1)
    power = float(POWERS[(POWERS * (above @ logs) - above.sum() * np.log(sums)).argmax()])
    return Subtrees(least, float(above.sum() / np.sum(missing**power)), power)
