"""What every kind of certificate is computed from, within a range that cannot overflow."""

import numpy as np

from ..arrays import Complexes, Floats
from ..errors import InputError
from ..instance import Instance

SMALLEST, LARGEST = 1e-100, 1e100  # sizes of a certificate's numbers, other than 0
LARGEST_GAIN = 1e16  # above the SNR that an instance may have
SUMS = 1e-13  # taken off a sum of up to a thousand terms, relative to the sum of their sizes


def scaled_channel(instance: Instance) -> Complexes:
    """G, with a row per antenna, in units where the noise and each device's power are 1."""
    g: Complexes = instance.channel * np.sqrt(instance.power_w) / np.sqrt(instance.noise_power_w)
    if not (np.abs(g) ** 2 <= LARGEST_GAIN).all():
        raise InputError("the instance's gains are out of range")
    return g


def in_range(field: str, values: Floats, signed: bool = False) -> Floats:
    """The values, if each is 0 or between SMALLEST and LARGEST."""
    sizes = np.abs(values) if signed else values
    if not ((sizes == 0) | ((sizes >= SMALLEST) & (sizes <= LARGEST))).all():
        what = "a size" if signed else "a value"
        raise InputError(f"{field} must each be 0, or have {what} from {SMALLEST:g} to {LARGEST:g}")
    return values


def device_value(lam: Floats, price: Floats) -> Floats:
    """psi = min over x in [0, 1] of lam / (lam + x) + price x.

    Nothing small is divided by, and an underflow can only lower the result. Its three pieces meet
    smoothly, so a wrong choice between two costs only the square of a rounding error.
    """
    root = np.minimum(np.sqrt(lam) * np.sqrt(price), 1.0)
    at_full_power = np.sqrt(price) * (1.0 + lam) < np.sqrt(lam)
    return np.where(at_full_power, lam / (1.0 + lam) + price, root * (2.0 - root))
