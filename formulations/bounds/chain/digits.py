"""Numbers made short for a certificate. The bounds are computed from the short ones."""

import numpy as np

from aircran.arrays import Floats


def rounded(values: Floats, digits: int) -> Floats:
    short = [float(f"{value:.{digits}g}") for value in values.ravel().tolist()]
    return np.reshape(short, values.shape)


def rounded_down(values: Floats, digits: int) -> Floats:
    """For positive numbers."""
    return rounded(values * (1.0 - 0.51 * 10.0 ** (1 - digits)), digits)
