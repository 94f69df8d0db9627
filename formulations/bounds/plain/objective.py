"""The dual's objective, the sum over the devices of

    psi(lambda, c) = min over x in [0, 1] of t^2 lambda / (free lambda + x) + c x.

lambda is the multiplier of a device's gain, and c the cost of its power. psi is concave in both.
"""

from typing import NamedTuple

import numpy as np

from aircran.arrays import Floats

from ...kernels.problem import Problem


class Objective(NamedTuple):
    squares: Floats  # of the targets
    free: float  # 1 under free alignment, and 0 under exact
    cost: Floats | None = None  # it may have a row for each of several cases

    def powers(self, lam: Floats) -> Floats | float:
        """The x that attains each psi."""
        if self.cost is None:
            return 1.0
        best = np.sqrt(self.squares * lam / np.maximum(self.cost, 1e-200)) - self.free * lam
        powers: Floats = best.clip(0.0, 1.0)
        return powers

    def terms(self, lam: Floats) -> Floats:
        power = self.powers(lam)
        error: Floats = self.squares * lam / np.maximum(self.free * lam + power, 1e-300)
        return error if self.cost is None else error + self.cost * power

    def value(self, lam: Floats) -> float:
        return float(self.terms(lam).sum())

    def derivatives(self, lam: Floats) -> tuple[Floats, Floats]:
        """The first of each psi in log(lambda), and minus the second times lambda^2."""
        power = self.powers(lam)
        ratio = lam / (self.free * lam + power)
        error, slope = self.squares * ratio, self.squares * ratio * (1.0 - self.free * ratio)
        at_full_power = 2.0 * self.free * ratio * slope
        return slope, np.where(power >= 1.0, at_full_power, 0.5 * error * (power > 0.0))


def objective_of(problem: Problem) -> Objective:
    """With power free of cost."""
    return Objective(problem.targets**2, float(not problem.exact))
