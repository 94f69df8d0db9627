"""Algorithm 1 with its transmit step and its relaxation solved through CVXPY.

Both problems are parametrised and compiled once for an instance, and scaled so that a solver's
absolute tolerances mean the same on every instance.
"""

import warnings
from dataclasses import replace
from functools import partial
from typing import Any

import cvxpy as cp
import numpy as np

from aircran import Method, UnavailableError
from aircran.arrays import Complexes, Floats, Ints

from ..builtin import builtin
from ..clock import Clock
from ..kernels.problem import Problem
from .algorithm import StepError, Steps, run_back_end
from .closed_form import closed_form_steps
from .subproblems import LOG4, relaxation_terms, repaired_bits, transmit_terms

_HOW_TO_GET = {
    "ECOS": "install the extra `ecos` (GPL; it has no wheels past Python 3.12)",
    "MOSEK": "install the extra `mosek`, and get a licence (free for academic use) from mosek.com",
}


class TransmitProblem:
    """The transmit step: a least-squares problem over one disc per device."""

    def __init__(self, problem: Problem) -> None:
        self._problem, count = problem, len(problem.g)
        self._x = cp.Variable((2, count))
        self._pull, self._cap = cp.Parameter((2, count)), cp.Parameter(count, nonneg=True)
        self._weight = cp.Parameter((2, count), nonneg=True)
        self.program = cp.Problem(
            cp.Minimize(cp.sum_squares(cp.multiply(self._weight, self._x) - self._pull)),
            [cp.SOC(self._cap, self._x, axis=0)],
        )
        self.pose(np.ones(problem.g.shape[1], np.complex128), np.ones(problem.g.shape[1], np.int64))

    def pose(self, m: Complexes, bits: Ints) -> None:
        terms = self._terms = transmit_terms(self._problem, m, bits)
        pull = terms.pull * terms.phasor
        self._weight.value = np.array([terms.weight, terms.weight])
        self._pull.value, self._cap.value = np.array([pull.real, pull.imag]), terms.cap

    def answer(self) -> Complexes:
        b: Complexes = (self._x.value[0] + 1j * self._x.value[1]) * self._terms.unit
        return b / np.maximum(np.abs(b), 1.0)  # a solver may end just outside the disc


class RelaxationProblem:
    """min sum_n xi_n 4^(-C_n) over C_n >= 1 within the budgets, with exponential cones."""

    def __init__(self, problem: Problem) -> None:
        self._problem, count = problem, problem.g.shape[1]
        self._bits, self._height = cp.Variable(count), cp.Parameter(count)
        membership = np.repeat(np.eye(len(problem.budget)), np.diff(problem.first), axis=1)
        self.program = cp.Problem(
            cp.Minimize(cp.sum(cp.exp(LOG4 * (self._height - self._bits)))),
            [self._bits >= 1, membership @ self._bits <= problem.budget],
        )
        self.pose(np.ones(count))

    def pose(self, xi: Floats) -> None:
        self._height.value = relaxation_terms(self._problem, xi)

    def answer(self) -> Floats:
        return repaired_bits(self._problem, self._bits.value)


def conic_steps(solver: str, problem: Problem, clock: Clock) -> Steps:
    transmit, relaxation = TransmitProblem(problem), RelaxationProblem(problem)
    for each in (transmit, relaxation):
        each.program.get_problem_data(solver, enforce_dpp=True)  # compiles, and is cached

    def transmit_step(m: Complexes, bits: Ints) -> Complexes:
        transmit.pose(m, bits)
        _solve(transmit.program, solver, clock)
        return transmit.answer()

    def relax_step(xi: Floats) -> Floats:
        relaxation.pose(xi)
        _solve(relaxation.program, solver, clock)
        return relaxation.answer()

    return replace(closed_form_steps(problem, clock), transmit=transmit_step, relax=relax_step)


def _solve(program: Any, solver: str, clock: Clock) -> None:
    """The solver is always named: left alone, CVXPY picks MOSEK even without a licence."""
    seconds = min(clock.remaining() + 1e-3, 1e9)
    options: dict[str, Any] = {
        "CLARABEL": {"time_limit": seconds, "accept_unknown": True},  # a stalled iterate will do
        "SCS": {"time_limit_secs": seconds, "eps_abs": 1e-7, "eps_rel": 1e-7},
        "ECOS": {},  # it has no time limit, but stops after 100 iterations
        "MOSEK": {
            "mosek_params": {"MSK_DPAR_OPTIMIZER_MAX_TIME": seconds, "MSK_IPAR_NUM_THREADS": 1}
        },
    }[solver]  # type: ignore[assignment]
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Solution may be inaccurate")  # it is repaired
            program.solve(solver=solver, warm_start=True, **options)
    except cp.SolverError as error:
        raise StepError(f"{solver} failed on a step") from error
    if program.status not in (cp.OPTIMAL, cp.OPTIMAL_INACCURATE):
        raise StepError(f"{solver} ended a step as {program.status}")


def _require(solver: str) -> None:
    cure = _HOW_TO_GET.get(solver, f"install the package {solver.lower()}")
    if solver not in cp.installed_solvers():
        raise UnavailableError(f"{solver} is not installed; {cure}")
    if solver == "MOSEK":
        import mosek

        try:
            with mosek.Env() as env:
                env.checkoutlicense(mosek.feature.pts)
        except mosek.Error:
            raise UnavailableError(
                "MOSEK has no valid licence; get one (free for academic use) from mosek.com and "
                "save it as ~/mosek/mosek.lic"
            ) from None


def _method(solver: str, title: str) -> Method:
    return builtin(
        partial(run_back_end, partial(conic_steps, solver)),
        f"Algorithm 1, its convex steps through CVXPY and {title}",
        partial(_require, solver),
    )


CLARABEL = _method("CLARABEL", "Clarabel")
ECOS = _method("ECOS", "ECOS")
SCS = _method("SCS", "SCS")
MOSEK = _method("MOSEK", "MOSEK")
