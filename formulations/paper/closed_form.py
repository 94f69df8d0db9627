"""Algorithm 1 with every convex step in closed form, and the paper's equal-bits benchmark."""

from dataclasses import replace
from functools import partial

import numpy as np

from ..builtin import builtin
from ..kernels.bits import BISECTION_TOLERANCE, bisection_rounding, relaxed_bits
from ..kernels.blocks import best_receiver, best_transmit
from ..kernels.problem import Problem
from ..running.clock import Clock
from .algorithm import Steps, run_back_end, shared_budget
from .direct import direct


def closed_form_steps(problem: Problem, clock: Clock) -> Steps:
    first, budget = problem.first, shared_budget(problem)
    complexes, reals, whole = np.empty(1, np.complex128), np.empty(1), np.empty(1, np.int64)
    relax = direct(relaxed_bits, reals, first, budget)
    round_ = direct(bisection_rounding, reals, first, budget, BISECTION_TOLERANCE)
    return Steps(
        transmit=partial(direct(best_transmit, problem, complexes, whole), problem),
        receive=partial(direct(best_receiver, problem, complexes, whole), problem),
        relax=lambda xi: relax(xi, first, budget),
        round=lambda relaxed: round_(relaxed, first, budget, BISECTION_TOLERANCE),
    )


def equal_bits_steps(problem: Problem, clock: Clock) -> Steps:
    return replace(closed_form_steps(problem, clock), relax=None)


PAPER = builtin(
    partial(run_back_end, closed_form_steps), "Algorithm 1, its convex steps in closed form"
)
EQUAL_BITS = builtin(
    partial(run_back_end, equal_bits_steps), "the paper's benchmark: Algorithm 1 with equal bits"
)
