"""Guessing how much effort a proof takes, so that targets can be chosen to fit the time."""

import math
from typing import NamedTuple

import numpy as np

from aircran.arrays import Floats

LEAST_POWER, USUAL_POWER, MOST_POWER = 1.5, 4.0, 25.0  # of 1 / gap
GROWTH = 6.0  # in effort, from one tree to the next
FIRST_EFFORT = 3000.0
OVERRUN = 2.5  # times its planned effort, which a tree may spend


class Subtrees(NamedTuple):
    """The effort below a node grows as a power of what its bound misses of the target."""

    least: float  # one visit
    scale: float
    power: float

    def effort(self, missing: Floats) -> float:
        missing = missing[missing > 0.0]
        return float(np.sum(self.least + self.scale * missing**self.power))

    def target_for(self, effort: float, bounds: Floats, highest: float) -> float:
        """The target that nodes with these bounds reach with this effort."""
        low, high = min(float(bounds.min()), highest), highest
        for _ in range(20):
            middle = 0.5 * (low + high)
            low, high = (middle, high) if self.effort(middle - bounds) <= effort else (low, middle)
        return low


def fit_subtrees(missing: Floats, efforts: Floats) -> Subtrees | None:
    """From the nodes of a finished tree, if there are enough."""
    known = missing > 0.0
    missing, efforts = missing[known], efforts[known]
    if len(missing) < 6:
        return None
    least = float(np.quantile(efforts, 0.1))
    above = np.maximum(efforts - least, 0.0)
    # A Poisson regression, which unlike one on logarithms gets the sum right.
    powers, logs = np.linspace(1.0, 5.0, 17), np.log(missing / missing.max())
    likelihoods = powers * (above @ logs) - above.sum() * np.log(
        np.exp(np.outer(powers, logs)).sum(1)
    )
    power = float(powers[likelihoods.argmax()])
    return Subtrees(least, float(above.sum() / np.sum(missing**power)), power)


class Trial(NamedTuple):
    """A gap, and the effort that a tree took to prove it, would have taken, or may take."""

    gap: float
    effort: float


class Schedule:
    """Chooses each tree's gap, on the view that effort grows as a power of 1 / gap."""

    def __init__(self, goal: float) -> None:
        self.setbacks = 0  # trees in a row that missed their gap
        self._goal, self._trials = goal, list[Trial]()
        self._best: Trial | None = None
        self._roots = 0  # trees that were little more than their root

    def proved(self, trial: Trial, is_root: bool) -> None:
        self._best = trial._replace(effort=max(trial.effort, 1.0))
        self._trials.append(self._best)
        self.setbacks, self._roots = 0, self._roots + 1 if is_root else 0

    def missed(self, trial: Trial) -> None:
        self._trials.append(trial._replace(effort=max(trial.effort, 1.0)))
        self.setbacks += 1

    def next(self, reached: float, left: float) -> Trial | None:
        """From the gap so far and the effort that is left. None if that buys no larger tree."""
        last = self._best.effort if self._best else 0.0
        if left <= 1.2 * last:
            return None
        planned = max(GROWTH * last, FIRST_EFFORT)
        if last and left < math.inf:  # so that the efforts still to come add up to what is left
            trees = max(math.ceil(math.log(left / last, GROWTH) - 0.5), 1)
            planned = 0.8 * left / GROWTH ** (trees - 1)
        gap = 0.6 * reached
        if self._best:
            gap = self._gap_for(self._best, planned)
            if self._gap_for(self._best, min(2.0 * planned, left)) <= self._goal:
                gap = self._goal
        step = max(reached - gap, 0.01 * reached) * 0.5 ** max(self.setbacks - 1, 0)
        most = max(OVERRUN * planned, FIRST_EFFORT) * 1.5 ** min(self.setbacks, 20)
        return Trial(max(reached - step, self._goal), most)

    def _gap_for(self, best: Trial, effort: float) -> float:
        """The power comes from the nearest harder trial, or else from the nearest easier one."""
        harder = max(
            (t for t in self._trials if t.gap < best.gap and t.effort > best.effort), default=None
        )
        other = harder or min((t for t in self._trials if t.gap > best.gap), default=None)
        power = USUAL_POWER
        if other and best.gap > 0.0:
            power = math.log(other.effort / best.effort) / math.log(best.gap / other.gap)
        if not harder:  # a root's effort says little of the growth to come
            power = max(
                power, USUAL_POWER / max(self._roots - 1, 1) if self._roots else LEAST_POWER
            )
        return float(best.gap * (effort / best.effort) ** (-1.0 / min(max(power, 0.3), MOST_POWER)))
