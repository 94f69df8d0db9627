"""A model and an outside solver as a method: the start, the repair and the verdict."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

from aircran import Answer, Design, Instance, Limits, Method, generate
from aircran.method import GAP_REACHED, INTERRUPTED, TIME_LIMIT

from ..builtin import Run, builtin, warm_up_variants
from ..compiled.sharing import share_compilation
from ..kernels.problem import Point, Problem, scale, to_design
from ..paper.algorithm import alternate
from ..paper.closed_form import closed_form_steps
from ..points import point_of_receiver, spend_budget
from ..running.clock import Clock
from ..running.deadline import OverrunError, by_the_deadline
from .common import receiver_and_bits

Build = Callable[[Instance, Design], Any]  # a Pyomo model, started from a design
Options = dict[str, Any]  # the user's, by the solver's own names

ALLOWANCE = 2e-6  # taken off a solver's bound, relative to U, since it works to tolerances
POOR_START = 2.0  # U over the best MSE, from which that allowance is worth a model with a new U
BUILD_SECONDS_PER_LINK = 1e-4  # for each pair of a device and an antenna; with less, none is begun


class UnbuiltError(RuntimeError):
    """There was too little time to get the model to its solver."""


class Outcome(NamedTuple):
    """What a solver made of a model. Its best point, if it has one, is left in the model."""

    bound: float  # on the model's objective
    nodes: int | None
    stop: str
    began: float  # on the clock, once Pyomo had handed the model over
    seconds: float


class Solver(NamedTuple):
    name: str
    solve: Callable[[Any, float, Limits, Clock], Outcome]  # takes the model and the gap to reach
    require: Callable[[], None]
    # Past this many it may overrun its time limit, so it runs where it can be killed.
    punctual_links: float = math.inf


def fixed_method(solver: Solver, build: Build, summary: str) -> Method:
    return as_method(partial(run_solver, solver, build), summary, solver.require)


def as_method(run: Run, summary: str, require: Callable[[], None] | None = None) -> Method:
    method = builtin(run, summary, require)

    def warm_up() -> None:
        """On one link, since SCIP spends seconds at the root of the usual warm-up's instance."""
        share_compilation()
        warm_up_variants()
        method.run(generate(devices=1, rrhs=1, antennas=1), Limits(math.inf, iterations=1))

    return replace(method, prepare=warm_up)


def run_solver(
    solver: Solver,
    build: Build,
    instance: Instance,
    limits: Limits,
    clock: Clock,
) -> Answer:
    """Where the solver gets no turn or does not end, the answer is the design it started from."""
    problem = scale(instance)
    start = alternate(problem, closed_form_steps(problem, clock), clock.share(0.1))[0]
    task = partial(_build_and_solve, solver, build, instance, start, limits, clock)
    try:
        if BUILD_SECONDS_PER_LINK * problem.g.size > clock.remaining():
            raise UnbuiltError
        may_overrun = problem.g.size > solver.punctual_links
        answer = by_the_deadline(task, clock) if may_overrun else task()
    except UnbuiltError:
        answer = Answer(to_design(instance, start), stop="too little time to build the model")
    except OverrunError:
        stop = f"{TIME_LIMIT}; {solver.name} was killed before it had answered"
        answer = Answer(to_design(instance, start), stop=stop)
    return replace(answer, stop=INTERRUPTED) if clock.interrupted() else answer


def _build_and_solve(
    solver: Solver,
    build: Build,
    instance: Instance,
    start: Point,
    limits: Limits,
    clock: Clock,
) -> Answer:
    build_began = clock.elapsed()
    model = build(instance, to_design(instance, start))
    outcome = solver.solve(model, max(0.9 * limits.gap - 2 * ALLOWANCE, 0.0), limits, clock)
    best = min(start, _repaired(scale(instance), model), key=lambda point: point.mse)
    bound, stop = None, outcome.stop
    if math.isfinite(outcome.bound):
        bound = max(outcome.bound - ALLOWANCE, 0.0) * model.mse_scale.value
    if stop == GAP_REACHED and (bound or 0.0) < best.mse * (1 - limits.gap):
        stop = f"{solver.name}'s tolerances"  # it is content with a point that is no design
    answer = Answer(
        to_design(instance, best),
        bound,
        build_seconds=outcome.began - build_began,
        nodes=outcome.nodes,
        stop=stop,
        solver_seconds=outcome.seconds,
    )
    if stop == outcome.stop or start.mse < POOR_START * best.mse or limits.iterations:
        return answer
    try:
        return _joined(answer, _build_and_solve(solver, build, instance, best, limits, clock))
    except UnbuiltError:
        return answer


def _joined(first: Answer, second: Answer) -> Answer:
    """The second, which started from the first one's design, with the work of both."""
    return replace(
        second,
        lower_bound=max(first.lower_bound or 0.0, second.lower_bound or 0.0),
        build_seconds=first.build_seconds + second.build_seconds,
        nodes=None if second.nodes is None else (first.nodes or 0) + second.nodes,
        solver_seconds=(first.solver_seconds or 0.0) + (second.solver_seconds or 0.0),
    )


def require_time(clock: Clock) -> None:
    """For a solver to call at each constraint that Pyomo hands over to it."""
    if clock.expired():
        raise UnbuiltError


def _repaired(problem: Problem, model: Any) -> Point:
    """The model's receiver and bits, with the closed forms for the rest: feasible, and no worse."""
    m, bits = receiver_and_bits(model)
    return point_of_receiver(problem, m, spend_budget(problem, bits))
