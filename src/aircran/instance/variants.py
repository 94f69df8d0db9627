"""The keys that take an instance beyond the paper's problem, as checked values."""

import numpy as np

from ..arrays import Floats, floats, one_each, whole
from ..errors import InputError

KEYS = ("targets", "alignment", "channel_error", "min_bits", "quantiser")
ALIGNMENTS = ("free", "exact")
MAX_TARGET = 1e9  # and its inverse is the least, so that no power of a ratio of two overflows


def as_targets(value: object, devices: int) -> Floats:
    """From "mean", one number for all devices, or one for each."""
    if isinstance(value, str):
        if value != "mean":
            raise InputError(f'targets is {value!r:.40}; give "mean", or a weight for each device')
        value = 1 / devices
    targets = one_each("targets", 1.0 if _is_filled_with(value, 1) else value, devices, "device")
    for k in np.flatnonzero((targets < 1 / MAX_TARGET) | (targets > MAX_TARGET))[:1]:
        raise InputError(
            f"targets[{k}] is {targets[k]:g}; give weights from {1 / MAX_TARGET:g} to "
            f"{MAX_TARGET:g}. Leave out a device of weight 0, and let one of negative weight "
            "send its symbol negated"
        )
    targets.flags.writeable = False
    return targets


def as_channel_error(value: object, antennas: int, devices: int) -> Floats:
    """From one variance for all gains, one for each device, or one for each gain."""
    given = floats("channel_error", 0.0 if _is_filled_with(value, 0) else value, ndim=None)
    if given.shape not in ((1,), (1, 1), (devices,), (1, devices), (antennas, devices)):
        raise InputError(
            f"channel_error has the shape {' x '.join(map(str, given.shape))}; give one variance, "
            f"a row of {devices} (one per device), or {antennas} x {devices} like channel"
        )
    if (given < 0).any():
        raise InputError(
            f"channel_error holds {given.min():g}; give variances, which cannot be negative"
        )
    error = np.zeros((antennas, devices))
    if given.any():  # untouched zeros take no memory
        error += given
    error.flags.writeable = False
    return error


def as_alignment(value: object) -> str:
    if not isinstance(value, str) or value not in ALIGNMENTS:
        raise InputError(f"alignment is {value!r:.40}; give {' or '.join(ALIGNMENTS)}")
    return value


def as_min_bits(value: object) -> int:
    if (least := whole("min_bits", value, 0)) > 1:
        raise InputError(f"min_bits is {least}; give 1, or 0 to let antennas be off")
    return least


def _is_filled_with(value: object, default: float) -> bool:
    """Such an array fits any size, so that `dataclasses.replace` can resize a plain instance."""
    return isinstance(value, np.ndarray) and value.size > 0 and bool(np.all(value == default))
