"""What a device is worth to the dual: psi = min over a^2 <= 1 of lambda / (lambda + a^2) + pi a^2.

`lam` prices the gain |m^H g_k|^2 and `price` (pi) the transmit power. psi is concave in both.
"""

import numpy as np

from aircran.arrays import Floats

from ..tree.dual.devices import fill_psi


def device_values(lam: Floats, price: Floats) -> tuple[Floats, Floats]:
    """psi, and the a^2 that attains it. `price` may have a row for each of several cases."""
    rows = np.array(price, order="C", ndmin=2)  # copies, so that one compiled form serves all
    values, powers = np.empty((2, *rows.shape))
    fill_psi(lam.copy(), rows, values, powers)
    return values.reshape(price.shape), powers.reshape(price.shape)


def worth(lam: Floats, price: Floats) -> float:
    """psi summed over the devices."""
    return float(device_values(lam, price)[0].sum())


def derivatives(lam: Floats, price: Floats) -> tuple[Floats, Floats]:
    """The first derivative of each psi in log(lambda), and minus the second times lambda^2."""
    _, power = device_values(lam, price)
    error = lam / (lam + power)
    bend = np.where(power >= 1.0, 2.0 * error**2 * (1.0 - error), 0.5 * error * (power > 0.0))
    return error * (1.0 - error), bend
