"""Measuring a design's MSE by sending random symbols through the channel and a quantiser."""

from dataclasses import dataclass
from typing import Literal, get_args

import numpy as np

from ..arrays import Complexes, Floats, Ints, whole
from ..checker import check
from ..errors import InputError
from ..feasibility import quantised
from ..instance import Instance
from ..solution import Design, Solution

CLIP = 3.0  # standard deviations of I or Q at which the quantiser's range ends
FINEST = 60  # bits; more make no difference to a float
Z_95 = 1.959964
BATCH_VALUES = 500_000

Quantiser = Literal["uniform", "lloyd-max", "additive"]


@dataclass(frozen=True, repr=False)
class Simulation:
    """The measured MSE with its 95% interval, and the model's."""

    quantiser: Quantiser
    symbols: int
    mse: float
    low: float
    high: float
    model_mse: float

    def __repr__(self) -> str:
        return (
            f"{self.quantiser + ' quantiser:':<21}MSE {self.mse:.6g} "
            f"(95% interval {self.low:.6g} to {self.high:.6g}), "
            f"{self.mse / self.model_mse:.3f} times the model's {self.model_mse:.6g}"
        )


def simulate(
    instance: Instance,
    solution: Solution | Design,
    *,
    quantiser: Quantiser = "uniform",
    symbols: int = 200_000,
    seed: int = 0,
) -> Simulation:
    """Send Gaussian symbols through a real quantiser, or through the model's additive noise.

    Each symbol meets a fresh Gaussian channel error, if the instance has any.
    """
    design = solution if isinstance(solution, Design) else solution.design
    if design is None:
        raise InputError("the solution has no design to simulate; give one with transmit and bits")
    verdict = check(instance, design)
    if verdict.mse is None or not verdict.ok:
        raise InputError(f"the design does not fit {instance.name}: {verdict.problems[0]}")
    if quantiser not in get_args(Quantiser):
        raise InputError(f"the quantiser is {quantiser!r}; give uniform, lloyd-max or additive")
    symbols, rng = whole("symbols", symbols, 100), np.random.default_rng(whole("the seed", seed, 0))
    batch = max(1, BATCH_VALUES // max(instance.channel.shape))
    moments = np.zeros(2)
    for start in range(0, symbols, batch):
        errors = _squared_errors(instance, design, quantiser, min(batch, symbols - start), rng)
        moments += errors.sum(), (errors**2).sum()
    mean, square = (moments / symbols).tolist()
    margin = Z_95 * (max(square - mean**2, 0.0) / (symbols - 1)) ** 0.5
    return Simulation(quantiser, symbols, mean, mean - margin, mean + margin, verdict.mse)


def quantisers_of(instance: Instance) -> list[Quantiser]:
    """The real quantiser that an instance's rho describes, if any, and the model's noise."""
    real: dict[object, list[Quantiser]] = {"paper": ["uniform"], "lloyd-max": ["lloyd-max"]}
    return [*([] if instance.unlimited.all() else real.get(instance.quantiser, [])), "additive"]


def mid_rise(values: Floats, step: Floats, levels: Floats) -> Floats:
    """A uniform quantiser with so many levels, centred on zero, that clips at its ends."""
    cell = np.clip(np.floor(values / step), -levels / 2, levels / 2 - 1)
    return np.asarray((cell + 0.5) * step)


def _squared_errors(
    instance: Instance, design: Design, quantiser: Quantiser, count: int, rng: np.random.Generator
) -> Floats:
    effective = instance.channel * design.transmit
    sent = _gaussian(rng, count, instance.device_count)
    heard = sent @ effective.T
    heard += np.sqrt(instance.noise_power_w) * _gaussian(rng, count, instance.antenna_count)
    stray = instance.channel_error * np.abs(design.transmit) ** 2
    if stray.any():  # given the symbols, the errors of an antenna's gains add up to one Gaussian
        heard += np.sqrt(np.abs(sent) ** 2 @ stray.T) * _gaussian(rng, *heard.shape)

    power = (np.abs(effective) ** 2 + stray).sum(axis=1) + instance.noise_power_w
    deviation, bits = np.sqrt(power / 2), np.clip(design.bits, 1, FINEST)
    parts = np.array([heard.real, heard.imag]) / deviation
    real, imag = deviation * _quantise(instance, quantiser, parts, bits, rng)
    forwarded = np.where(quantised(instance), real + 1j * imag, heard)
    errors: Floats = np.abs(forwarded @ design.receive.conj() - sent @ instance.targets) ** 2
    return errors


def _quantise(
    instance: Instance, quantiser: Quantiser, parts: Floats, bits: Ints, rng: np.random.Generator
) -> Floats:
    """`parts` has a variance of 1, and the antennas along its last axis."""
    if quantiser == "uniform":
        levels = np.ldexp(1.0, bits)
        return mid_rise(parts, 2 * CLIP / levels, levels)
    if quantiser == "additive":  # an error spread evenly over one step, whatever the signal
        return parts + np.sqrt(12 * instance.rho(bits)) * (rng.random(parts.shape) - 0.5)
    from . import lloyd_max  # SciPy is slow to import

    columns = [lloyd_max.quantise(parts[..., n], each) for n, each in enumerate(bits.tolist())]
    return np.stack(columns, axis=-1)


def _gaussian(rng: np.random.Generator, rows: int, columns: int) -> Complexes:
    return rng.normal(0.0, np.sqrt(0.5), (rows, 2 * columns)).view(np.complex128)
