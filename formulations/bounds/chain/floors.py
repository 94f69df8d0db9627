"""Floors on received power: how loud an antenna must be in any design with MSE <= target.

For a price p on the power received at antenna n,  MSE + p (S_n - 1) >= sum_k psi_k,  and so
S_n >= 1 + (sum_k psi_k - target) / p. Any feasible multipliers will do, so those that suit the
mean gains of several antennas give a floor for each of them.
"""

from typing import NamedTuple

import numpy as np

from aircran.arrays import Complexes, Floats, Ints

from ...running.clock import Clock
from ..plain.multipliers import centre, filled, inner_point
from ..plain.value import device_values, worth
from .digits import SLACK, rounded_down

SHRINK = 0.2  # of mu, between centrings
ACCURACY = 0.1  # of what is missing to the target
PRICES = np.geomspace(1e-6, 10.0, 57)  # that are tried, over the target
DIGITS = 4  # significant ones, of the numbers in a certificate


class Deduction(NamedTuple):
    """Floors for some antennas, from one set of multipliers."""

    antennas: Ints
    prices: Floats
    totals: Floats  # sum_k psi_k
    lam: Floats

    def floors(self, target: float) -> Floats:
        return 1.0 + np.maximum(self.totals - target, 0.0) / self.prices


def deduce_floors(
    columns: Complexes, gamma: Floats, antennas: Ints, bound: float, target: float, clock: Clock
) -> Deduction:
    """Follow the central path for the antennas' mean gains, and adapt the price along it."""
    gains = gamma[:, antennas].T
    mean, lam, size = gains.mean(axis=0), inner_point(columns), len(gamma)
    price = (
        10.0
        * max(target - bound, 1e-4 * target)
        / (1.0 + np.minimum(mean, np.quantile(mean, 0.9)).sum())
    )
    distance, least = target, ACCURACY * max(target - bound, 1e-4 * target)
    while not clock.expired():
        lam = centre(columns, lam, price * mean, distance / size, clock)
        if distance <= least:
            break
        # A central point lies under the best, so a lower target stands in for the true one.
        price = _best_prices(lam, mean[None], target - 0.5 * distance, target)[0]
        distance = max(SHRINK * distance, least)
    lam = rounded_down(filled(columns, lam), DIGITS)
    prices = rounded_down(_best_prices(lam, gains, target, target), DIGITS)
    totals = np.array([worth(lam, each) for each in prices[:, None] * gains])
    return Deduction(antennas, prices, totals * (1.0 - SLACK), lam)


def _best_prices(lam: Floats, gains: Floats, target: float, unit: float) -> Floats:
    """For each row of gains, the price that gives the highest floor."""
    prices = PRICES * unit
    totals = np.array([device_values(lam, np.outer(prices, row))[0].sum(axis=1) for row in gains])
    best: Floats = prices[((totals - target) / prices).argmax(axis=1)]
    return best
