"""Random numbers from a state of our own, so that a seed means the same on every NumPy."""

import numpy as np
from numpy.typing import NDArray

from ..compiled import lean_kernel

RandomState = NDArray[np.uint64]


@lean_kernel
def uniform(state: RandomState) -> float:
    """The next number of SplitMix64, in [0, 1)."""
    state[0] += np.uint64(0x9E3779B97F4A7C15)
    z = state[0]
    z = (z ^ (z >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return float((z ^ (z >> np.uint64(31))) >> np.uint64(11)) * 2.0**-53


@lean_kernel
def below(state: RandomState, count: int) -> int:
    return int(uniform(state) * count)


@lean_kernel
def picks(state: RandomState, weight: float, total: float) -> bool:
    """Whether an item replaces the one drawn so far, where `total` includes its own weight."""
    return uniform(state) * total < weight


@lean_kernel
def turn(state: RandomState) -> complex:
    """A rotation by a quarter to three quarters of a circle."""
    angle = np.pi * (0.5 + uniform(state))
    return complex(np.cos(angle), np.sin(angle))
