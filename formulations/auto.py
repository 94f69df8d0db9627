"""The default method: the best design and the best bound that the time allows."""

import math
from collections.abc import Callable, Iterator

from aircran import Answer, Instance, Limits, TracePoint
from aircran.method import CONVERGED, GAP_REACHED, ITERATION_LIMIT, TIME_LIMIT

from .bnb.proof import prove
from .builtin import builtin
from .kernels.problem import scale, to_design
from .running.clock import Clock
from .running.stopping import show_progress
from .sdr.campaign import FEW_DEVICES, Campaign
from .sdr.chain.bounds import chain_bound, plain_bound, warm_up_chain
from .sdr.method import suits_the_chain, tree_has_time
from .sdr.warming import compile_solver
from .search.annealing import Search
from .search.method import FEW_STEPS, start_search, walk_on

# `bnb` competes with the semidefinite tree up to this size: devices plus a share of the antennas,
# whose bits it branches on.
ANTENNA_WEIGHT = 1 / 6
BNB_UP_TO = 15
LOOK_EVERY = 256  # iterations of the search between looks at the gap, or more on a large network
LEAST_PER_ANTENNA = 4  # iterations of the search; with fewer, a large design is still far off
NODE_EFFORT = 50.0  # of the semidefinite tree, that counts as one iteration

Step = tuple[Callable[[Clock], None], float]  # and its share of the time that is left


class _Progress:
    """The best design and bound so far, their history, and the steps that improve them."""

    def __init__(self, search: Search, limits: Limits, clock: Clock) -> None:
        self.search, self.limits = search, limits
        self.certified = plain_bound(search.problem, clock.share(0.4))
        self.bound, self.bnb_bound, self.nodes = self.certified.value, 0.0, 0
        self.bounds = [TracePoint(0, clock.elapsed(), None, self.bound)]
        self.campaign: Campaign | None = None

    @property
    def proved(self) -> bool:
        return self.bound >= self.search.best.mse * (1.0 - self.limits.gap)

    def brief_search(self, clock: Clock) -> None:
        self.long_search(clock, self.search.problem.g.size)

    def settling_search(self, clock: Clock) -> None:
        self.long_search(clock, self.search.settled_after)

    def least_search(self, clock: Clock) -> None:
        """When time is short, a fair design is worth more than a slightly higher bound."""
        least = LEAST_PER_ANTENNA * self.search.problem.g.shape[1]
        self.long_search(clock, least - self.search.iterations)

    def long_search(self, clock: Clock, iterations: float = math.inf) -> None:
        search, at_once = self.search, max(LOOK_EVERY, self.search.problem.g.size // 4)
        end = min(search.iterations + iterations, self.limits.iterations or math.inf)
        while search.iterations < end and not (self.proved or search.exhausted or clock.expired()):
            walk_on(search, min(end - search.iterations, at_once), self.limits, clock, self._show)
            self._show()

    def chain(self, clock: Clock) -> None:
        problem, upper = self.search.problem, self.search.best.mse
        self.certified, trace = chain_bound(problem, self.certified, upper, self.limits, clock)
        self._record(trace)

    def semidefinite_tree(self, clock: Clock) -> None:
        effort = NODE_EFFORT * (self.limits.iterations or math.inf)
        self.campaign = self.campaign or Campaign(self.search, self.certified, self.limits, effort)
        self.campaign.run(clock)
        self.certified = self.campaign.result()
        self._record(self.campaign.trace)

    def bnb(self, clock: Clock) -> None:
        trace = [*prove(self.search, self.limits, clock)]
        self.nodes, self.bnb_bound = self.nodes + trace[-1].iteration, trace[-1].lower_bound or 0.0
        self._record(trace)

    def trace(self) -> list[TracePoint]:
        """Designs and bounds in one history, with a number for each improvement."""
        merged, mse, bound = list[TracePoint](), None, None
        for point in sorted(self.search.trace + self.bounds, key=lambda point: point.seconds):
            mse, bound = point.mse or mse, point.lower_bound or bound
            merged.append(TracePoint(len(merged), point.seconds, mse, bound))
        return merged

    def _show(self) -> None:
        show_progress(self.search.best.mse, self.bound)

    def _record(self, trace: list[TracePoint]) -> None:
        for point in trace:
            if point.lower_bound is not None and point.lower_bound > self.bound:
                self.bound = point.lower_bound
                self.bounds.append(point._replace(mse=None))


def _plan(progress: _Progress, clock: Clock) -> Iterator[Step]:
    """The steps in order, each with its share of the time that is left when it begins."""
    devices, antennas = progress.search.problem.g.shape
    if devices + ANTENNA_WEIGHT * antennas <= BNB_UP_TO:
        yield from _plan_for_small(progress, devices)
    elif suits_the_chain(progress.search.problem):
        yield progress.long_search, 0.35
        yield progress.least_search, 1.0
        yield progress.chain, 1.0
        if progress.limits.iterations is None and tree_has_time(progress.search.problem, clock):
            yield progress.semidefinite_tree, 0.8
    else:
        yield progress.settling_search, 0.15
        yield progress.semidefinite_tree, 1.0
    yield progress.long_search, 1.0


def _plan_for_small(progress: _Progress, devices: int) -> Iterator[Step]:
    """Either tree can be a hundred times quicker than the other, so each gets a trial."""
    yield progress.brief_search, 0.15
    yield progress.bnb, 0.05 if devices <= 3 else 0.1
    yield progress.semidefinite_tree, 0.85 if devices <= FEW_DEVICES else 0.15
    if progress.limits.iterations is None:  # which the trials have used up
        trees = [progress.semidefinite_tree, progress.bnb]
        leader, other = trees[::-1] if progress.bnb_bound >= progress.bound else trees
        yield leader, 0.9
        yield other, 1.0


def _run(instance: Instance, limits: Limits, clock: Clock) -> Answer:
    problem = scale(instance)
    steps = FEW_STEPS if suits_the_chain(problem) else None
    progress = _Progress(start_search(problem, limits.seed, clock.share(0.5), steps), limits, clock)
    for step, share in _plan(progress, clock):
        if progress.proved or clock.expired():
            break
        step(clock.share(share))
    campaign = progress.campaign
    if progress.proved:
        stop = GAP_REACHED
    elif clock.expired():
        stop = clock.reason()
    elif limits.iterations:
        stop = ITERATION_LIMIT
    else:
        stop = (campaign.obstacle or TIME_LIMIT) if campaign else CONVERGED
    return Answer(
        to_design(instance, progress.search.best),
        progress.bound,
        progress.certified.certificate,
        iterations=progress.search.iterations,
        nodes=progress.nodes + (campaign.nodes if campaign else 0) or None,
        stop=stop,
        trace=progress.trace(),
    )


AUTO = builtin(
    _run,
    "the default: the best design and the best bound that the time allows",
    warm_up_with=1,
    compile_aside=compile_solver,
    also_warm=warm_up_chain,
)
