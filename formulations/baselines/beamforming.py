"""The receiver of `uniform-forcing`: minimise |m|^2 subject to |m^H g_k| >= 1, through CVXPY."""

from typing import Any, ClassVar, NamedTuple

import cvxpy as cp
import numpy as np

from aircran.arrays import Complexes, Floats
from aircran.method import CONVERGED, ITERATION_LIMIT

from ..paper.algorithm import TOLERANCE, StepError, failure_reason
from ..paper.cone_solvers import Clarabel, Scs
from ..running.clock import Clock, Stopwatch

BATCH = 1000  # samples drawn at once


class Beamforming(NamedTuple):
    """min |x|^2 subject to |x^H d_k| >= need_k, in the span of the channels: m is `basis @ x`."""

    basis: Complexes
    directions: Complexes  # row k is d_k, of length 1
    need: Floats  # 1 for the weakest device

    def noise(self, x: Complexes) -> Floats:
        """|x|^2 for each row of x, once it is scaled to just meet every need."""
        margin = (np.abs(x.conj() @ self.directions.T) / self.need).min(axis=-1)
        noise: Floats = (np.abs(x) ** 2).sum(axis=-1) / np.maximum(margin, 1e-100) ** 2
        return noise


class _SemidefiniteScs(Scs):
    """With its default acceleration, for one long solve, which is best left in one piece."""

    slice_share = 1.0
    settings: ClassVar[dict[str, Any]] = {
        "eps_abs": 1e-6,
        "eps_rel": 1e-6,
        "linear_solver": "qdldl",
    }


def beamforming(g: Complexes) -> Beamforming:
    """The receiver's problem for these rows g_k / t_k, without those that are zero."""
    lengths = np.linalg.norm(g, axis=1)
    g, lengths = g[lengths > 0], lengths[lengths > 0]
    basis, coordinates = np.linalg.qr(g.T / lengths)
    return Beamforming(basis, coordinates.T, lengths.min() / lengths)


def relaxation(task: Beamforming, clock: Clock, in_solver: Stopwatch) -> Complexes:
    """The optimal X, where any positive semidefinite X may stand for x x^H."""
    d, size = task.directions, task.directions.shape[1]
    covariance = cp.Variable((size, size), hermitian=size > 1)
    outer = (d.conj()[:, :, None] * d[:, None, :]).reshape(len(d), -1)  # row k gives d_k^H X d_k
    program = cp.Problem(
        cp.Minimize(cp.real(cp.trace(covariance) + 0j)),
        [covariance >> 0, cp.real(outer @ cp.vec(covariance, order="C")) >= task.need**2],
    )
    _SemidefiniteScs(program, clock, in_solver).solve()
    return np.asarray(covariance.value, np.complex128)


def randomise(
    task: Beamforming, covariance: Complexes, samples: int, seed: int, clock: Clock
) -> Complexes:
    """The best of X's leading eigenvector and of samples from CN(0, X)."""
    values, vectors = np.linalg.eigh(covariance)
    root, rng = vectors * np.sqrt(np.maximum(values, 0.0)), np.random.default_rng(seed)
    best: Complexes = vectors[:, -1]
    for drawn in range(0, samples, BATCH):
        shape = min(BATCH, samples - drawn), 2 * len(values)
        candidates = np.vstack([best, rng.standard_normal(shape).view(np.complex128) @ root.T])
        best = candidates[np.argmin(task.noise(candidates))]
        if clock.expired():
            break
    return best


def refine(
    task: Beamforming, x: Complexes, iterations: int | None, clock: Clock, in_solver: Stopwatch
) -> tuple[Complexes, int, str]:
    """Successive convex approximation: |u_k| >= need_k becomes Re(u_k / phase_k) >= need_k, with
    the phases of the last point. Returns the best point, the number of steps and why they ended."""
    variable, turn = cp.Variable(len(x), complex=True), cp.Parameter(len(task.need), complex=True)
    towards = task.directions.conj()
    program = cp.Problem(
        cp.Minimize(cp.sum_squares(cp.hstack([cp.real(variable), cp.imag(variable)]))),
        [cp.real(cp.multiply(turn, towards @ variable)) >= task.need],
    )
    turn.value = np.ones(len(task.need))
    solver, steps = Clarabel(program, clock, in_solver), 0
    while steps != iterations:
        if clock.expired():
            return x, steps, clock.reason()
        turn.value = np.exp(-1j * np.angle(towards @ x))
        try:
            solver.solve()
        except StepError as error:
            return x, steps, failure_reason(error, clock)
        steps, before, after = steps + 1, task.noise(x), task.noise(variable.value)
        if after < before:
            x = variable.value
        if not before - after > TOLERANCE * before:
            return x, steps, CONVERGED
    return x, steps, ITERATION_LIMIT
