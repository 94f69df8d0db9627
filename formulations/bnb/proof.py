"""Which level to prove next, and when to look for a better design.

As the cross-check of the provers in `bounds`, it does not share their driver.
"""

import math
from collections.abc import Callable, Iterator
from functools import partial

from aircran import Limits, TracePoint
from aircran.arrays import Ints

from ..running.clock import Clock
from ..running.stopping import gap_to_prove
from ..search.annealing import Search
from .tree import Tree

FIRST_STEP = 0.2  # of the distance from the pool's bound to the goal
GROWTH = 5.0  # in nodes, wanted from one pass to the next
NODES_PER_KICK = 40  # gives the search about a tenth of the time
USUAL_GROWTH, LEAST_GROWTH = 3.6, 1.2  # assumed at least, and worth a pass at least
PLANNED = 0.7  # of the time and nodes that are left; the rest allows for a poor forecast
LEAP_RESERVE = 4.0  # times its forecast, which a leap to the goal must be able to afford
LEAST_GAP = 1e-9


def prove(
    search: Search,
    limits: Limits,
    clock: Clock,
    report: Callable[[float, int], None] = lambda bound, nodes: None,
) -> Iterator[TracePoint]:
    """Raise the bound and improve the search's design. Yields the state after every pass."""
    tree = Tree(search.problem, search.best, gap_to_prove(limits.gap, LEAST_GAP), limits.threads)
    most = limits.iterations or math.inf

    def grow(alarm: Ints) -> None:
        tree.grow(most, alarm)
        _exchange(tree, search, 0, alarm)

    def show() -> None:
        report(tree.bound, tree.nodes)

    clock.watch(grow)
    step, last = FIRST_STEP * (tree.goal - tree.bound), max(tree.nodes, 1)
    stalled = False
    while True:
        show()
        yield TracePoint(tree.nodes, clock.elapsed(), search.best.mse, tree.bound)
        if tree.finished or stalled or tree.nodes >= most or clock.expired():
            return
        before, began, level = tree.nodes, clock.elapsed(), tree.bound + step
        tree.prove(level, most, clock, show)
        nodes = max(tree.nodes - before, 1)
        kicks = 0 if tree.finished else nodes // (NODES_PER_KICK * limits.threads)
        clock.watch(partial(_exchange, tree, search, kicks), meanwhile=show)
        stalled = level >= tree.goal  # unless it is finished: boxes too narrow to split remain
        affordable = PLANNED * min(
            clock.remaining() / (clock.elapsed() - began), (most - tree.nodes) / nodes
        )
        step, last = _next_step(step, nodes / last, affordable, tree.goal - tree.bound), nodes


def _next_step(step: float, growth: float, affordable: float, distance: float) -> float:
    """Nodes grow about exponentially with the level. The last pass may grow by more."""
    per_factor = step / math.log(max(growth, USUAL_GROWTH))  # a step that multiplies nodes by e
    # A pass that is cut short raises nothing, so a long leap needs time to spare.
    leap = max(min(GROWTH**2, affordable / LEAP_RESERVE), min(GROWTH, affordable), 1.0)
    if distance <= per_factor * math.log(leap):
        return math.inf
    return per_factor * min(math.log(GROWTH), PLANNED * math.log(max(affordable, LEAST_GROWTH)))


def _exchange(tree: Tree, search: Search, kicks: int, alarm: Ints) -> None:
    if found := tree.discovery():
        search.offer_receiver(found.m, found.bits, alarm)
    search.run(kicks, alarm)
    tree.improve(search.best.mse)
