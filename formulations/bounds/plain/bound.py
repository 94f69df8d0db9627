"""The plain bound, with its certificate of the kind `sdr`."""

import numpy as np

from aircran.arrays import Floats

from ...kernels.problem import Problem
from ...running.clock import Clock
from ..contract import Proof
from .multipliers import best_multipliers, whiten
from .value import worth

ACCURACY = 1e-7  # relative; where the plain bound is tight, it must prove the least gap alone


def plain_multipliers(problem: Problem, clock: Clock) -> Floats:
    return best_multipliers(whiten(problem.g.T), np.zeros(len(problem.g)), ACCURACY, clock)


def plain_proof(problem: Problem, lam: Floats) -> Proof:
    """What feasible multipliers prove."""
    value = worth(lam, np.zeros(len(lam)))
    return Proof(value, lambda: {"kind": "sdr", "multipliers": lam.tolist()})
