"""The `sdr` method."""

from aircran import Answer, Instance, Limits, TracePoint
from aircran.method import CONVERGED, GAP_REACHED, ITERATION_LIMIT

from ..builtin import builtin
from ..clock import Clock
from ..kernels.problem import Problem, scale
from ..search.method import quick_search
from .blocks import can_help
from .chain import CHAINS, ROUNDS, Bound, plain_bound, stronger_bounds


def strengthen(
    problem: Problem, bound: Bound, upper: float, limits: Limits, clock: Clock
) -> tuple[Bound, list[TracePoint]]:
    """The best bound that the chain reaches from the plain one, and a trace point per round."""
    trace: list[TracePoint] = []
    if (
        bound.value < upper * (1.0 - limits.gap)
        and can_help(problem, upper)
        and not clock.expired()
    ):
        rounds = limits.iterations or CHAINS * ROUNDS
        for found in stronger_bounds(problem, bound.value, upper, rounds, clock):
            bound = found if found.value > bound.value else bound
            trace.append(TracePoint(len(trace) + 1, clock.elapsed(), None, bound.value))
    return bound, trace


def _run(instance: Instance, limits: Limits, clock: Clock) -> Answer:
    problem = scale(instance)
    bound = plain_bound(problem, clock)
    first = TracePoint(0, clock.elapsed(), None, bound.value)
    upper = quick_search(problem, limits.seed, clock.share(0.2)).best.mse  # only sets the target
    bound, trace = strengthen(problem, bound, upper, limits, clock)
    if bound.value >= upper * (1.0 - limits.gap):
        stop = GAP_REACHED
    elif clock.expired():
        stop = clock.reason()
    else:
        stop = ITERATION_LIMIT if len(trace) == limits.iterations else CONVERGED
    return Answer(
        lower_bound=bound.value,
        certificate=bound.certificate,
        iterations=len(trace),
        stop=stop,
        trace=[first, *trace],
    )


SDR = builtin(
    _run, "the semidefinite bound, with a certificate that `check` verifies", warm_up_with=1
)
