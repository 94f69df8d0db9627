"""The default method: the best design and the best certified bound that the time allows."""

import math
from dataclasses import replace

from aircran import Answer, Instance, Limits, TracePoint
from aircran.method import Count

from .bounds.plan import Bounding, compile_trees, is_large, warm_up_provers
from .bounds.tree.settings import TREE_MB
from .builtin import builtin
from .kernels.problem import scale, to_design
from .running.clock import Clock
from .search.method import start_search, walk_on

# Shares of the time that is left, at most: for the first design, and for the search that follows.
START_SHARE, SEARCH_SHARE, LARGE_SEARCH_SHARE = 0.5, 0.15, 0.35
BRIEF = 400  # iterations of the search, at most, for a design by which to choose the prover
LEAST_PER_ANTENNA = 4  # iterations of the search; with fewer, a large design is still far off
LOOK_EVERY = 256  # iterations of the search between looks at the gap, or more on a large network
TREE_WORK = 50.0  # that counts as one iteration, and takes about as long as one of the search


def _run(instance: Instance, limits: Limits, clock: Clock, *, tree_mb: Count = TREE_MB) -> Answer:
    problem = scale(instance)
    search = start_search(problem, limits.seed, clock.share(START_SHARE))
    bounding = Bounding(search, limits, clock, lambda: to_design(instance, search.best), tree_mb)
    _search_until(min(problem.g.size // 2, BRIEF), bounding, clock.share(SEARCH_SHARE))
    if bounding.wants_phases:
        pass  # that tree finds the best design itself
    elif is_large(problem):
        _search_until(math.inf, bounding, clock.share(LARGE_SEARCH_SHARE))
        _search_until(LEAST_PER_ANTENNA * instance.antenna_count, bounding, clock)
    else:
        _search_until(search.settled_after, bounding, clock.share(SEARCH_SHARE))
    bounding.prove(clock, TREE_WORK)
    _search_until(math.inf, bounding, clock)
    trace = _merged(search.trace, bounding.trace)
    return replace(bounding.answer(), iterations=search.iterations, trace=trace)


def _search_until(iterations: float, bounding: Bounding, clock: Clock) -> None:
    """Until the search has made so many in all, or the bound leaves it nothing to find."""
    search, limits = bounding.search, bounding.limits
    end = min(iterations, limits.iterations or math.inf)
    at_once = max(LOOK_EVERY, search.problem.g.size // 4)
    while search.iterations < end and not (
        bounding.finished or search.exhausted or clock.expired()
    ):
        walk_on(search, min(end - search.iterations, at_once), limits, clock, bounding.report)
        bounding.report()


def _merged(designs: list[TracePoint], bounds: list[TracePoint]) -> list[TracePoint]:
    """One history, with a number for each entry."""
    merged, mse, bound = list[TracePoint](), None, None
    for point in sorted(designs + bounds, key=lambda point: point.seconds):
        mse, bound = point.mse or mse, point.lower_bound or bound
        merged.append(TracePoint(len(merged), point.seconds, mse, bound))
    return merged


AUTO = builtin(
    _run,
    "the default: the best design and the best certified bound that the time allows",
    warm_up_with=1,
    compile_aside=compile_trees,
    also_warm=warm_up_provers,
)
