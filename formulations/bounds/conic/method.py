"""The `plain-` methods. Each is judged by what its multipliers prove, and never by its status."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import psutil

from aircran import Answer, Instance, Limits, Method
from aircran.method import CONVERGED, ITERATION_LIMIT, TIME_LIMIT

from ...builtin import builtin
from ...kernels.problem import Problem, scale
from ...paper.cone_solvers import Clarabel, ConeSolver, Scs
from ...paper.mosek_solver import Mosek
from ...running.clock import Clock, Stopwatch
from ...running.deadline import OverrunError, by_the_deadline
from ...running.interrupts import shielded
from ...running.stopping import MEMORY_LIMIT
from ..plain.bound import plain_proof
from ..plain.multipliers import best_multipliers, whiten
from ..plain.objective import objective_of
from .program import Program, program_of
from .solvers import TOLERANCE, Reply, Settings, by_clarabel, by_mosek, by_scs

PUNCTUAL_COEFFICIENTS = 10_000  # up to here a solver ends in time, and a fork would skew its timing


class Solver(NamedTuple):
    title: str
    solve: Callable[[Program, Clock, int | None, Settings], Reply]
    installed: type[ConeSolver]
    # Rough, with CVXPY's share. The matrix inequality of order n has K n^2 coefficients.
    bytes_per_coefficient: float
    bytes_per_fourth_power: float = 0.0  # of n, for a solver that factorises the cone's Hessian


def _run(
    solver: Solver, instance: Instance, limits: Limits, clock: Clock, **settings: Any
) -> Answer:
    problem = scale(instance)
    order = min(problem.g.shape)
    coefficients = len(problem.g) * order**2
    needed = solver.bytes_per_coefficient * coefficients + solver.bytes_per_fourth_power * order**4
    if needed > psutil.virtual_memory().available:
        return Answer(stop=f"{MEMORY_LIMIT}; {solver.title} would need about {needed / 1e9:.0f} GB")
    task = partial(shielded, partial(_solve, solver, problem, limits, clock, settings), clock)
    try:
        return by_the_deadline(task, clock) if coefficients > PUNCTUAL_COEFFICIENTS else task()
    except OverrunError:
        return Answer(stop=f"{clock.reason()}; {solver.title} was killed before it had answered")


def _solve(
    solver: Solver, problem: Problem, limits: Limits, clock: Clock, settings: Settings
) -> Answer:
    program = program_of(problem)
    reply = solver.solve(program, clock, limits.iterations, settings)
    build_seconds, bound, certificate = max(clock.elapsed() - reply.seconds, 0.0), None, None
    if reply.y is not None and np.isfinite(reply.y).all():
        proof = plain_proof(problem, program.multipliers(reply.y[: len(problem.g)]))
        bound, certificate = proof.bound, proof.write()
    return Answer(
        lower_bound=bound,
        certificate=certificate,
        build_seconds=build_seconds,
        iterations=reply.iterations,
        stop=_reason(reply, limits, clock) or f"{solver.title}: {reply.status}",
        solver_seconds=reply.seconds,
    )


def _reason(reply: Reply, limits: Limits, clock: Clock) -> str | None:
    if reply.converged:
        return CONVERGED
    if clock.expired():
        return clock.reason()
    if reply.out_of_time:
        return TIME_LIMIT
    return ITERATION_LIMIT if reply.iterations == limits.iterations else None


def _by_barrier(instance: Instance, limits: Limits, clock: Clock) -> Answer:
    problem, in_solver = scale(instance), Stopwatch()
    columns, objective = whiten(problem.g.T), objective_of(problem)
    with in_solver:
        multipliers = best_multipliers(columns, objective, TOLERANCE, clock)
    proof, stop = (
        plain_proof(problem, multipliers),
        clock.reason() if clock.expired() else CONVERGED,
    )
    return Answer(None, proof.bound, proof.write(), stop=stop, solver_seconds=in_solver.seconds)


def _method(solver: Solver) -> Method:
    summary = f"the plain semidefinite bound through CVXPY and {solver.title}, with a certificate"
    return builtin(partial(_run, solver), summary, solver.installed.require)


BARRIER = builtin(_by_barrier, "the plain semidefinite bound by our own barrier method")
CLARABEL = _method(Solver("Clarabel", by_clarabel, Clarabel, 400.0, 240.0))
SCS = _method(Solver("SCS", by_scs, Scs, 100.0))
MOSEK = _method(Solver("MOSEK", by_mosek, Mosek, 400.0))
