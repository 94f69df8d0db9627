"""From a file of channels to instances."""

import os
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from ..arrays import Complexes, number
from ..errors import InputError, naming
from ..instance import MAX_SNR_DB, Instance
from ..io.readers import open_variables
from ..io.writing import StrPath, file_stem
from ..units import decibels
from .arranging import Channels, arrange
from .choosing import Axis, choose_variable, parse_axes
from .from_array import from_channel

# A device 1 m from an RRH has 85 dB in the paper's scenario, and one at 1 km has -5 dB.
PLAUSIBLE_DB = (-25.0, 100.0)
MAX_NAMED = 20

Mask = NDArray[np.bool_]


@dataclass(frozen=True)
class Imported:
    """An instance per sample, the least and greatest SNR of a live link, and what to know."""

    instances: list[Instance]
    snr_db: tuple[float, float] | None
    warnings: list[str]


def import_channels(
    path: StrPath,
    axes: str | Sequence[Axis] | None,
    *,
    variable: str | None = None,
    imaginary: str | None = None,
    devices: str | Sequence[int] | None = None,
    samples: str | Sequence[int] | None = None,
    snr_db: float | None = None,
    noise_normalised: bool = False,
    drop_nan: Literal["devices", "samples"] | None = None,
    name: str | None = None,
    **settings: Any,
) -> Imported:
    """Read a .mat, .npy, .npz, HDF5, NetCDF or CSV file. `settings` are those of `from_channel`.

    Values are physical amplitude gains, unless `noise_normalised` says that |h|^2 is the SNR at
    full power, or `snr_db` gives the mean SNR of a link, which sets one factor for all samples.
    """
    with naming(path):
        with open_variables(path) as variables:
            chosen = choose_variable(os.fspath(path), variables, variable)
            other = choose_variable(os.fspath(path), variables, imaginary) if imaginary else None
            roles = parse_axes(os.fspath(path), chosen, axes)
            channels = arrange(chosen, other, roles, samples, devices)
        if channels.rrhs is not None:
            if settings.get("rrhs") not in (None, channels.rrhs) or settings.get("antennas"):
                raise InputError(
                    f"its rrh axis makes {channels.rrhs} RRHs; leave out rrhs and antennas"
                )
            settings["rrhs"] = channels.rrhs
        warnings = [*chosen.notes]
        usable = _usable(channels, drop_nan, warnings)
        blank = from_channel(np.zeros(channels.values.shape[1:]), **settings)
        values = _scaled(channels.values, usable, blank, snr_db, noise_normalised)
        snr = _snr_range(values, blank, warnings)
        warnings += _oddities(values, usable, channels)

        stem, width = name or file_stem(Path(path).stem), len(str(channels.all_samples - 1))
        instances = []
        for matrix, kept, sample in zip(values, usable, channels.samples, strict=True):
            if kept.any():
                meta = {"source": Path(path).name, "variable": chosen.name, "sample": sample}
                instances.append(
                    Instance(
                        f"{stem}-{sample:0{width}}" if channels.all_samples > 1 else stem,
                        blank.bandwidth_hz,
                        blank.noise_power_w,
                        blank.power_w[kept],
                        blank.antennas,
                        blank.fronthaul_bps,
                        matrix[:, kept],
                        meta | {"devices": np.array(channels.devices)[kept].tolist()},
                    )
                )
    return Imported(instances, snr, warnings)


def _usable(channels: Channels, drop_nan: str | None, warnings: list[str]) -> Mask:
    """Which devices of which samples to keep."""
    bad = ~np.isfinite(channels.values)
    usable: Mask = ~np.asarray(bad.any(axis=1))
    if usable.all():
        return usable
    if drop_nan not in ("devices", "samples"):
        sample, antenna, device = np.argwhere(bad)[0]
        raise InputError(
            f"NaN, infinite or empty at sample {channels.samples[sample]}, antenna {antenna}, "
            f"device {channels.devices[device]} (from 0; {bad.sum()} in all); drop them with "
            "--drop-nan devices or --drop-nan samples"
        )
    if drop_nan == "samples":
        usable &= usable.all(axis=1, keepdims=True)
    if not usable.any():
        raise InputError(f"dropping the {drop_nan} with NaN leaves nothing; fill them in first")
    touched = _named(channels.samples, ~usable.all(axis=1))
    if drop_nan == "samples":
        warnings.append(f"dropped for NaN: samples {touched}")
    else:
        which = _named(channels.devices, ~usable.all(axis=0))
        warnings.append(f"dropped for NaN: devices {which}, where they have it (samples {touched})")
    return usable


def _scaled(
    values: Complexes, usable: Mask, blank: Instance, snr_db: float | None, normalised: bool
) -> Complexes:
    """Physical gains, with zeros for what is dropped."""
    values = np.where(usable[:, None, :], values, 0.0)
    unit_snr = blank.power_w / blank.noise_power_w
    if snr_db is not None and normalised:
        raise InputError("both snr_db and noise_normalised are given; give one")
    if normalised:
        return np.asarray(values / np.sqrt(unit_snr))
    if snr_db is None:
        return values
    if not values.any() or abs(number("snr_db", snr_db)) > MAX_SNR_DB:
        raise InputError(
            f"snr_db needs a channel that is not all zero, and at most {MAX_SNR_DB:g} dB"
        )
    values = values / np.abs(values).max()
    mean = (np.abs(values) ** 2 * unit_snr).sum() / (usable.sum() * values.shape[1])
    return np.asarray(values * np.sqrt(10 ** (snr_db / 10) / mean))


def _snr_range(
    values: Complexes, blank: Instance, warnings: list[str]
) -> tuple[float, float] | None:
    if not values.any():
        return None
    levels = (2 * decibels(np.abs(values)) + decibels(blank.power_w / blank.noise_power_w))[
        values != 0
    ]
    least, most = float(levels.min()), float(levels.max())
    cure = "if the values are not physical amplitude gains, give --snr-db or --noise-normalised"
    if most > MAX_SNR_DB:
        raise InputError(
            f"the SNR would reach {most:.0f} dB, past the limit of {MAX_SNR_DB:.0f}; {cure}"
        )
    if not PLAUSIBLE_DB[0] <= most <= PLAUSIBLE_DB[1]:
        warnings.append(f"a best SNR of {most:.0f} dB is implausible; {cure}")
    return least, most


def _oddities(values: Complexes, usable: Mask, channels: Channels) -> Iterator[str]:
    dead = usable & ~values.any(axis=1)
    if dead.any():
        yield (
            f"all-zero devices: {_named(channels.devices, dead.any(axis=0))} (in "
            f"{dead.any(axis=1).sum()} of {len(dead)} samples); each adds 1 to the MSE, and "
            "--devices leaves them out"
        )
    if values.any() and not values.imag.any():
        yield "all values are real; imaginary parts kept apart need --imaginary or a complex axis"


def _named(indices: Sequence[int], mask: Any) -> str:
    chosen = np.array(indices)[mask].tolist()
    more = f" and {len(chosen) - MAX_NAMED} more" if len(chosen) > MAX_NAMED else ""
    return ", ".join(map(str, chosen[:MAX_NAMED])) + more
