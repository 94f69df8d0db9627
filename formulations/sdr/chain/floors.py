"""Floors on received power: how loud an antenna must be in any design with MSE <= target.

For a price p on the power received at antenna n,  MSE + p (S_n - 1) >= sum_k phi_k,  and so
S_n >= 1 + (sum_k phi_k - target) / p.
"""

from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize_scalar

from aircran.arrays import Complexes, Floats

from ...clock import Clock
from .plain import best_multipliers
from .value import worth


class Floor(NamedTuple):
    price: float
    lam: Floats
    total: float  # sum_k phi_k

    def power(self, target: float) -> float:
        return 1.0 + max(self.total - target, 0.0) / self.price


def best_floor(
    columns: Complexes, gains: Floats, target: float, price: float, clock: Clock
) -> Floor:
    """Alternate between the multipliers and the price, starting from the given price."""
    for _ in range(4):
        lam = best_multipliers(columns, price * gains, 2e-3, clock)
        price, before = _best_price(lam, gains, target, price), price
        if abs(np.log(price / before)) < 0.3:
            break
    return Floor(price, lam, worth(lam, price * gains))


def _best_price(lam: Floats, gains: Floats, target: float, near: float) -> float:
    def loss(log_ratio: float) -> float:
        price = near * np.exp(log_ratio)
        return float((target - worth(lam, price * gains)) / price)

    found = minimize_scalar(loss, bounds=(-4.0, 4.0), options={"xatol": 0.03})
    return float(near * np.exp(found.x))
