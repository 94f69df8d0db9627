"""One problem to solve, in physical units.

- `variants` and `quantisers`: the keys that take it beyond the paper's problem.
- `hearing`: whether exact alignment is feasible.
"""

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, cast

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Bools, Complexes, Floats, Ints, capacities, complexes, floats, ints, number
from ..errors import InputError
from ..units import decibels
from . import hearing, quantisers
from .variants import as_alignment, as_channel_error, as_min_bits, as_targets

MAX_DEVICES = 1000
MAX_ANTENNAS = 2048
MAX_SNR_DB = 150.0  # beyond it the noise is lost in the rounding error of the signal


@dataclass(frozen=True, eq=False, repr=False)
class Instance:
    """Devices, RRHs and the channel between them. Lists are accepted for the arrays.

    `channel` has a row per antenna, ordered RRH by RRH, and a column per device. `power_w` has an
    entry per device, `antennas` and `fronthaul_bps` one per RRH. A fronthaul of `math.inf` has no
    quantiser.

    The fields after `meta` default to the paper's problem. `targets` weighs each device's symbol in
    the sum, and may be "mean". `alignment` is "free" or "exact". `channel_error` is the variance of
    the true gains around `channel`. Both arrays are filled out from one number, or from one per
    device. `min_bits` 0 lets antennas be off. `quantiser` is "paper", "lloyd-max" or a list of rho.
    """

    name: str
    bandwidth_hz: float
    noise_power_w: float
    power_w: Floats
    antennas: Ints
    fronthaul_bps: Floats
    channel: Complexes
    meta: Mapping[str, Any] = field(default_factory=dict)
    targets: Floats = field(default=cast("Floats", 1.0))
    alignment: str = "free"
    channel_error: Floats = field(default=cast("Floats", 0.0))
    min_bits: int = 1
    quantiser: quantisers.Quantiser = "paper"

    def __post_init__(self) -> None:
        for name, convert in (
            ("bandwidth_hz", number),
            ("noise_power_w", number),
            ("power_w", floats),
            ("antennas", ints),
            ("fronthaul_bps", capacities),
            ("alignment", lambda _, value: as_alignment(value)),
            ("min_bits", lambda _, value: as_min_bits(value)),
            ("quantiser", lambda _, value: quantisers.as_quantiser(value)),
        ):
            object.__setattr__(self, name, convert(name, getattr(self, name)))
        object.__setattr__(self, "channel", complexes("channel", self.channel, ndim=2))
        _require_labels(self)
        _require_shapes(self)
        antennas, devices = self.channel.shape
        object.__setattr__(self, "targets", as_targets(self.targets, devices))
        error = as_channel_error(self.channel_error, antennas, devices)
        object.__setattr__(self, "channel_error", error)
        _require_units(self)
        _require_fronthaul(self)
        if self.alignment == "exact":
            listeners(self)

    @property
    def device_count(self) -> int:
        return len(self.power_w)

    @property
    def antenna_count(self) -> int:
        return len(self.channel)

    @property
    def bit_budget(self) -> Ints:
        """Bits that each RRH may spend on its antennas: floor(fronthaul / (2 bandwidth)).

        It is 2^53 where the fronthaul is unlimited.
        """
        return bit_budget(self.fronthaul_bps, self.bandwidth_hz)

    @property
    def unlimited(self) -> Bools:
        """Whether each RRH has an unlimited fronthaul, and so no quantiser."""
        return np.isinf(self.fronthaul_bps)

    def rho(self, bits: ArrayLike) -> Floats:
        """The quantiser's noise over the power that it is fed, for each whole number of bits.

        It is infinite for no bits. It does not apply at an RRH that is `unlimited`.
        """
        return quantisers.rho(self.quantiser, bits)

    @property
    def variants(self) -> dict[str, str]:
        """How the problem differs from the paper's, in words, by the key that makes it differ."""
        table = (
            "the Lloyd-Max quantiser" if self.quantiser == "lloyd-max" else "a quantiser's table"
        )
        return {
            key: words
            for key, used, words in (
                ("targets", (self.targets != 1).any(), "targets"),
                ("alignment", self.alignment == "exact", "exact alignment"),
                ("channel_error", self.channel_error.any(), "channel error"),
                ("fronthaul_bps", self.unlimited.any(), "an unlimited fronthaul"),
                ("min_bits", self.min_bits == 0, "antennas that may be off"),
                ("quantiser", self.quantiser != "paper", table),
            )
            if used
        }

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
            sha.update(_bytes(part))
        for key in self.variants:
            value = _bytes(getattr(self, key))
            sha.update(f"{key} {len(value)}:".encode() + value)
        return sha.hexdigest()

    def __repr__(self) -> str:
        variants = "".join(f", {words}" for words in self.variants.values())
        return (
            f"<Instance {self.name!r}: {self.device_count} devices, {len(self.antennas)} RRHs, "
            f"{self.antenna_count} antennas{variants}>"
        )


def bit_budget(fronthaul_bps: Floats, bandwidth_hz: float | Floats) -> Ints:
    with np.errstate(over="ignore"):
        # The factor keeps a fronthaul computed as 2 B Q from rounding down to Q - 1.
        bits = fronthaul_bps / (2 * bandwidth_hz) * (1 + 1e-14)
    return np.floor(np.clip(bits, 0, 2.0**53)).astype(np.int64)


def require_size(devices: int, antennas: int) -> None:
    """Refuse a size past the limits, before anything of that size is built."""
    for what, count, limit in (
        ("devices", devices, MAX_DEVICES),
        ("antennas", antennas, MAX_ANTENNAS),
    ):
        if not 1 <= count <= limit:
            raise InputError(f"{count} {what} is outside the limit; use 1 to {limit} {what}")


def listeners(instance: Instance) -> list[int] | None:
    """A few antennas that hear every device between them, and that can all be on at once.

    It is None if the search for them gave up. A gain under -MAX_SNR_DB counts as none, since
    making up for it would raise the noise past that limit.
    """
    hears = instance.snr >= 10 ** (-MAX_SNR_DB / 10)
    return hearing.listeners(hears, instance.antennas, instance.bit_budget)


def _bytes(value: Any) -> bytes:
    if isinstance(value, str):
        return value.encode()
    return bytes((np.asarray(value) + 0.0).astype("<f8").tobytes())  # -0.0 counts as 0.0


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
    with np.errstate(over="ignore"):
        stray = instance.channel_error.max(axis=0) / instance.noise_power_w * instance.power_w
    if (strongest := decibels(float(stray.max()))) > MAX_SNR_DB:
        raise InputError(
            f"channel_error of device {stray.argmax()} is {strongest:.0f} dB over the noise, past "
            f"the limit of {MAX_SNR_DB:.0f} dB; give variances in the units of |channel|^2"
        )


def _require_fronthaul(instance: Instance) -> None:
    for rrh in np.flatnonzero(instance.fronthaul_bps < 0)[:1]:
        raise InputError(
            f"fronthaul_bps[{rrh}] is {instance.fronthaul_bps[rrh]:g}; it cannot be negative"
        )
    short = np.flatnonzero(instance.bit_budget < instance.min_bits * instance.antennas)
    if short.size:
        rrh = short[0]
        least = 2 * instance.bandwidth_hz * int(instance.antennas[rrh])
        raise InputError(
            f"fronthaul_bps[{rrh}] is {instance.fronthaul_bps[rrh]:g} bit/s, under one bit for "
            f"each of its {instance.antennas[rrh]} antennas; give at least {least:.15g} bit/s, "
            "or set min_bits to 0"
        )
