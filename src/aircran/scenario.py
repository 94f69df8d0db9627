"""Random instances: the paper's scenario, with every parameter open to change."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, field
from typing import Any

import numpy as np

from .arrays import Floats, ints, number, one_each, whole
from .errors import InputError
from .instance import Instance, require_size
from .units import watts


def _option(default: Any, text: str) -> Any:
    return field(default=default, metadata={"help": text})


@dataclass(frozen=True)
class Scenario:
    """Devices and RRHs placed uniformly over a disc, with path loss and Rayleigh fading."""

    devices: int = _option(15, "number of devices")
    rrhs: int = _option(3, "number of radio heads")
    antennas: int | Sequence[int] = _option(8, "antennas of an RRH, or one number per RRH")
    bits_per_antenna: float | Sequence[float] = _option(
        4, "fronthaul of an RRH in bits per antenna, or one number per RRH"
    )
    radius_m: float = _option(500.0, "radius of the disc")
    power_dbm: float | Sequence[float] = _option(23.0, "transmit power, or one number per device")
    noise_dbm: float = _option(-92.0, "noise power at an antenna, over the whole bandwidth")
    bandwidth_hz: float = _option(1e7, "bandwidth, which converts bits to bit/s")
    reference_loss_db: float = _option(30.0, "path loss at 1 m")
    path_loss_exponent: float = _option(3.0, "exponent of the path loss")
    correlation: float = _option(0.0, "correlation of fading between neighbouring antennas")
    central: bool = _option(False, "put the RRHs at the centre of the disc")

    def __post_init__(self) -> None:
        for name in ("devices", "rrhs"):
            object.__setattr__(self, name, whole(name, getattr(self, name), 1))
        require_size(self.devices, self.rrhs)
        antennas = ints("antennas", one_each("antennas", self.antennas, self.rrhs, "RRH"))
        if antennas.min() < 1:
            raise InputError(f"antennas is {antennas.min()}; give each RRH at least 1")
        require_size(self.devices, sum(antennas.tolist()))
        if one_each("bits_per_antenna", self.bits_per_antenna, self.rrhs, "RRH").min() < 1:
            raise InputError("bits_per_antenna leaves an antenna under one bit; give at least 1")
        one_each("power_dbm", self.power_dbm, self.devices, "device")
        for name in ("noise_dbm", "reference_loss_db"):
            number(name, getattr(self, name))
        for name in ("radius_m", "bandwidth_hz", "path_loss_exponent"):
            if number(name, getattr(self, name)) < 0:
                raise InputError(f"{name} is {getattr(self, name):g}; it cannot be negative")
        if not 0 <= number("correlation", self.correlation) <= 1:
            raise InputError(f"correlation is {self.correlation:g}; give a number from 0 to 1")


def generate(*, seed: int = 0, name: str | None = None, **parameters: Any) -> Instance:
    """Draw an instance. `parameters` are the fields of Scenario; the defaults are the paper's.

    Devices, RRHs and fading have a random stream each, so that instances with one seed share
    whatever their scenarios let them share.
    """
    scenario = Scenario(**parameters)
    seed = whole("the seed", seed, 0)
    device_rng, rrh_rng, fading_rng = np.random.default_rng(seed).spawn(3)
    devices = _disc(device_rng, scenario.devices, scenario.radius_m)
    rrhs = _disc(rrh_rng, scenario.rrhs, 0.0 if scenario.central else scenario.radius_m)
    antennas = one_each("antennas", scenario.antennas, scenario.rrhs, "RRH").astype(np.int64)
    bits = one_each("bits_per_antenna", scenario.bits_per_antenna, scenario.rrhs, "RRH")

    distance_m = np.maximum(np.linalg.norm(rrhs[:, None] - devices, axis=2), 1.0)
    loss_db = scenario.reference_loss_db + 10 * scenario.path_loss_exponent * np.log10(distance_m)
    fading = _fading(fading_rng, antennas.tolist(), scenario.devices, scenario.correlation)
    return Instance(
        name=name or f"{_label(scenario)}-s{seed}",
        bandwidth_hz=scenario.bandwidth_hz,
        noise_power_w=watts(float(scenario.noise_dbm)),
        power_w=watts(one_each("power_dbm", scenario.power_dbm, scenario.devices, "device")),
        antennas=antennas,
        fronthaul_bps=2 * scenario.bandwidth_hz * antennas * bits,
        channel=np.repeat(10 ** (-loss_db / 20), antennas, axis=0) * fading,
        meta={
            "seed": seed,
            "scenario": {key: np.asarray(v).tolist() for key, v in asdict(scenario).items()},
            "positions": {"devices": devices.tolist(), "rrhs": rrhs.tolist()},
        },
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


def _label(scenario: Scenario) -> str:
    def short(value: object) -> str:
        distinct = np.unique(np.asarray(value))
        return f"{distinct[0]:g}" if len(distinct) == 1 else "mixed"

    antennas, bits = short(scenario.antennas), short(scenario.bits_per_antenna)
    return f"k{scenario.devices}-r{scenario.rrhs}-m{antennas}-c{bits}"
