"""Decibel conversions."""

from typing import TypeVar

import numpy as np

from .arrays import Floats

Level = TypeVar("Level", float, Floats)


def watts(dbm: Level) -> Level:
    """Power in watts from dBm. An absurd level gives 0 or infinity, which an Instance refuses."""
    with np.errstate(over="ignore"):
        return np.power(10.0, (dbm - 30.0) / 10.0)  # type: ignore[no-any-return]


def decibels(ratio: Level) -> Level:
    """A power ratio in dB; zero gives minus infinity."""
    with np.errstate(divide="ignore"):
        return 10.0 * np.log10(ratio)  # type: ignore[no-any-return]
