"""The best multipliers for a fixed R. With R = I and no prices they give the plain bound."""

import numpy as np
from scipy.linalg import LinAlgError, blas, cho_factor, cho_solve, eigvalsh, solve_triangular

from aircran.arrays import Complexes, Floats

from ...running.clock import Clock
from .barrier import LARGEST, merit, multiplier_terms, slack_factor, step_length
from .value import worth

SHRINK = 0.15  # of mu, between centrings
MAX_STEPS = 40  # of one centring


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
    return lam / (max(float(largest), 1e-3) * (1.0 + 1e-9))


def inner_point(columns: Complexes) -> Floats:
    """Multipliers well inside the feasible set, each on its device's own scale."""
    gains = np.maximum((np.abs(columns) ** 2).sum(axis=0), 1.0 / LARGEST)
    return 0.5 * filled(columns, 1.0 / gains)


def centre(columns: Complexes, lam: Floats, price: Floats, mu: float, clock: Clock) -> Floats:
    """Newton's method on the barrier's merit, until it is near the maximum."""
    identity = np.eye(len(columns), dtype=np.complex128, order="F")
    factor, trial = slack_factor(identity, columns * np.sqrt(lam)), lam
    value = reached = merit(lam, price, factor, mu)

    def gain(length: float) -> float:
        nonlocal factor, trial, reached
        trial = lam * (1.0 + length * step)
        factor = slack_factor(identity, columns * np.sqrt(trial))
        reached = merit(trial, price, factor, mu)
        return reached - value

    for _ in range(MAX_STEPS):
        if clock.expired():
            break
        solved = blas.ztrsm(1.0, factor, columns * np.sqrt(lam), lower=True)
        gradient, hessian = multiplier_terms(lam, price, solved, mu)
        try:
            system = cho_factor(hessian, lower=True, check_finite=False)
        except LinAlgError:
            break
        step = cho_solve(system, gradient, check_finite=False)
        if not step_length(gain, step, decrement := float(gradient @ step)):
            break
        lam, value = trial, reached
        if decrement < 2.0:
            break
    return lam


def best_multipliers(columns: Complexes, price: Floats, accuracy: float, clock: Clock) -> Floats:
    """Multipliers within about `accuracy`, relatively, of the best."""
    lam = inner_point(columns)
    mu = worth(lam, price) / len(price)
    while not clock.expired():
        lam = centre(columns, lam, price, mu, clock)
        if mu * sum(columns.shape) <= accuracy * worth(lam, price):
            break
        mu *= SHRINK
    return filled(columns, lam)
