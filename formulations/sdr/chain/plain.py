"""The dual with R fixed. With R = I and no prices it is the plain semidefinite bound."""

import numpy as np
from scipy.linalg import solve_triangular

from aircran.arrays import Complexes, Floats

from ...clock import Clock
from .barrier import LARGEST, Iterate, Program, barrier_size, centre
from .value import worth

SHRINK = 0.1  # of mu, between centrings


def whiten(g: Complexes, r: Complexes | None = None) -> Complexes:
    """Columns with the inner products g^H R^-1 g, in as few rows as that takes."""
    if r is not None:
        g = solve_triangular(np.linalg.cholesky(r), g, lower=True)
    if len(g) > g.shape[1]:
        g = np.asarray(np.linalg.qr(g, mode="r"))
    return g


def inner_point(columns: Complexes) -> Floats:
    """Multipliers well inside the feasible set, each on its device's own scale."""
    gains = np.maximum((np.abs(columns) ** 2).sum(axis=0), 1.0 / LARGEST)
    lam: Floats = 0.5 / (gains * len(gains))
    return lam


def filled(columns: Complexes, lam: Floats) -> Floats:
    """The multipliers scaled to just inside the boundary of the feasible set."""
    scaled = columns * np.sqrt(lam)
    largest = np.linalg.eigvalsh(scaled @ scaled.conj().T)[-1]
    return lam / (max(float(largest), 1e-3) * (1.0 + 1e-9))


def best_multipliers(columns: Complexes, price: Floats, accuracy: float, clock: Clock) -> Floats:
    """Multipliers within about `accuracy`, relatively, of the best."""
    program = Program(columns, price)
    point = Iterate(inner_point(columns), np.eye(len(columns), dtype=np.complex128))
    size = barrier_size(program)
    mu = worth(point.lam, price) / len(price)
    while not clock.expired():
        point = centre(program, point, mu, clock)
        if mu * size <= accuracy * worth(point.lam, price):
            break
        mu *= SHRINK
    return filled(columns, point.lam)
