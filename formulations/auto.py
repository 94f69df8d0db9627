"""The default method: the best design and the best bound that the time allows."""

import math
from functools import partial

from aircran import Answer, Instance, Limits, TracePoint
from aircran.method import CONVERGED, GAP_REACHED, ITERATION_LIMIT

from .bnb.proof import prove
from .builtin import builtin
from .clock import Clock
from .kernels.problem import scale, to_design
from .sdr.chain import plain_bound
from .sdr.method import strengthen
from .search.annealing import Search
from .search.method import start_search

# Branch and bound is for few devices and the chain of semidefinite bounds for many. In between,
# both get a turn. The sizes are devices plus a share of the antennas, whose bits are branched on.
ANTENNA_WEIGHT = 1 / 6
TREE_FIRST_UP_TO = 15
TREE_UP_TO = 22


class _Progress:
    """The best design and bound so far, and their history."""

    def __init__(self, search: Search, limits: Limits, clock: Clock) -> None:
        self.search, self.limits, self.clock = search, limits, clock
        self.certified = plain_bound(search.problem, clock.share(0.4))
        self.bound, self.nodes = self.certified.value, 0
        self.bounds = [TracePoint(0, clock.elapsed(), None, self.bound)]

    @property
    def proved(self) -> bool:
        return self.bound >= self.search.best.mse * (1.0 - self.limits.gap)

    def walk(self, share: float, kicks: float = math.inf) -> None:
        kicks = min(kicks, (self.limits.iterations or math.inf) - self.search.kicks)
        self.clock.share(share).watch(lambda alarm: self.search.run(kicks, alarm))

    def chain(self, share: float) -> None:
        self.certified, trace = strengthen(
            self.search.problem,
            self.certified,
            self.search.best.mse,
            self.limits,
            self.clock.share(share),
        )
        self._record(trace)

    def tree(self, share: float) -> None:
        trace = [*prove(self.search, self.limits, self.clock.share(share))]
        self.nodes += trace[-1].iteration
        self._record(trace)

    def trace(self) -> list[TracePoint]:
        """Designs and bounds in one history, with a number for each improvement."""
        merged, mse, bound = list[TracePoint](), None, None
        for point in sorted(self.search.trace + self.bounds, key=lambda point: point.seconds):
            mse, bound = point.mse or mse, point.lower_bound or bound
            merged.append(TracePoint(len(merged), point.seconds, mse, bound))
        return merged

    def _record(self, trace: list[TracePoint]) -> None:
        for point in trace:
            if point.lower_bound is not None and point.lower_bound > self.bound:
                self.bound = point.lower_bound
                self.bounds.append(point._replace(mse=None))


def _run(instance: Instance, limits: Limits, clock: Clock) -> Answer:
    problem = scale(instance)
    progress = _Progress(start_search(problem, limits.seed, clock.share(0.5)), limits, clock)
    size = instance.device_count + ANTENNA_WEIGHT * instance.antenna_count
    few = size <= TREE_FIRST_UP_TO
    for step, share in (
        (partial(progress.walk, kicks=problem.g.size) if few else progress.walk, 0.15),
        (progress.tree, 0.9 if few else 0.0),
        (progress.chain, 0.9),
        (progress.tree, 1.0 if not few and size <= TREE_UP_TO else 0.0),
        (progress.walk, 1.0),
    ):
        if share and not (progress.proved or clock.expired()):
            step(share)
    if progress.proved:
        stop = GAP_REACHED
    elif clock.expired():
        stop = clock.reason()
    else:
        stop = ITERATION_LIMIT if limits.iterations else CONVERGED
    return Answer(
        to_design(instance, progress.search.best),
        progress.bound,
        progress.certified.certificate,
        iterations=progress.search.kicks,
        nodes=progress.nodes or None,
        stop=stop,
        trace=progress.trace(),
    )


AUTO = builtin(
    _run, "the default: the best design and the best bound that the time allows", warm_up_with=1
)
