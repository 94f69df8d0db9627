"""The problem as methods see it: scaled so that the noise is 1 and |b_k| <= 1.

Physical noise is far below every solver's tolerance, so no method works in physical units.
"""

from typing import NamedTuple

import numpy as np

from aircran import Design, Instance
from aircran.arrays import Complexes, Floats, Ints

# With this many bits, quantisation noise is below rounding error at any SNR an instance may have.
MAX_BITS = 60
RHO = 3.0 * 0.25 ** np.arange(MAX_BITS + 1)  # quantisation noise over received power, by bits


class Problem(NamedTuple):
    """K devices and N antennas. RRH i has the antennas first[i] to first[i + 1] - 1."""

    g: Complexes  # K x N: row k is h_k sqrt(P_k) / sigma
    gamma: Floats  # K x N: |g|^2
    first: Ints
    budget: Ints  # bits of each RRH, at most MAX_BITS per antenna


class Point(NamedTuple):
    """A design in scaled units."""

    b: Complexes
    m: Complexes
    bits: Ints
    mse: float


def scale(instance: Instance) -> Problem:
    g = instance.channel * (np.sqrt(instance.power_w) / np.sqrt(instance.noise_power_w))
    g = np.ascontiguousarray(g.T)
    first = np.concatenate(([0], np.cumsum(instance.antennas)))
    budget = np.minimum(instance.bit_budget, MAX_BITS * instance.antennas)
    return Problem(g, np.abs(g) ** 2, first, budget)


def equal_bits(problem: Problem) -> Ints:
    """floor(Q_i / M_i) bits on every antenna."""
    antennas = np.diff(problem.first)
    return np.repeat(problem.budget // antennas, antennas)


def spend_budget(problem: Problem, bits: Ints, top: Ints) -> Ints:
    """The bits, with what is unspent given to the poorest antennas that are under their top."""
    bits, first = bits.copy(), problem.first
    for rrh, unspent in enumerate(problem.budget - np.add.reduceat(bits, first[:-1])):
        share, most = bits[first[rrh] : first[rrh + 1]], top[first[rrh] : first[rrh + 1]]
        for _ in range(min(unspent, (most - share).sum())):
            share[np.where(share < most, share, MAX_BITS).argmin()] += 1
    return bits


def top_classes(problem: Problem, negligible: float) -> Ints:
    """For each antenna, the bits from which quantisation noise is negligible beside thermal."""
    enough: Ints = np.searchsorted(-RHO, -negligible / (1.0 + problem.gamma.sum(axis=0)))
    return np.minimum(enough, MAX_BITS)


def closeness(problem: Problem) -> Floats:
    """Between each two RRHs, from 0 to 1: how far they hear the same devices."""
    gains = np.add.reduceat(problem.gamma, problem.first[:-1], axis=1) + 1e-200
    shares: Floats = np.sqrt(gains / gains.sum(axis=1, keepdims=True))
    shares /= np.linalg.norm(shares, axis=0)
    return shares.T @ shares


def to_design(instance: Instance, point: Point) -> Design:
    transmit = point.b * np.sqrt(instance.power_w)
    return Design(transmit, point.m / np.sqrt(instance.noise_power_w), point.bits)


def from_design(instance: Instance, design: Design) -> tuple[Complexes, Complexes, Ints]:
    """b, m and bits in scaled units."""
    b = design.transmit / np.sqrt(instance.power_w)
    return b, design.receive * np.sqrt(instance.noise_power_w), np.minimum(design.bits, MAX_BITS)
