"""The real Lloyd-Max quantiser: the best scalar quantiser of a standard normal signal."""

from functools import cache

import numpy as np
from scipy.linalg import solve_banded
from scipy.special import ndtr, ndtri

from ..arrays import Floats

MOST_SOLVED = 10  # bits; with more, the limit for many levels is within 0.1% of the best
FINEST = 48  # bits; a float cannot tell more cells apart
NEWTON_STEPS = 8  # five reach rounding error at every size
# For many levels, the best ones have the density of a normal law that is this much wider.
WIDER = np.sqrt(3)


def quantise(values: Floats, bits: int) -> Floats:
    """The nearest level over 1 - distortion, which leaves the error uncorrelated with the input."""
    if bits <= MOST_SOLVED:
        points, distortion = levels(bits)
        nearest = points[np.searchsorted((points[1:] + points[:-1]) / 2, values)]
    else:
        count = 2.0 ** min(bits, FINEST)
        cell = np.floor(count * ndtr(-np.abs(values) / WIDER))  # the lower tail keeps its digits
        nearest = np.copysign(WIDER * ndtri((cell + 0.5) / count), values)
        distortion = WIDER * np.pi / 2 / count**2
    return np.asarray(nearest / (1 - distortion))


@cache
def levels(bits: int) -> tuple[Floats, float]:
    """The levels and their distortion. Each is the mean of the values that are nearest to it."""
    points = WIDER * ndtri((np.arange(2**bits) + 0.5) / 2**bits)
    for _ in range(NEWTON_STEPS):
        edges = (points[1:] + points[:-1]) / 2
        density = np.exp(-(edges**2) / 2) / np.sqrt(2 * np.pi)
        mass = np.diff(ndtr(edges), prepend=0, append=1)
        means = -np.diff(density, prepend=0, append=0) / mass
        # How a cell's mean follows the level above it, and the one below.
        up = np.pad(density * (edges - means[:-1]) / mass[:-1] / 2, 1)
        down = np.pad(density * (means[1:] - edges) / mass[1:] / 2, 1)
        bands = [-up[:-1], 1 - up[1:] - down[:-1], -down[1:]]
        points = points - solve_banded((1, 1), bands, points - means)
    return points, float(1 - mass @ points**2)
