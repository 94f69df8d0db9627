"""The plain bound, with its certificate of the kind `sdr`."""

from aircran.arrays import Floats

from ...kernels.problem import Problem
from ...running.clock import Clock
from ..contract import Proof
from .multipliers import best_multipliers, whiten
from .objective import objective_of
from .settings import ACCURACY


def plain_multipliers(problem: Problem, clock: Clock) -> Floats:
    return best_multipliers(whiten(problem.g.T), objective_of(problem), ACCURACY, clock)


def plain_proof(problem: Problem, lam: Floats) -> Proof:
    """What feasible multipliers prove."""
    certificate = {"kind": "sdr", "multipliers": lam.tolist()}
    return Proof(objective_of(problem).value(lam), lambda: certificate)
