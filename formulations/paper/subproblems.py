"""The convex steps in the scaling that general solvers need, and the repair of their answers.

Gains span many decades, so that unscaled, a solver's tolerance would swamp the strong devices.
"""

import math
from typing import NamedTuple

import numpy as np

from aircran.arrays import Complexes, Floats, Ints

from ..kernels.bits import relaxed_bits
from ..kernels.blocks import device_gains, noise_weights
from ..kernels.problem import MAX_BITS, Problem
from .algorithm import shared_budget

LOG4 = math.log(4.0)


class TransmitTerms(NamedTuple):
    """Device k wants the x nearest to `target * phasor` with |x| <= cap, and sends b = unit x."""

    target: Floats
    phasor: Complexes
    unit: Floats
    cap: Floats


def transmit_terms(problem: Problem, m: Complexes, bits: Ints) -> TransmitTerms:
    """|u b - t|^2 + w |b|^2 with the square completed.

    Devices are independent, so each is scaled by itself. That leaves the step's matrices the same
    at every iteration, and a solver can keep its factorisation.
    """
    u = device_gains(problem.g, m) / problem.targets
    w = noise_weights(problem, m, bits) / problem.targets**2
    stiffness = np.maximum(np.sqrt(np.abs(u) ** 2 + w), 1e-12)
    unit = 1.0 / np.maximum(stiffness, 1.0)
    # With unit < 1 the target is at most 1, so a cap of 2 binds no sooner than a larger one.
    cap = np.minimum(1.0 / unit, 2.0)
    # All targets beyond the cap have the same nearest point.
    target = np.minimum(np.abs(u) / (stiffness**2 * unit), 2.0 * cap)
    return TransmitTerms(target, np.exp(-1j * np.angle(u)), unit, cap)


def relaxation_terms(problem: Problem, xi: Floats) -> Floats:
    """log4(xi_n), shifted within each RRH so that the largest term at the optimum is 1.

    The closed form supplies that scale and nothing else; with a rougher one, solvers stall.
    """
    starts, sizes = problem.first[:-1], np.diff(problem.first)
    height = np.log(np.maximum(xi, 1e-300)) / LOG4
    terms = height - relaxed_bits(xi, problem.first, shared_budget(problem))
    height -= np.repeat(np.maximum.reduceat(terms, starts), sizes)
    shifted: Floats = np.maximum(height, -2.0)  # at 1 or less, an antenna keeps its one bit
    return shifted


def repaired_bits(problem: Problem, relaxed: Floats) -> Floats:
    """A solver's continuous bits, brought inside their bounds and each RRH's budget."""
    starts, sizes = problem.first[:-1], np.diff(problem.first)
    above_one = np.clip(relaxed, 1.0, MAX_BITS) - 1.0
    spent = np.maximum(np.add.reduceat(above_one, starts), 1e-300)
    repaired: Floats = 1.0 + above_one * np.repeat(
        np.minimum((shared_budget(problem) - sizes) / spent, 1.0), sizes
    )
    return repaired
