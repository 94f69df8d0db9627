"""Algorithm 1 of the paper, written once. A back end supplies its steps."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from aircran import Answer, Instance, Limits, TracePoint
from aircran.arrays import Complexes, Floats, Ints
from aircran.method import CONVERGED, ITERATION_LIMIT

from ..clock import Clock
from ..kernels.bits import bit_weights
from ..kernels.blocks import mse
from ..kernels.problem import Point, Problem, equal_bits, scale, to_design

TOLERANCE = 1e-6  # on the relative decrease of the MSE in one iteration
ROSE = "the MSE rose"  # after a tie in the rounding, or a solver's inaccurate step


class StepError(RuntimeError):
    """A back end's solver gave no usable answer to a step."""


@dataclass(frozen=True)
class Steps:
    """The exchangeable steps, in scaled units. Without `relax`, the bits stay equal."""

    transmit: Callable[[Complexes, Ints], Complexes]  # m, bits -> b
    receive: Callable[[Complexes, Ints], Complexes]  # b, bits -> m
    relax: Callable[[Floats], Floats] | None  # xi -> continuous bits
    round: Callable[[Floats], Ints]  # continuous bits -> bits


BackEnd = Callable[[Problem, Clock], Steps]


def run_back_end(back_end: BackEnd, instance: Instance, limits: Limits, clock: Clock) -> Answer:
    """Algorithm 1 as a method."""
    problem = scale(instance)
    steps = back_end(problem, clock)
    build_seconds = clock.elapsed()
    best, trace, stop = alternate(problem, steps, clock, limits.iterations)
    return Answer(
        to_design(instance, best),
        build_seconds=build_seconds,
        iterations=trace[-1].iteration,
        stop=stop,
        trace=trace,
    )


def alternate(
    problem: Problem,
    steps: Steps,
    clock: Clock,
    iterations: int | None = None,
    tolerance: float = TOLERANCE,
) -> tuple[Point, list[TracePoint], str]:
    """Return the best design met, the MSE after every iteration, and the reason to stop."""
    g, gamma = problem.g, problem.gamma
    b, bits = np.ones(len(g), np.complex128), equal_bits(problem)
    m = steps.receive(b, bits)
    value = mse(g, gamma, b, m, bits)
    best, trace = (b, m, bits, value), [TracePoint(0, clock.elapsed(), value)]
    stop = None
    try:
        while stop is None:
            b = steps.transmit(m, bits)
            m = steps.receive(b, bits)
            if steps.relax is not None:
                bits = steps.round(steps.relax(bit_weights(gamma, b, m)))
            previous, value = value, mse(g, gamma, b, m, bits)

            if value < best[3]:
                best = (b, m, bits, value)
            trace.append(TracePoint(len(trace), clock.elapsed(), value))
            if not previous - value > tolerance * previous:
                stop = CONVERGED if value <= previous * (1 + 100 * tolerance) else ROSE
            elif iterations is not None and len(trace) > iterations:
                stop = ITERATION_LIMIT
            elif clock.expired():
                stop = clock.reason()
    except StepError as error:
        stop = clock.reason() if clock.expired() else f"solver failure: {error}"
    return Point(*best), trace, stop
