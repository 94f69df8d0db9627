"""What a device is worth to the dual: phi = min over a^2 <= 1 of lambda / (lambda + a^2) + pi a^2.

`lam` prices the gain |m^H g_k|^2 and `price` (pi) the transmit power. phi is concave in both.
"""

import numpy as np

from aircran.arrays import Floats


def best_power(lam: Floats, price: Floats) -> Floats:
    """The a^2 that attains phi."""
    with np.errstate(divide="ignore"):
        power: Floats = np.clip(np.sqrt(lam / price) - lam, 0.0, 1.0)
    return power


def worth(lam: Floats, price: Floats) -> float:
    """phi summed over the devices."""
    power = best_power(lam, price)
    return float(np.sum(lam / (lam + power) + price * power))


def derivatives(lam: Floats, price: Floats) -> tuple[Floats, Floats]:
    """The first derivative of each phi in log(lambda), and minus the second times lambda^2."""
    power = best_power(lam, price)
    error = lam / (lam + power)
    bend = np.where(power >= 1.0, 2.0 * error**2 * (1.0 - error), 0.5 * error * (power > 0.0))
    return error * (1.0 - error), bend
