"""`uniform-forcing`: the field's zero-forcing transceiver.

Each device sends b_k = t_k / (m^H g_k), so that no misalignment is left, and m has the least
thermal noise |m|^2 that keeps every |b_k| <= 1. Quantisation plays no part in that choice.
"""

from dataclasses import replace
from functools import partial

from aircran import Answer, Design, Instance, Limits, UnavailableError
from aircran.arrays import Complexes, Ints
from aircran.method import CONVERGED, INTERRUPTED, Count

from ..builtin import builtin
from ..kernels.problem import Problem, scale, to_design
from ..paper.algorithm import StepError, failure_reason
from ..paper.cone_solvers import Scs
from ..points import aligned, equal_bits, inverting
from ..running.clock import Clock, Stopwatch
from ..running.deadline import OverrunError, by_the_deadline
from ..running.interrupts import shielded
from .beamforming import Beamforming, beamforming, randomise, refine, relaxation

# The relaxation has K min(K, N)^2 coefficients, and CVXPY cannot be stopped while it builds.
BUILD_SECONDS_PER_COEFFICIENT = 2e-6
PUNCTUAL_COEFFICIENTS = 40**3  # beyond it, SCS looks at the time too seldom
MAX_COEFFICIENTS = 200**3


def _run(
    instance: Instance, limits: Limits, clock: Clock, *, samples: Count = 1000, sca: bool = False
) -> Answer:
    in_solver = Stopwatch()
    answer = shielded(partial(_design, instance, limits, clock, in_solver, samples, sca), clock)
    stop = INTERRUPTED if clock.interrupted() else answer.stop
    return replace(answer, stop=stop, solver_seconds=in_solver.seconds)


def _design(
    instance: Instance, limits: Limits, clock: Clock, in_solver: Stopwatch, samples: int, sca: bool
) -> Answer:
    """Without the relaxation's answer there is no design: any other would not be this scheme's."""
    problem = scale(instance)
    bits = equal_bits(problem)
    g = problem.g * (bits > 0) / problem.targets[:, None]
    if not g.any():
        return Answer(_forcing(instance, problem, g[0], bits), stop=CONVERGED)
    coefficients = len(problem.g) * min(problem.g.shape) ** 2
    if coefficients > MAX_COEFFICIENTS:
        raise UnavailableError(
            f"the relaxation of uniform-forcing is too large for {len(problem.g)} devices on "
            f"{problem.g.shape[1]} antennas; channel-inversion is the nearest baseline at this size"
        )
    if BUILD_SECONDS_PER_COEFFICIENT * coefficients > clock.remaining():
        return Answer(stop="too little time to build the model")
    task = beamforming(g)
    try:
        relax = partial(_timed_relaxation, task, clock)
        large = coefficients > PUNCTUAL_COEFFICIENTS
        covariance, in_solver.seconds = by_the_deadline(relax, clock) if large else relax()
    except OverrunError:
        return Answer(stop=clock.reason())
    except StepError as error:
        return Answer(stop=failure_reason(error, clock))
    x = randomise(task, covariance, samples, limits.seed, clock)
    steps, stop = None, clock.reason() if clock.expired() else CONVERGED
    if sca:
        x, steps, stop = refine(task, x, limits.iterations, clock, in_solver)
    return Answer(_forcing(instance, problem, task.basis @ x, bits), iterations=steps, stop=stop)


def _timed_relaxation(task: Beamforming, clock: Clock) -> tuple[Complexes, float]:
    in_solver = Stopwatch()
    return relaxation(task, clock, in_solver), in_solver.seconds


def _forcing(instance: Instance, problem: Problem, beam: Complexes, bits: Ints) -> Design:
    return to_design(instance, (aligned if problem.exact else inverting)(problem, beam, bits))


UNIFORM_FORCING = builtin(
    _run, "baseline: zero forcing, its receiver by semidefinite relaxation", Scs.require
)
