"""One problem to solve, in physical units."""

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from .arrays import Complexes, Floats, Ints, complexes, floats, ints, number
from .errors import InputError
from .units import decibels

MAX_DEVICES = 1000
MAX_ANTENNAS = 2048
MAX_SNR_DB = 150.0  # beyond it the noise is lost in the rounding error of the signal


@dataclass(frozen=True, eq=False, repr=False)
class Instance:
    """Devices, RRHs and the channel between them. Lists are accepted for the arrays.

    `channel` has a row per antenna, ordered RRH by RRH, and a column per device. `power_w` has an
    entry per device, `antennas` and `fronthaul_bps` one per RRH.
    """

    name: str
    bandwidth_hz: float
    noise_power_w: float
    power_w: Floats
    antennas: Ints
    fronthaul_bps: Floats
    channel: Complexes
    meta: Mapping[str, Any] = field(default_factory=dict)

    def __post_init__(self) -> None:
        for name, convert in (
            ("bandwidth_hz", number),
            ("noise_power_w", number),
            ("power_w", floats),
            ("antennas", ints),
            ("fronthaul_bps", floats),
        ):
            object.__setattr__(self, name, convert(name, getattr(self, name)))
        object.__setattr__(self, "channel", complexes("channel", self.channel, ndim=2))
        _require_labels(self)
        _require_shapes(self)
        _require_units(self)
        _require_fronthaul(self)

    @property
    def device_count(self) -> int:
        return len(self.power_w)

    @property
    def antenna_count(self) -> int:
        return len(self.channel)

    @property
    def bit_budget(self) -> Ints:
        """Bits that each RRH may spend on its antennas: floor(fronthaul / (2 bandwidth))."""
        with np.errstate(over="ignore"):
            # The factor keeps a fronthaul computed as 2 B Q from rounding down to Q - 1.
            bits = self.fronthaul_bps / (2 * self.bandwidth_hz) * (1 + 1e-14)
        return np.floor(np.clip(bits, 0, 2.0**53)).astype(np.int64)

    @property
    def snr(self) -> Floats:
        """Signal-to-noise ratio of each antenna (row) and device (column) at full power."""
        with np.errstate(over="ignore"):
            snr: Floats = (
                np.abs(self.channel) * np.sqrt(self.power_w) / self.noise_power_w**0.5
            ) ** 2
        return snr

    @cached_property
    def digest(self) -> str:
        """SHA-256 of the numbers that define the problem; name and meta do not count."""
        sha = hashlib.sha256()
        sizes = [self.device_count, len(self.antennas), self.bandwidth_hz, self.noise_power_w]
        parts = (self.power_w, self.antennas, self.fronthaul_bps)
        for part in (sizes, *parts, self.channel.real, self.channel.imag):
            sha.update((np.asarray(part) + 0.0).astype("<f8").tobytes())  # -0.0 counts as 0.0
        return sha.hexdigest()

    def __repr__(self) -> str:
        return (
            f"<Instance {self.name!r}: {self.device_count} devices, {len(self.antennas)} RRHs, "
            f"{self.antenna_count} antennas>"
        )


def require_size(devices: int, antennas: int) -> None:
    """Refuse a size past the limits, before anything of that size is built."""
    for what, count, limit in (
        ("devices", devices, MAX_DEVICES),
        ("antennas", antennas, MAX_ANTENNAS),
    ):
        if not 1 <= count <= limit:
            raise InputError(f"{count} {what} is outside the limit; use 1 to {limit} {what}")


def _require_labels(instance: Instance) -> None:
    name = instance.name
    if not isinstance(name, str) or not name:
        raise InputError("name must be text, and not empty")
    if name.encode(errors="replace").decode() != name:
        raise InputError("name holds half of a surrogate pair; write it as valid Unicode")
    if not isinstance(instance.meta, Mapping):
        raise InputError("meta must be an object; leave it out if there is none")


def _require_shapes(instance: Instance) -> None:
    antennas = instance.antennas.tolist()
    if min(antennas, default=0) < 1:
        raise InputError("antennas must list at least one RRH, each with at least 1 antenna")
    wanted = (sum(antennas), instance.device_count)
    require_size(wanted[1], wanted[0])
    if len(instance.fronthaul_bps) != len(antennas):
        raise InputError(
            f"fronthaul_bps has {len(instance.fronthaul_bps)} entries but antennas has "
            f"{len(antennas)}; give one of each per RRH"
        )
    if instance.channel.shape != wanted:
        rows, columns = instance.channel.shape
        cure = "transpose it" if (columns, rows) == wanted else "make them agree"
        raise InputError(
            f"channel is {rows} x {columns}, but antennas adds up to {wanted[0]} (rows) and "
            f"power_w lists {wanted[1]} devices (columns); {cure}"
        )


def _require_units(instance: Instance) -> None:
    if instance.bandwidth_hz <= 0:
        raise InputError(f"bandwidth_hz is {instance.bandwidth_hz:g}; give a positive bandwidth")
    weakest = int(instance.power_w.argmin())
    for name, value in (
        ("noise_power_w", instance.noise_power_w),
        (f"power_w[{weakest}]", float(instance.power_w[weakest])),
    ):
        if value <= 0:
            raise InputError(
                f"{name} is {value:g} but must be a positive power in watts; "
                f"if that is dBm, write {10 ** (value / 10 - 3):.4g}"
            )
    strongest = decibels(float(instance.snr.max()))
    if strongest > MAX_SNR_DB:
        raise InputError(
            f"channel, power_w and noise_power_w give an SNR of {strongest:.0f} dB, past the "
            f"limit of {MAX_SNR_DB:.0f} dB; give amplitude gains and watts, not decibels"
        )


def _require_fronthaul(instance: Instance) -> None:
    short = np.flatnonzero(instance.bit_budget < instance.antennas)
    if short.size:
        rrh = short[0]
        least = 2 * instance.bandwidth_hz * int(instance.antennas[rrh])
        raise InputError(
            f"fronthaul_bps[{rrh}] is {instance.fronthaul_bps[rrh]:g} bit/s, under one bit for "
            f"each of its {instance.antennas[rrh]} antennas; give at least {least:.15g} bit/s"
        )
