"""Algorithm 1 with its transmit step and its relaxation solved through CVXPY.

Both problems are parametrised and compiled once for an instance, and scaled so that a solver's
absolute tolerances mean the same on every instance. The parameters change the solver's vectors,
and never its matrices.
"""

from dataclasses import replace
from functools import partial

import cvxpy as cp
import numpy as np

from aircran import Answer, Instance, Limits, Method
from aircran.arrays import Complexes, Floats, Ints
from aircran.method import Count

from ..builtin import builtin
from ..kernels.problem import Problem
from ..running.clock import Clock, Stopwatch
from ..running.interrupts import shielded
from .algorithm import Steps, run_back_end, shared_budget
from .closed_form import closed_form_steps
from .cone_solvers import Clarabel, ConeSolver, Ecos, Scs
from .mosek_solver import Mosek
from .subproblems import LOG4, relaxation_terms, repaired_bits, transmit_terms


class TransmitProblem:
    """The transmit step: a least-squares problem over one disc per device."""

    def __init__(self, problem: Problem) -> None:
        self._problem, count = problem, len(problem.g)
        self._x = cp.Variable((2, count))
        self._target, self._cap = cp.Parameter((2, count)), cp.Parameter(count)
        self.program = cp.Problem(
            cp.Minimize(cp.sum_squares(self._x - self._target)),
            [cp.SOC(self._cap, self._x, axis=0)],
        )
        self.pose(np.ones(problem.g.shape[1], np.complex128), np.ones(problem.g.shape[1], np.int64))

    def pose(self, m: Complexes, bits: Ints) -> None:
        terms = self._terms = transmit_terms(self._problem, m, bits)
        target = terms.target * terms.phasor
        self._target.value, self._cap.value = np.array([target.real, target.imag]), terms.cap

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
            [self._bits >= 1, membership @ self._bits <= shared_budget(problem)],
        )
        self.pose(np.ones(count))

    def pose(self, xi: Floats) -> None:
        self._height.value = relaxation_terms(self._problem, xi)

    def answer(self) -> Floats:
        return repaired_bits(self._problem, self._bits.value)


def conic_steps(solver: type[ConeSolver], problem: Problem, clock: Clock) -> Steps:
    transmit, relaxation = TransmitProblem(problem), RelaxationProblem(problem)
    in_solver = Stopwatch()
    transmit_solver = solver(transmit.program, clock, in_solver)
    relaxation_solver = solver(relaxation.program, clock, in_solver)

    def transmit_step(m: Complexes, bits: Ints) -> Complexes:
        transmit.pose(m, bits)
        transmit_solver.solve()
        return transmit.answer()

    def relax_step(xi: Floats) -> Floats:
        relaxation.pose(xi)
        relaxation_solver.solve()
        return relaxation.answer()

    steps = closed_form_steps(problem, clock)
    return replace(steps, transmit=transmit_step, relax=relax_step, in_solver=in_solver)


def _method(solver: type[ConeSolver], title: str) -> Method:
    def run(instance: Instance, limits: Limits, clock: Clock, *, starts: Count = 1) -> Answer:
        back_end = partial(conic_steps, solver)
        scheme = partial(run_back_end, back_end, instance, limits, clock, starts=starts)
        return shielded(scheme, clock)

    return builtin(run, f"Algorithm 1, its convex steps through CVXPY and {title}", solver.require)


CLARABEL = _method(Clarabel, "Clarabel")
ECOS = _method(Ecos, "ECOS")
SCS = _method(Scs, "SCS")
MOSEK = _method(Mosek, "MOSEK")
