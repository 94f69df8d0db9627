"""Physical gains from the values in a file, and warnings where those do not look like gains."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..arrays import Complexes, number
from ..errors import InputError
from ..instance import MAX_SNR_DB, Instance
from ..units import decibels
from .arranging import Channels
from .holes import Mask, named

# A device 1 m from an RRH has 85 dB in the paper's scenario, and one at 1 km has -5 dB.
PLAUSIBLE_DB = (-25.0, 100.0)
STRAY_DB = 140.0  # so far above the median, a value is no gain, whatever the scale

Rescale = Callable[[NDArray[Any]], NDArray[Any]]


def to_physical(
    values: Complexes, kept: Mask, blank: Instance, snr_db: float | None, normalised: bool
) -> Rescale:
    """What turns an amplitude on the scale of `values` into a physical one."""
    unit_snr = blank.power_w / blank.noise_power_w
    if snr_db is not None and normalised:
        raise InputError("both snr_db and noise_normalised are given; give one")
    if normalised:
        return lambda amplitudes: amplitudes / np.sqrt(unit_snr)
    if snr_db is None:
        return lambda amplitudes: amplitudes
    if not values.any() or abs(number("snr_db", snr_db)) > MAX_SNR_DB:
        raise InputError(
            f"snr_db needs a channel that is not all zero, and at most {MAX_SNR_DB:g} dB"
        )
    largest = np.abs(values).max()
    mean = (np.abs(values / largest) ** 2 * unit_snr).sum() / kept.sum()
    return lambda amplitudes: amplitudes / largest * np.sqrt(10 ** (snr_db / 10) / mean)


def snr_range(
    values: Complexes, blank: Instance, source: str, warnings: list[str]
) -> tuple[float, float] | None:
    """The least and the greatest SNR of a live link, in dB."""
    if not values.any():
        return None
    levels = 2 * decibels(np.abs(values)) + decibels(blank.power_w / blank.noise_power_w)
    least, most = float(levels[values != 0].min()), float(levels.max())
    if PLAUSIBLE_DB[0] <= most <= PLAUSIBLE_DB[1]:
        return least, most
    # Scaling would make anything plausible, so it is suggested only for what looks like a channel.
    if _has_strays(values):
        cure = "a few values dwarf the rest, so replace any mark for missing data with NaN"
    elif values.imag.any():
        cure = "if the values are not physical amplitude gains, give --snr-db or --noise-normalised"
    else:
        cure = (
            f"check that {source} is the channel, since positions, labels and decibels are real "
            "too. For real gains on another scale, see the scale options of `aircran import --help`"
        )
    if most > MAX_SNR_DB:
        raise InputError(
            f"the SNR would reach {most:.0f} dB, past the limit of {MAX_SNR_DB:.0f}; {cure}"
        )
    warnings.append(f"a best SNR of {most:.0f} dB is implausible; {cure}")
    return least, most


def oddities(values: Complexes, kept: Mask, channels: Channels) -> Iterator[str]:
    dead = np.asarray(kept.any(axis=1) & ~values.any(axis=1))
    if dead.any():
        yield (
            f"all-zero devices: {named(channels.devices, dead.any(axis=0))} (in "
            f"{dead.any(axis=1).sum()} of {len(dead)} samples); each adds its squared target to "
            "the MSE, and --devices leaves them out"
        )
    if not values.any():
        return
    if _has_strays(values):
        sample, antenna, device = map(int, np.unravel_index(np.abs(values).argmax(), values.shape))
        yield (
            f"the value at sample {channels.samples[sample]}, antenna {antenna}, device "
            f"{channels.devices[device]} is over {STRAY_DB:.0f} dB above the median; check that "
            "it is a gain, and not a label or a mark for missing data"
        )
    if not values.imag.any():
        yield (
            "all values are real; imaginary parts kept apart need --imaginary, a complex axis, "
            "or in CSV a header such as re_1,im_1"
        )
    elif not np.logical_and(values.real, values.imag).any():
        yield "each value is real or imaginary; if two of them are one gain, write it as 1+2j"


def _has_strays(values: Complexes) -> bool:
    sizes = np.abs(values[values != 0])
    return bool(sizes.max() / 10 ** (STRAY_DB / 20) > np.median(sizes))
