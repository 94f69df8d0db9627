"""Random instances: the paper's scenario, with every parameter open to change."""

import json
from collections.abc import Sequence
from dataclasses import dataclass, field, fields
from typing import Any

import numpy as np

from .arrays import Complexes, Floats, Ints, capacities, ints, number, one_each, whole
from .errors import InputError
from .instance import MAX_SNR_DB, Instance, require_size
from .instance.quantisers import as_quantiser
from .instance.variants import as_alignment, as_min_bits, as_targets
from .units import watts

# At its default, each of these is left out of an instance's meta. Otherwise it adds to the name:
# its value if that is a word, or else this pattern.
_EXTRAS = {
    "snr_db": "snr{}",
    "rician_k": "rician{}",
    "channel_error_db": "error{}",
    "targets": "targets",
    "alignment": "{}",
    "min_bits": "off",
    "quantiser": "table",
}
_GEOMETRY = ("radius_m", "reference_loss_db", "path_loss_exponent", "central")


def _option(default: Any, text: str) -> Any:
    return field(default=default, metadata={"help": text})


@dataclass(frozen=True)
class Scenario:
    """Devices and RRHs placed uniformly over a disc, with path loss and fading.

    With `snr_db` there is fading alone. The last four fields are those of Instance.
    """

    devices: int = _option(15, "number of devices")
    rrhs: int = _option(3, "number of radio heads")
    antennas: int | Sequence[int] = _option(8, "antennas of an RRH, or one number per RRH")
    bits_per_antenna: float | Sequence[float] = _option(
        4, "fronthaul of an RRH in bits per antenna, or one number per RRH; inf is no quantiser"
    )
    radius_m: float = _option(500.0, "radius of the disc")
    power_dbm: float | Sequence[float] = _option(23.0, "transmit power, or one number per device")
    noise_dbm: float = _option(-92.0, "noise power at an antenna, over the whole bandwidth")
    bandwidth_hz: float = _option(1e7, "bandwidth, which converts bits to bit/s")
    reference_loss_db: float = _option(30.0, "path loss at 1 m")
    path_loss_exponent: float = _option(3.0, "exponent of the path loss")
    correlation: float = _option(0.0, "correlation of fading between neighbouring antennas")
    central: bool = _option(False, "put the RRHs at the centre of the disc")
    rician_k: float = _option(0.0, "power of the line of sight over the scattered power, not in dB")
    snr_db: float | Sequence[float] | None = _option(
        None, "no geometry: the mean SNR of every link at full power, or one number per device"
    )
    channel_error_db: float | None = _option(
        None, "variance of the error in each gain over the link's mean gain, such as -20"
    )
    targets: str | float | Sequence[float] = _option(
        1, "weights of the devices in the sum: mean, or one number per device"
    )
    alignment: str = _option("free", "free, or exact for uniform forcing")
    min_bits: int = _option(1, "fewest bits of an antenna; 0 lets it be off")
    quantiser: str | float | Sequence[float] = _option(
        "paper", "paper, lloyd-max, or noise over signal power for 1, 2, ... bits"
    )

    def __post_init__(self) -> None:
        for name in ("devices", "rrhs"):
            object.__setattr__(self, name, whole(name, getattr(self, name), 1))
        require_size(self.devices, self.rrhs)
        antennas = ints("antennas", one_each("antennas", self.antennas, self.rrhs, "RRH"))
        if antennas.min() < 1:
            raise InputError(f"antennas is {antennas.min()}; give each RRH at least 1")
        require_size(self.devices, sum(antennas.tolist()))
        fronthaul_for(self.bits_per_antenna, antennas, 1.0, self.min_bits)
        one_each("power_dbm", self.power_dbm, self.devices, "device")
        for name in ("noise_dbm", "reference_loss_db"):
            number(name, getattr(self, name))
        for name in ("radius_m", "bandwidth_hz", "path_loss_exponent", "rician_k"):
            if number(name, getattr(self, name)) < 0:
                raise InputError(f"{name} is {getattr(self, name):g}; it cannot be negative")
        if not 0 <= number("correlation", self.correlation) <= 1:
            raise InputError(f"correlation is {self.correlation:g}; give a number from 0 to 1")
        as_targets(self.targets, self.devices)
        as_alignment(self.alignment)
        as_quantiser(self.quantiser)
        error_share(self.channel_error_db)
        if self.snr_db is not None:
            if np.abs(one_each("snr_db", self.snr_db, self.devices, "device")).max() > MAX_SNR_DB:
                raise InputError(f"snr_db must lie within {MAX_SNR_DB:g} dB of 0")
            if idle := [name for name in _GEOMETRY if name in _changed(self)]:
                raise InputError(
                    f"snr_db leaves no geometry for {idle[0]} to set; give one of them"
                )


def _changed(scenario: Scenario) -> list[str]:
    """The fields in which a scenario differs from the paper's."""
    given = (f for f in fields(scenario) if getattr(scenario, f.name) is not f.default)
    return [f.name for f in given if np.any(np.asarray(getattr(scenario, f.name)) != f.default)]


def fronthaul_for(
    bits_per_antenna: object, antennas: Ints, bandwidth_hz: float, min_bits: int
) -> Floats:
    """Each RRH's fronthaul in bit/s, from bits per antenna for all RRHs or for each."""
    bits = one_each("bits_per_antenna", bits_per_antenna, len(antennas), "RRH", capacities)
    if bits.min() < as_min_bits(min_bits):
        cure = "give at least 1, or set min_bits to 0" if min_bits else "it cannot be negative"
        raise InputError(f"bits_per_antenna is {bits.min():g}; {cure}")
    with np.errstate(over="ignore", invalid="ignore"):
        return np.where(np.isinf(bits), np.inf, 2 * bandwidth_hz * antennas * bits)


