"""Floors on received power: how loud an antenna must be in any design with MSE <= target.

For a multiplier pi on the power received at antenna n,  MSE + pi (S_n - 1) >= sum_k psi_k,  and so
S_n >= 1 + (sum_k psi_k - target) / pi. Any feasible lambda will do, so one that suits the mean
gains of several antennas gives a floor for each of them.
"""

from typing import NamedTuple

import numpy as np

from aircran.arrays import Complexes, Floats, Ints

from ...kernels.problem import Problem
from ...running.clock import Clock
from ..plain.multipliers import centre, filled, inner_point
from ..plain.objective import Objective, objective_of
from . import settings
from .digits import rounded_down

_GRID = np.geomspace(*settings.PI_GRID)


class Deduction(NamedTuple):
    """Floors for some antennas, from one lambda."""

    antennas: Ints
    pi: Floats
    totals: Floats  # sum_k psi_k
    lam: Floats

    def floors(self, target: float) -> Floats:
        return 1.0 + np.maximum(self.totals - target, 0.0) / self.pi


def deduce_floors(
    problem: Problem, columns: Complexes, antennas: Ints, bound: float, target: float, clock: Clock
) -> Deduction:
    """Follow the central path for the antennas' mean gains, and adapt pi along it."""
    gains, objective = problem.power[:, antennas].T, objective_of(problem)
    mean, lam, grid = gains.mean(axis=0), inner_point(columns), _GRID * target
    missing = max(target - bound, settings.LEAST_MISSING * target)
    pi = (
        settings.FIRST_PI
        * missing
        / (1.0 + np.minimum(mean, np.quantile(mean, settings.LOUD)).sum())
    )
    distance, least = target, settings.FLOOR_ACCURACY * missing
    while not clock.expired():
        lam = centre(columns, lam, objective._replace(cost=pi * mean), distance / len(lam), clock)
        if distance <= least:
            break
        # A central point lies under the best, so a lower target stands in for the true one.
        pi = _best_pi(objective, lam, mean, grid, target - 0.5 * distance)
        distance = max(settings.FLOOR_SHRINK * distance, least)
    lam = rounded_down(filled(columns, lam), settings.FLOOR_DIGITS)
    each = np.array([_best_pi(objective, lam, row, grid, target) for row in gains])
    each = rounded_down(each, settings.FLOOR_DIGITS)
    totals = objective._replace(cost=each[:, None] * gains).terms(lam).sum(axis=1)
    return Deduction(antennas, each, totals * (1.0 - settings.SLACK), lam)


def _best_pi(
    objective: Objective, lam: Floats, gains: Floats, grid: Floats, target: float
) -> float:
    """The one that gives the highest floor."""
    totals = objective._replace(cost=np.outer(grid, gains)).terms(lam).sum(axis=1)
    return float(grid[((totals - target) / grid).argmax()])
