"""The `bnb` method."""

from aircran import Answer, Instance, Limits, UnavailableError
from aircran.method import GAP_REACHED, ITERATION_LIMIT
from aircran.progress import checkpoint

from ..builtin import builtin
from ..kernels.problem import scale, to_design
from ..running.clock import Clock
from ..running.stopping import PRECISION_LIMIT, TOO_LARGE, show_progress
from ..search.method import quick_search
from .proof import prove

SEARCH_SHARE = 0.5  # of the time, at most, for the first design


def _run(instance: Instance, limits: Limits, clock: Clock) -> Answer:
    if others := [words for key, words in instance.variants.items() if key != "fronthaul_bps"]:
        raise UnavailableError(f"bnb does not handle {', '.join(others)}; use auto")
    search = quick_search(scale(instance), limits.seed, clock.share(SEARCH_SHARE))

    def show(bound: float, nodes: int) -> None:
        show_progress(search.best.mse, bound, nodes)
        checkpoint(lambda: Answer(to_design(instance, search.best), bound))

    trace = [*prove(search, limits, clock, show)]
    nodes, _, _, bound = trace[-1]
    if bound is not None and bound >= search.best.mse * (1.0 - limits.gap):
        stop = GAP_REACHED
    elif nodes == limits.iterations:
        stop = ITERATION_LIMIT
    else:
        stop = clock.reason() if clock.expired() else PRECISION_LIMIT if nodes else TOO_LARGE
    return Answer(to_design(instance, search.best), bound, nodes=nodes, stop=stop, trace=trace)


BNB = builtin(_run, "a second exact method, by branch and bound; it writes no certificate")
