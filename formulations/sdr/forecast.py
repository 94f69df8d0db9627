"""Guessing how much effort a proof takes, so that targets can be chosen to fit the time."""

import math
from typing import NamedTuple

import numpy as np

from aircran.arrays import Floats

LEAST_POWER, USUAL_POWER, MOST_POWER = 1.5, 4.0, 25.0
SMALL_TREE = 2e4  # in effort


class Subtrees(NamedTuple):
    """The effort below a node grows as a power of what its bound misses of the target."""

    least: float  # one visit
    scale: float
    power: float

    def effort(self, missing: Floats) -> float:
        missing = missing[missing > 0.0]
        return float(np.sum(self.least + self.scale * missing**self.power))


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
    likelihoods = powers * (above @ logs) - above.sum() * np.log(np.exp(np.outer(powers, logs)).sum(1))
    power = float(powers[likelihoods.argmax()])
    return Subtrees(least, float(above.sum() / np.sum(missing**power)), power)


class Trial(NamedTuple):
    """What a tree took to prove a gap, or would have taken if it had not been given up."""

    gap: float
    effort: float


def next_gap(trials: list[Trial], proved: Trial, effort: float) -> float:
    """The gap that about so much effort proves, if effort grows as a power of 1 / gap.

    The power comes from the nearest harder trial, or else from the nearest easier one.
    """
    harder = max((each for each in trials if each.gap < proved.gap), default=None)
    other = harder or min((each for each in trials if each.gap > proved.gap), default=None)
    power = USUAL_POWER
    if other:
        power = math.log(other.effort / proved.effort) / math.log(proved.gap / other.gap)
    if not harder:  # a small tree is mostly its root, whose effort says little of the growth
        power = max(power, USUAL_POWER if proved.effort < SMALL_TREE else LEAST_POWER)
    factor = (effort / proved.effort) ** (-1.0 / min(max(power, LEAST_POWER), MOST_POWER))
    return float(proved.gap * factor)
