"""The `bnb` method."""

from aircran import Answer, Instance, Limits
from aircran.method import GAP_REACHED, ITERATION_LIMIT

from ..builtin import builtin
from ..kernels.problem import scale, to_design
from ..running.clock import Clock
from ..running.stopping import PRECISION_LIMIT, TOO_LARGE
from ..search.method import quick_search
from .proof import prove


def _run(instance: Instance, limits: Limits, clock: Clock) -> Answer:
    search = quick_search(scale(instance), limits.seed, clock.share(0.5))
    trace = [*prove(search, limits, clock)]
    nodes, _, _, bound = trace[-1]
    if bound is not None and bound >= search.best.mse * (1.0 - limits.gap):
        stop = GAP_REACHED
    elif nodes == limits.iterations:
        stop = ITERATION_LIMIT
    else:
        stop = clock.reason() if clock.expired() else PRECISION_LIMIT if nodes else TOO_LARGE
    return Answer(to_design(instance, search.best), bound, nodes=nodes, stop=stop, trace=trace)


BNB = builtin(_run, "our exact method: branch and bound on transmit scalars and bits")
