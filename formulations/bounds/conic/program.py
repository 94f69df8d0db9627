"""The plain bound's semidefinite program, scaled so that all its variables lie in [0, 1]:

    maximise    sum_k weight_k s_k
    subject to  sum_k x_k v_k v_k^H <= I,  x >= 0,  s_k <= x_k / (q_k + p_k x_k).

v_k is a device's channel at unit length, in no more dimensions than there are devices, and x_k is
its multiplier over the largest that it could have alone. With q = 1 - p, the last constraint is

    [ x_k - q_k s_k        sqrt(p_k q_k) s_k ]
    [ sqrt(p_k q_k) s_k    1 - p_k s_k       ]  >= 0,

which stays well scaled for a loud device (p near 0) and for a faint one (p near 1).
"""

from typing import NamedTuple

import numpy as np

from aircran.arrays import Complexes, Floats

from ...kernels.problem import Problem
from ..plain.multipliers import filled, inner_point, whiten
from ..plain.objective import objective_of
from ..plain.settings import LARGEST

# The least x. It costs the others next to nothing, and a faint device needs no more than this,
# which a solver cannot tell from zero.
LEAST = 1e-9


class Program(NamedTuple):
    columns: Complexes  # the channels, a column for each device
    directions: Complexes  # v, a row for each device
    unit: Floats  # lambda = unit x
    weight: Floats
    p: Floats
    q: Floats
    typical: float  # a device's share of the objective, at a point well inside

    def multipliers(self, x: Floats) -> Floats:
        """Feasible ones, from any finite x."""
        return filled(self.columns, self.unit * x.clip(LEAST, None))


def program_of(problem: Problem) -> Program:
    columns, objective = whiten(problem.g.T), objective_of(problem)
    gains = (np.abs(columns) ** 2).sum(axis=0)
    unit = 1.0 / np.maximum(gains, 1.0 / LARGEST)
    directions = (columns * np.sqrt(unit)).T
    directions[gains == 0.0, 0] = 1.0  # or nothing would bound a dead device's x
    q = 1.0 / (1.0 + objective.free * unit)
    typical = objective.value(inner_point(columns)) / len(unit)
    p = objective.free * unit * q
    return Program(columns, directions, unit, objective.terms(unit), p, q, typical)


def real_outer(v: Complexes) -> Floats:
    """The real matrix of twice the order that has the eigenvalues of v v^H."""
    outer = np.outer(v, v.conj())
    return np.block([[outer.real, -outer.imag], [outer.imag, outer.real]])
