"""What a device is worth to the dual: psi = min over a^2 <= 1 of lambda / (lambda + a^2) + pi a^2.

`lam` prices the gain |m^H g_k|^2 and `price` (pi) the transmit power. psi is concave in both.
"""

import numpy as np

from aircran.arrays import Floats


def best_power(lam: Floats, price: Floats) -> Floats:
    """The a^2 that attains psi."""
    with np.errstate(divide="ignore"):
        power: Floats = np.clip(np.sqrt(lam / price) - lam, 0.0, 1.0)
    return power


def device_values(lam: Floats, price: Floats) -> Floats:
    """psi."""
    power = best_power(lam, price)
    return lam / (lam + power) + price * power


def worth(lam: Floats, price: Floats) -> float:
    """psi summed over the devices."""
    return float(device_values(lam, price).sum())


def derivatives(lam: Floats, price: Floats) -> tuple[Floats, Floats]:
    """The first derivative of each psi in log(lambda), and minus the second times lambda^2."""
    power = best_power(lam, price)
    error = lam / (lam + power)
    bend = np.where(power >= 1.0, 2.0 * error**2 * (1.0 - error), 0.5 * error * (power > 0.0))
    return error * (1.0 - error), bend
