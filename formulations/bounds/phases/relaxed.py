"""The problem that the tree of phases bounds: each antenna has only the noise that is certain."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from aircran.arrays import Complexes, Floats

from ...kernels.problem import MAX_BITS, Problem

FAINTEST = 1e-30  # stands for a gain of 0, which has no direction; no bound can tell them apart


class Relaxed(NamedTuple):
    """min |x|^2 + sum_k max(t_k - |g_k^H x|, 0)^2. If `exact`, no device may fall short."""

    g: Complexes  # a row for each device, with no more columns than rows
    targets: Floats
    exact: bool
    basis: Complexes  # the receiver is m = basis x


def relax(problem: Problem) -> Relaxed:
    scale = 1.0 / np.sqrt(certain_noise(problem))
    g, basis = problem.g * scale, np.diag(scale).astype(np.complex128)
    if len(g) < g.shape[1]:
        orthonormal, triangle = np.linalg.qr(g.T)
        g, basis = (
            np.array(triangle.T, np.complex128),
            basis @ np.asarray(orthonormal, np.complex128),
        )
    g[np.abs(g).max(axis=1) < FAINTEST, 0] = FAINTEST
    return Relaxed(g, problem.targets, bool(problem.exact), basis)


def certain_noise(problem: Problem) -> Floats:
    """At each antenna: thermal noise, and its quantisation with all the bits that one can have."""
    antennas = np.diff(problem.first)
    most = np.clip(problem.budget - problem.min_bits * (antennas - 1), 1, MAX_BITS)
    return np.repeat(1.0 + problem.rho[most] * (most < MAX_BITS), antennas)


def as_problem(problem: Problem) -> Problem:
    """The relaxed problem in the form that `search` takes."""
    g = problem.g / np.sqrt(certain_noise(problem))
    gamma, budget = np.abs(g) ** 2, MAX_BITS * np.diff(problem.first)
    return replace(problem, g=g, gamma=gamma, power=gamma, error=0.0 * gamma, budget=budget)


def relaxed_cost(problem: Problem, m: Complexes) -> float:
    """What a design with this receiver would cost with only that noise. No bound here passes it."""
    misses = np.maximum(problem.targets - np.abs(problem.g.conj() @ m), 0.0)
    return float(certain_noise(problem) @ np.abs(m) ** 2 + misses @ misses)
