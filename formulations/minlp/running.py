"""A model and an outside solver as a method: the start, the repair and the verdict."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

from aircran import Answer, Design, Instance, Limits
from aircran.method import GAP_REACHED, INTERRUPTED

from ..clock import Clock
from ..kernels.blocks import best_transmit, point_at
from ..kernels.problem import Point, Problem, scale, to_design
from ..paper.algorithm import alternate
from ..paper.closed_form import closed_form_steps
from .common import receiver_and_bits

ALLOWANCE = 2e-6  # taken off a solver's bound, relative to U, since it works to tolerances
BUILD_SECONDS_PER_LINK = 1e-4  # generous; Pyomo cannot be stopped while it builds


class Outcome(NamedTuple):
    """What a solver made of a model. Its best point, if it has one, is left in the model."""

    bound: float  # on the model's objective
    nodes: int
    stop: str
    began: float  # on the clock, once Pyomo had handed the model over
    seconds: float


class Solver(NamedTuple):
    name: str
    solve: Callable[[Any, float, Limits, Clock], Outcome]  # takes the model and the gap to reach


def run_model(
    solver: Solver,
    build: Callable[[Instance, Design], Any],
    instance: Instance,
    limits: Limits,
    clock: Clock,
) -> Answer:
    problem = scale(instance)
    best = alternate(problem, closed_form_steps(problem, clock), clock.share(0.1))[0]
    if BUILD_SECONDS_PER_LINK * problem.g.size > clock.remaining():
        stop = INTERRUPTED if clock.interrupted() else "too little time to build the model"
        return Answer(to_design(instance, best), stop=stop)
    build_began = clock.elapsed()
    model = build(instance, to_design(instance, best))
    outcome = solver.solve(model, max(0.9 * limits.gap - 2 * ALLOWANCE, 0.0), limits, clock)
    best = min(best, _repaired(problem, model), key=lambda point: point.mse)
    bound = None
    if math.isfinite(outcome.bound):
        bound = max(outcome.bound - ALLOWANCE, 0.0) * model.mse_scale.value
    stop = INTERRUPTED if clock.interrupted() else outcome.stop
    if stop == GAP_REACHED and (bound or 0.0) < best.mse * (1 - limits.gap):
        stop = f"{solver.name}'s tolerances"  # it is content with a point that is no design
    return Answer(
        to_design(instance, best),
        bound,
        build_seconds=outcome.began - build_began,
        nodes=outcome.nodes,
        stop=stop,
        solver_seconds=outcome.seconds,
    )


def _repaired(problem: Problem, model: Any) -> Point:
    """The model's receiver and bits, with the closed forms for the rest: feasible, and no worse."""
    m, bits = receiver_and_bits(model)
    return point_at(problem, best_transmit(problem.g, problem.gamma, m, bits), bits)
