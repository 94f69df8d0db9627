"""The problem as methods see it: scaled so that the noise is 1 and |b_k| <= 1.

Physical noise is far below every solver's tolerance, so no method works in physical units.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from aircran import Design, Instance
from aircran.arrays import Bools, Complexes, Floats, Ints
from aircran.instance import listeners

from ..compiled import Group

# With this many bits, quantisation noise is below rounding error at any SNR an instance may have.
MAX_BITS = 60
RHO = 3.0 * 0.25 ** np.arange(MAX_BITS + 1)  # the paper's quantiser, in the form of `Problem.rho`
# It stands for the infinite rho of an antenna that is off. That only relaxes the problem, and by
# about its inverse, so it must be well above one over any gap that is to be proved.
OFF_RHO = 1e5


@dataclass(frozen=True, eq=False)
class Problem(Group):
    """K devices and N antennas. RRH i has the antennas first[i] to first[i + 1] - 1."""

    g: Complexes  # K x N: row k is h_k sqrt(P_k) / sigma
    gamma: Floats  # K x N: |g|^2
    first: Ints
    budget: Ints  # bits of each RRH, at most MAX_BITS per antenna, which an unlimited one has
    targets: Floats  # K
    error: Floats  # K x N: the variance of the channel's error, scaled like gamma
    power: Floats  # K x N: gamma + error, which a device at full power adds at an antenna
    rho: Floats  # quantisation noise over received power, for 0 to MAX_BITS bits
    min_bits: int  # if it is 0, an antenna without bits is off, and rho[0] is at least OFF_RHO
    exact: bool  # whether m^H g_k b_k must equal t_k
    listeners: Ints  # under exact alignment: antennas that can all be on, and hear every device


class Point(NamedTuple):
    """A feasible design in scaled units, with its true MSE."""

    b: Complexes
    m: Complexes
    bits: Ints
    mse: float


def scale(instance: Instance) -> Problem:
    amplitude = np.sqrt(instance.power_w) / np.sqrt(instance.noise_power_w)
    g = np.ascontiguousarray((instance.channel * amplitude).T)
    gamma = np.abs(g) ** 2
    error = np.ascontiguousarray((np.sqrt(instance.channel_error) * amplitude).T ** 2)
    rho, exact = instance.rho(np.arange(1, MAX_BITS + 1)), instance.alignment == "exact"
    no_bits = max(4.0 * rho[0], 0.0 if instance.min_bits else OFF_RHO)
    return Problem(
        g=g,
        gamma=gamma,
        first=np.concatenate(([0], np.cumsum(instance.antennas))),
        budget=np.minimum(instance.bit_budget, MAX_BITS * instance.antennas),
        targets=np.array(instance.targets),
        error=error,
        power=gamma + error,
        rho=np.concatenate(([no_bits], rho)),
        min_bits=instance.min_bits,
        exact=exact,
        listeners=np.array((listeners(instance) if exact else None) or [], np.int64),
    )


def of_devices(problem: Problem, kept: Bools | Ints) -> Problem:
    """The problem with only these devices, in this order."""
    by_device = ("g", "gamma", "targets", "error", "power")
    return replace(problem, **{name: getattr(problem, name)[kept] for name in by_device})


def top_classes(problem: Problem, negligible: float) -> Ints:
    """For each antenna, the bits from which quantisation noise is negligible beside thermal."""
    enough: Ints = np.searchsorted(-problem.rho, -negligible / (1.0 + problem.power.sum(axis=0)))
    return np.clip(enough, 1, MAX_BITS)


def closeness(problem: Problem) -> Floats:
    """Between each two RRHs, from 0 to 1: how far they hear the same devices."""
    gains = np.add.reduceat(problem.gamma, problem.first[:-1], axis=1) + 1e-200
    shares: Floats = np.sqrt(gains / gains.sum(axis=1, keepdims=True))
    shares /= np.linalg.norm(shares, axis=0)
    return shares.T @ shares


def to_design(instance: Instance, point: Point) -> Design:
    """An antenna with an unlimited fronthaul has no quantiser, and is given no bits."""
    transmit, bits = point.b * np.sqrt(instance.power_w), point.bits * ~_unquantised(instance)
    return Design(transmit, point.m / np.sqrt(instance.noise_power_w), bits)


def from_design(instance: Instance, design: Design) -> tuple[Complexes, Complexes, Ints]:
    """b, m and bits in scaled units."""
    b = design.transmit / np.sqrt(instance.power_w)
    bits = np.where(_unquantised(instance), MAX_BITS, np.minimum(design.bits, MAX_BITS))
    return b, design.receive * np.sqrt(instance.noise_power_w), bits


def _unquantised(instance: Instance) -> Bools:
    return np.repeat(instance.unlimited, instance.antennas)
