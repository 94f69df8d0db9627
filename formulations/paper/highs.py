"""Algorithm 1 in HiGHS: the transmit step as a QP, and the bit step as an exact MILP.

HiGHS has no cones. The transmit phases are known, which leaves a QP in the amplitudes, and the
bits need no relaxation, so that the rounding has nothing left to do.
"""

from dataclasses import replace
from functools import partial
from typing import Any

import highspy
import numpy as np

from aircran.arrays import Complexes, Floats, Ints

from ..builtin import builtin
from ..clock import Clock
from ..kernels.problem import MAX_BITS, Problem
from .algorithm import StepError, Steps, run_back_end
from .closed_form import closed_form_steps
from .subproblems import relaxation_terms, transmit_terms

MAX_GAIN = 1e9  # of one bit, where the last bit given gains about 1: beyond it, costs lose digits


def highs_steps(problem: Problem, clock: Clock) -> Steps:
    return replace(
        closed_form_steps(problem, clock),
        transmit=_TransmitQp(problem, clock),
        relax=_BitsMilp(problem, clock),
    )


class _TransmitQp:
    def __init__(self, problem: Problem, clock: Clock) -> None:
        self._problem, self._clock, count = problem, clock, len(problem.g)
        self._highs = _new_model(count)
        self._highs.setOptionValue("qp_regularization_value", 0.0)  # its Hessian is definite
        self._columns = np.arange(count, dtype=np.int32)

    def __call__(self, m: Complexes, bits: Ints) -> Complexes:
        terms, highs, columns = transmit_terms(self._problem, m, bits), self._highs, self._columns
        count, triangular = len(columns), highspy.HessianFormat.kTriangular
        # Each device's cost is divided by its weight^2, which moves no optimum.
        highs.passHessian(count, count, triangular, columns, columns, np.ones(count))
        highs.changeColsCost(count, columns, -terms.pull / terms.weight)
        highs.changeColsBounds(count, columns, np.zeros(count), terms.cap)
        amplitude = np.clip(_solve(highs, self._clock) * terms.unit, 0.0, 1.0)
        return amplitude * terms.phasor


class _BitsMilp:
    """A binary for each further bit of each antenna. Gains fall, so bits are taken in order."""

    def __init__(self, problem: Problem, clock: Clock) -> None:
        self._problem, self._clock = problem, clock
        sizes = np.diff(problem.first)
        spare = problem.budget - sizes
        further = np.repeat(np.clip(spare, 1, MAX_BITS - 1), sizes)
        self._antenna = np.repeat(np.arange(len(further)), further)
        self._bit = np.concatenate([np.arange(1, count + 1) for count in further])
        self._columns = np.arange(len(self._bit), dtype=np.int32)
        count = len(self._columns)
        self._highs = highs = _new_model(count)
        highs.changeColsIntegrality(count, self._columns, np.ones(count, np.uint8))
        starts = np.searchsorted(self._antenna, problem.first[:-1]).astype(np.int32)
        highs.addRows(len(spare), spare, spare, count, starts, self._columns, np.ones(count))
        highs.setOptionValue("mip_rel_gap", 0.0)
        # The relaxation is integral, so presolve and heuristics only take time.
        highs.setOptionValue("presolve", "off")
        highs.setOptionValue("mip_heuristic_run_feasibility_jump", False)

    def __call__(self, xi: Floats) -> Floats:
        gain = 4.0 ** (relaxation_terms(self._problem, xi)[self._antenna] - self._bit)
        self._highs.changeColsCost(len(gain), self._columns, -np.minimum(gain, MAX_GAIN))
        taken = np.round(_solve(self._highs, self._clock))
        return 1.0 + np.bincount(self._antenna, taken, len(xi)).astype(np.float64)


def _new_model(columns: int) -> Any:
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.resetGlobalScheduler(True)  # or HiGHS would refuse a change in the number of threads
    highs.setOptionValue("threads", 1)
    highs.addVars(columns, np.zeros(columns), np.ones(columns))
    return highs


def _solve(highs: Any, clock: Clock) -> Floats:
    # HiGHS counts its limit over all the runs of a model.
    highs.setOptionValue("time_limit", highs.getRunTime() + clock.remaining() + 1e-3)
    highs.run()
    if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
        raise StepError(
            f"HiGHS ended a step as {highs.modelStatusToString(highs.getModelStatus())}"
        )
    return np.array(highs.getSolution().col_value)


HIGHS = builtin(
    partial(run_back_end, highs_steps),
    "Algorithm 1 in HiGHS: the transmit step as a QP, the bit step as an exact MILP",
)
