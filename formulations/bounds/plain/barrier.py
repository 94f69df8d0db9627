"""The barrier of the plain bound and the chain. With mu > 0, they maximise

    sum_k psi(lambda_k, c_k) + mu [log det(R - G diag(lambda) G^H) + sum_k log lambda_k].

Every iterate is feasible, so a solve that is cut short still gives a bound. Steps in lambda are
relative, since the multipliers span many decades.
"""

from collections.abc import Callable

import numpy as np
from scipy.linalg import LinAlgError, blas, cholesky

from aircran.arrays import Complexes, Floats

from . import settings
from .objective import Objective


def slack_factor(r: Complexes, columns: Complexes) -> Complexes:
    """L of L L^H = R - C C^H, for C = G diag(lambda)^(1/2). Raises LinAlgError if there is none."""
    slack = blas.zherk(-1.0, columns, beta=1.0, c=r, lower=True)
    factor: Complexes = cholesky(slack, lower=True, overwrite_a=True, check_finite=False)
    return factor


def log_det(factors: Complexes) -> float:
    """Of the matrices with these Cholesky factors, summed."""
    return float(2.0 * np.log(factors.diagonal(axis1=-2, axis2=-1).real).sum())


def merit(lam: Floats, objective: Objective, factor: Complexes, mu: float) -> float:
    """The objective above, over mu."""
    return (
        objective.value(lam) / mu
        + log_det(factor)
        + float(np.sum(np.log(lam) - lam / settings.LARGEST))
    )


def multiplier_terms(
    lam: Floats, objective: Objective, solved: Complexes, mu: float
) -> tuple[Floats, Floats]:
    """The merit's gradient in lambda, and the lower triangle of its negated Hessian.

    `solved` is L^-1 C.
    """
    gram = blas.zherk(1.0, solved, trans=2, lower=True)
    slope, bend = objective.derivatives(lam)
    gradient = slope / mu + 1.0 - lam / settings.LARGEST - gram.diagonal().real
    hessian = gram.real**2 + gram.imag**2
    hessian[np.diag_indices(len(lam))] += 1.0 + bend / mu
    return gradient, hessian


def step_length(gain: Callable[[float], float], step: Floats, decrement: float) -> float:
    """A length at which the merit rises enough, or 0. `gain` raises LinAlgError when outside.

    The last call of `gain` is with the length that is returned.
    """
    length = settings.TO_BOUNDARY / max(-float(step.min()), settings.TO_BOUNDARY)
    while length > settings.LEAST_STEP:
        try:
            if gain(length) > settings.ARMIJO * length * decrement:
                return length
        except LinAlgError:
            pass
        length *= settings.BACKTRACK
    return 0.0
