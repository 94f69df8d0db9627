"""The best multipliers for a fixed R. With R = I and no cost of power they give the plain bound."""

import numpy as np
from scipy.linalg import LinAlgError, blas, cho_factor, cho_solve, eigvalsh, solve_triangular

from aircran.arrays import Complexes, Floats

from ...running.clock import Clock
from . import settings
from .barrier import merit, multiplier_terms, slack_factor, step_length
from .objective import Objective

CLEARANCE = 1e-9  # from the boundary, so that the checker need not scale the multipliers
MOST_SCALING = 1e3  # upwards; only a channel of zeros would ask for more


def whiten(g: Complexes, r: Complexes | None = None) -> Complexes:
    """Columns with the inner products g^H R^-1 g, in as few rows as that takes."""
    if r is not None:
        g = solve_triangular(np.linalg.cholesky(r), g, lower=True)
    if len(g) > g.shape[1]:
        g = np.asarray(np.linalg.qr(g, mode="r"))
    return np.asfortranarray(g)


def filled(columns: Complexes, lam: Floats) -> Floats:
    """The multipliers scaled to just inside the boundary of the feasible set."""
    gram, last = blas.zherk(1.0, columns * np.sqrt(lam), lower=True), len(columns) - 1
    largest = eigvalsh(gram, subset_by_index=(last, last), check_finite=False)[0]
    return lam / (max(float(largest), 1.0 / MOST_SCALING) * (1.0 + CLEARANCE))


def inner_point(columns: Complexes) -> Floats:
    """Multipliers well inside the feasible set, each on its device's own scale."""
    gains = np.maximum((np.abs(columns) ** 2).sum(axis=0), 1.0 / settings.LARGEST)
    return 0.5 * filled(columns, 1.0 / gains)


def centre(
    columns: Complexes, lam: Floats, objective: Objective, mu: float, clock: Clock
) -> Floats:
    """Newton's method on the barrier's merit, until it is near the maximum."""
    identity = np.eye(len(columns), dtype=np.complex128, order="F")
    factor, trial = slack_factor(identity, columns * np.sqrt(lam)), lam
    value = reached = merit(lam, objective, factor, mu)

    def gain(length: float) -> float:
        nonlocal factor, trial, reached
        trial = lam * (1.0 + length * step)
        factor = slack_factor(identity, columns * np.sqrt(trial))
        reached = merit(trial, objective, factor, mu)
        return reached - value

    for _ in range(settings.MAX_STEPS):
        if clock.expired():
            break
        solved = blas.ztrsm(1.0, factor, columns * np.sqrt(lam), lower=True)
        gradient, hessian = multiplier_terms(lam, objective, solved, mu)
        try:
            system = cho_factor(hessian, lower=True, check_finite=False)
        except LinAlgError:
            break
        step = cho_solve(system, gradient, check_finite=False)
        if not step_length(gain, step, decrement := float(gradient @ step)):
            break
        lam, value = trial, reached
        if decrement < settings.CENTRED:
            break
    return lam


def best_multipliers(
    columns: Complexes, objective: Objective, accuracy: float, clock: Clock
) -> Floats:
    """Multipliers within about `accuracy`, relatively, of the best."""
    lam = inner_point(columns)
    mu = objective.value(lam) / len(lam)
    while not clock.expired():
        lam = centre(columns, lam, objective, mu, clock)
        if mu * sum(columns.shape) <= accuracy * objective.value(lam):
            break
        mu *= settings.SHRINK
    return filled(columns, lam)
