"""Algorithm 1 of the paper, written once. A back end supplies its steps."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from aircran import Answer, Instance, Limits, TracePoint
from aircran.arrays import Complexes, Floats, Ints
from aircran.method import CONVERGED, INTERRUPTED, ITERATION_LIMIT, TIME_LIMIT, Count

from ..kernels.bits import bit_weights, exact_bits
from ..kernels.blocks import mse
from ..kernels.problem import MAX_BITS, RHO, Point, Problem, scale, to_design
from ..points import aligned, equal_bits
from ..running.clock import Clock, Stopwatch
from .direct import direct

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
    in_solver: Stopwatch | None = None  # the time inside an outside solver, if there is one


BackEnd = Callable[[Problem, Clock], Steps]


def run_back_end(
    back_end: BackEnd, instance: Instance, limits: Limits, clock: Clock, *, starts: Count = 1
) -> Answer:
    """Algorithm 1 as a method: the best of the paper's start and `starts - 1` random ones.

    The iteration limit holds for each start. After the first, the trace has a point for each.
    """
    problem = scale(instance)
    steps = back_end(problem, clock)
    build_seconds = clock.elapsed()
    best, trace, stop = alternate(problem, steps, clock, limits.iterations)
    for _, start in zip(range(starts - 1), random_starts(problem, limits.seed), strict=False):
        if clock.expired():
            stop = clock.reason()
            break
        point, own, reason = alternate(problem, steps, clock, limits.iterations, start=start)
        if point.mse < best.mse or reason == TIME_LIMIT:
            stop = reason
        best = min(best, point, key=lambda each: each.mse)
        trace.append(TracePoint(trace[-1].iteration + own[-1].iteration, own[-1].seconds, best.mse))
    return Answer(
        to_design(instance, best),
        build_seconds=build_seconds,
        iterations=trace[-1].iteration,
        stop=INTERRUPTED if clock.interrupted() else stop,
        trace=trace,
        solver_seconds=None if steps.in_solver is None else steps.in_solver.seconds,
    )


def random_starts(problem: Problem, seed: int) -> Iterator[tuple[Complexes, Ints]]:
    """Random phases and equal bits, with amplitudes that make all channels equally strong.

    The scheme ends lower from these than from full power, and no lower from random bits.
    """
    rng, bits = np.random.default_rng(seed), equal_bits(problem)
    strength = np.linalg.norm(problem.g, axis=1) / problem.targets
    strength[strength == 0] = strength.max() or 1.0
    while True:
        phasors = np.exp(2j * np.pi * rng.random(len(strength)))
        yield phasors * (strength.min() / strength), bits


def alternate(
    problem: Problem,
    steps: Steps,
    clock: Clock,
    iterations: int | None = None,
    tolerance: float = TOLERANCE,
    start: tuple[Complexes, Ints] | None = None,
) -> tuple[Point, list[TracePoint], str]:
    """Return the best design met, the MSE after every iteration, and the reason to stop.

    `start` is b and the bits; by default full power, zero phase and equal bits. Under exact
    alignment b and m would hold each other in place, so the steps stay those of free alignment,
    and each iteration's design is the aligned one with its receiver.
    """
    b, bits = start or (np.ones(len(problem.g), np.complex128), equal_bits(problem))
    m = steps.receive(b, bits)
    weigh, measure = direct(bit_weights, problem, b, m), direct(mse, problem, b, m, bits)
    value = measure(problem, b, m, bits)
    best = aligned(problem, m, bits) if problem.exact else (b, m, bits, value)
    trace, stop = [TracePoint(0, clock.elapsed(), best[3])], None
    allocate = _bit_step(problem, steps, bits)
    try:
        while stop is None:
            b = steps.transmit(m, bits)
            m = steps.receive(b, bits)
            if allocate is not None:
                bits = allocate(weigh(problem, b, m))
            previous, value = value, measure(problem, b, m, bits)

            point = aligned(problem, m, bits) if problem.exact else (b, m, bits, value)
            if point[3] < best[3]:
                best = point
            trace.append(TracePoint(len(trace), clock.elapsed(), point[3]))
            if not previous - value > tolerance * previous:
                stop = CONVERGED if value <= previous * (1 + 100 * tolerance) else ROSE
            elif iterations is not None and len(trace) > iterations:
                stop = ITERATION_LIMIT
            elif clock.expired():
                stop = clock.reason()
    except StepError as error:
        stop = failure_reason(error, clock)
    return Point(*best), trace, stop


def shared_budget(problem: Problem) -> Ints:
    """The budgets in the bit step, which gives every antenna a bit.

    An RRH that is unlimited, or has less than that, takes no part. Here it has one bit for each.
    """
    antennas = np.diff(problem.first)
    takes_part = (antennas <= problem.budget) & (problem.budget < MAX_BITS * antennas)
    return np.where(takes_part, problem.budget, antennas)


def _bit_step(problem: Problem, steps: Steps, start: Ints) -> Callable[[Floats], Ints] | None:
    """From xi to bits, or None if they stay those of the start."""
    budget, relax = shared_budget(problem), steps.relax
    kept = np.repeat(budget != problem.budget, np.diff(problem.first))
    if relax is None or kept.all():
        return None
    relaxes = np.array_equal(problem.rho[1:], RHO[1:])  # the relaxation knows no other quantiser

    def allocate(xi: Floats) -> Ints:
        if relaxes:
            return steps.round(relax(xi))
        return exact_bits(xi, problem.rho, problem.first, budget, 1)

    return (lambda xi: np.where(kept, start, allocate(xi))) if kept.any() else allocate


def failure_reason(error: StepError, clock: Clock) -> str:
    """A solver that the clock cut short has not failed."""
    return clock.reason() if clock.expired() else f"solver failure: {error}"
