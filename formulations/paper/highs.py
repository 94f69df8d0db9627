"""Algorithm 1 in HiGHS: the transmit step as a QP, and the bit step as an LP with whole answers.

HiGHS has no cones. The transmit phases are known, which leaves a QP in the amplitudes, and the
bits need no relaxation, so that the rounding has nothing left to do. Each model is built once;
a step changes its costs and bounds in place.
"""

from dataclasses import replace
from functools import partial
from typing import Any

import highspy
import numpy as np

from aircran.arrays import Complexes, Floats, Ints

from ..builtin import builtin
from ..kernels.problem import MAX_BITS, Problem
from ..running.clock import Clock, Stopwatch
from .algorithm import StepError, Steps, run_back_end, shared_budget
from .closed_form import closed_form_steps
from .subproblems import relaxation_terms, transmit_terms

MAX_GAIN = 1e9  # of one bit, where the last bit given gains about 1: beyond it, costs lose digits


def highs_steps(problem: Problem, clock: Clock) -> Steps:
    in_solver = Stopwatch()
    return replace(
        closed_form_steps(problem, clock),
        transmit=_TransmitQp(problem, clock, in_solver),
        relax=_BitsLp(problem, clock, in_solver),
        in_solver=in_solver,
    )


class _TransmitQp:
    """min x^2 / 2 - target x for each device, over 0 <= x <= cap."""

    def __init__(self, problem: Problem, clock: Clock, in_solver: Stopwatch) -> None:
        self._problem, self._clock, self._in_solver = problem, clock, in_solver
        count = len(problem.g)
        self._highs = highs = _new_model(count)
        self._columns = columns = np.arange(count, dtype=np.int32)
        triangular = highspy.HessianFormat.kTriangular
        highs.passHessian(count, count, triangular, columns, columns, np.ones(count))
        highs.setOptionValue("qp_regularization_value", 0.0)  # its Hessian is definite

    def __call__(self, m: Complexes, bits: Ints) -> Complexes:
        terms, count = transmit_terms(self._problem, m, bits), len(self._columns)
        with self._in_solver:
            self._highs.changeColsCost(count, self._columns, -terms.target)
            self._highs.changeColsBounds(count, self._columns, np.zeros(count), terms.cap)
            _run(self._highs, self._clock)
        return np.clip(_answer(self._highs) * terms.unit, 0.0, 1.0) * terms.phasor


class _BitsLp:
    """A variable from 0 to 1 for each further bit of each antenna.

    Gains fall, so bits are taken in order. Each variable is in one budget row, so every vertex is
    whole, and the simplex method gives the integer optimum, starting from the last step's basis.
    """

    def __init__(self, problem: Problem, clock: Clock, in_solver: Stopwatch) -> None:
        self._problem, self._clock, self._in_solver = problem, clock, in_solver
        sizes = np.diff(problem.first)
        spare = shared_budget(problem) - sizes
        further = np.repeat(np.clip(spare, 1, MAX_BITS - 1), sizes)
        self._antenna = np.repeat(np.arange(len(further)), further)
        self._bit = np.concatenate([np.arange(1, count + 1) for count in further])
        self._columns = np.arange(len(self._bit), dtype=np.int32)
        count = len(self._columns)
        self._highs = highs = _new_model(count)
        starts = np.searchsorted(self._antenna, problem.first[:-1]).astype(np.int32)
        highs.addRows(len(spare), spare, spare, count, starts, self._columns, np.ones(count))
        highs.setOptionValue("solver", "simplex")
        highs.setOptionValue("presolve", "off")

    def __call__(self, xi: Floats) -> Floats:
        gain = 4.0 ** (relaxation_terms(self._problem, xi)[self._antenna] - self._bit)
        cost = -np.minimum(gain, MAX_GAIN)
        with self._in_solver:
            self._highs.changeColsCost(len(cost), self._columns, cost)
            _run(self._highs, self._clock)
        taken = np.round(_answer(self._highs))
        return 1.0 + np.bincount(self._antenna, taken, len(xi)).astype(np.float64)


def _new_model(columns: int) -> Any:
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.resetGlobalScheduler(True)  # or HiGHS would refuse a change in the number of threads
    highs.setOptionValue("threads", 1)
    highs.addVars(columns, np.zeros(columns), np.ones(columns))
    return highs


def _run(highs: Any, clock: Clock) -> None:
    # HiGHS counts its limit over all the runs of a model.
    highs.setOptionValue("time_limit", highs.getRunTime() + clock.remaining() + 1e-3)
    highs.run()


def _answer(highs: Any) -> Floats:
    if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
        raise StepError(
            f"HiGHS ended a step as {highs.modelStatusToString(highs.getModelStatus())}"
        )
    return np.array(highs.getSolution().col_value)


HIGHS = builtin(
    partial(run_back_end, highs_steps),
    "Algorithm 1 in HiGHS: the transmit step as a QP, the bit step exactly as an LP",
)
