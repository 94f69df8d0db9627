"""Guessing how much effort a proof takes, so that targets can be chosen to fit the time."""

from typing import NamedTuple

import numpy as np

from aircran.arrays import Floats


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