def error_share(channel_error_db: float | None) -> float:
    """The variance of a channel error over the mean gain of its link."""
    if channel_error_db is None:
        return 0.0
    if abs(level := number("channel_error_db", channel_error_db)) > MAX_SNR_DB:
        raise InputError(f"channel_error_db must lie within {MAX_SNR_DB:g} dB of 0")
    return float(10 ** (level / 10))


def generate(*, seed: int = 0, name: str | None = None, **parameters: Any) -> Instance:
    """Draw an instance. `parameters` are the fields of Scenario; the defaults are the paper's.

    Devices, RRHs, fading and lines of sight have a random stream each, so that instances with one
    seed share whatever their scenarios let them share.
    """
    scenario = Scenario(**parameters)
    seed = whole("the seed", seed, 0)
    device_rng, rrh_rng, fading_rng, sight_rng = np.random.default_rng(seed).spawn(4)
    antennas = one_each("antennas", scenario.antennas, scenario.rrhs, "RRH").astype(np.int64)
    power_dbm = one_each("power_dbm", scenario.power_dbm, scenario.devices, "device")
    meta: dict[str, Any] = {"seed": seed, "scenario": _described(scenario)}

    phase, bearing = 2 * np.pi * sight_rng.random((scenario.devices, scenario.rrhs, 2)).T
    if scenario.snr_db is None:
        devices = _disc(device_rng, scenario.devices, scenario.radius_m)
        rrhs = _disc(rrh_rng, scenario.rrhs, 0.0 if scenario.central else scenario.radius_m)
        meta["positions"] = {"devices": devices.tolist(), "rrhs": rrhs.tolist()}
        offset_m = devices - rrhs[:, None]
        bearing = np.arctan2(offset_m[..., 1], offset_m[..., 0])
        decades = np.log10(np.maximum(np.linalg.norm(offset_m, axis=2), 1.0))
        loss_db = scenario.reference_loss_db + 10 * scenario.path_loss_exponent * decades
    else:
        snr_db = one_each("snr_db", scenario.snr_db, scenario.devices, "device")
        loss_db = np.tile(power_dbm - scenario.noise_dbm - snr_db, (scenario.rrhs, 1))
    amplitude = np.repeat(10 ** (-loss_db / 20), antennas, axis=0)

    fading = _fading(fading_rng, antennas.tolist(), scenario.devices, scenario.correlation)
    if k := scenario.rician_k:
        fading = (fading + k**0.5 * _line_of_sight(phase, bearing, antennas)) / (1 + k) ** 0.5
    return Instance(
        name=name or f"{_label(scenario)}-s{seed}",
        bandwidth_hz=scenario.bandwidth_hz,
        noise_power_w=watts(float(scenario.noise_dbm)),
        power_w=watts(power_dbm),
        antennas=antennas,
        fronthaul_bps=fronthaul_for(
            scenario.bits_per_antenna, antennas, scenario.bandwidth_hz, scenario.min_bits
        ),
        channel=amplitude * fading,
        meta=meta,
        targets=as_targets(scenario.targets, scenario.devices),
        alignment=scenario.alignment,
        channel_error=error_share(scenario.channel_error_db) * amplitude * amplitude,
        min_bits=scenario.min_bits,
        quantiser=as_quantiser(scenario.quantiser),
    )


def _disc(rng: np.random.Generator, count: int, radius_m: float) -> Floats:
    area, turn = rng.random((count, 2)).T
    angle = 2 * np.pi * turn
    points: Floats = radius_m * np.sqrt(area) * np.array([np.cos(angle), np.sin(angle)])
    return points.T


def _fading(rng: np.random.Generator, antennas: list[int], devices: int, correlation: float) -> Any:
    """CN(0, 1) entries; antennas i and j of one RRH have the correlation `correlation`^|i - j|."""
    parts = rng.standard_normal((devices, sum(antennas), 2)) / np.sqrt(2)
    fading = (parts[..., 0] + 1j * parts[..., 1]).T
    for block in np.split(fading, np.cumsum(antennas)[:-1]):
        for n in range(1, len(block)):
            block[n] = correlation * block[n - 1] + np.sqrt(1 - correlation**2) * block[n]
    return fading


def _line_of_sight(phase: Floats, bearing: Floats, antennas: Ints) -> Complexes:
    """Plane waves on arrays that lie along the x axis, half a wavelength between antennas."""
    place = np.concatenate([np.arange(count) for count in antennas])[:, None]
    phase, bearing = (np.repeat(each, antennas, axis=0) for each in (phase, bearing))
    return np.asarray(np.exp(1j * (phase + np.pi * place * np.cos(bearing))))


def _described(scenario: Scenario) -> dict[str, Any]:
    """The scenario as JSON values, with null for an unlimited fronthaul."""
    unused = _EXTRAS.keys() - _changed(scenario)
    values = {key: np.asarray(v).tolist() for key, v in vars(scenario).items() if key not in unused}
    return dict(json.loads(json.dumps(values), parse_constant=lambda _: None))


def _label(scenario: Scenario) -> str:
    def short(value: object) -> str:
        distinct = np.unique(np.asarray(value))
        return f"{distinct[0]:g}" if len(distinct) == 1 else "mixed"

    bits = capacities("bits_per_antenna", scenario.bits_per_antenna)
    parts = [f"k{scenario.devices}-r{scenario.rrhs}-m{short(scenario.antennas)}-c{short(bits)}"]
    for key in (key for key in _changed(scenario) if key in _EXTRAS):
        value = getattr(scenario, key)
        parts.append(value if isinstance(value, str) else _EXTRAS[key].format(short(value)))
    return "-".join(parts)
