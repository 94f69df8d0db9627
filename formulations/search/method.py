"""The `search` method, and the ways in which other methods run it."""

import math
from collections.abc import Callable
from functools import partial

from aircran import Answer, Instance, Limits
from aircran.method import CONVERGED, ITERATION_LIMIT
from aircran.progress import checkpoint, progress

from ..builtin import builtin
from ..kernels.problem import Problem, scale, to_design
from ..paper.algorithm import alternate
from ..paper.closed_form import closed_form_steps
from ..running.clock import Clock
from .annealing import EAGER_UP_TO, Search

PAPER_SHARE = 0.25  # of the time, at most, for the paper's scheme
# Of that scheme. It can take many thousands to converge, and the search ends no lower for them.
STEPS = 200
FEW_STEPS = 20  # where the design is only a means to a bound, or a step is dear


def start_search(problem: Problem, seed: int, clock: Clock, steps: int | None = None) -> Search:
    """A search that begins where the paper's scheme stands after so many steps."""
    search = Search(problem, seed, clock)
    steps = steps or (STEPS if min(problem.g.shape) <= EAGER_UP_TO else FEW_STEPS)
    paper, _, _ = alternate(
        problem, closed_form_steps(problem, clock), clock.share(PAPER_SHARE), steps
    )
    clock.watch(partial(search.offer_receiver, paper.m, paper.bits))
    return search


def quick_search(problem: Problem, seed: int, clock: Clock) -> Search:
    """A short search, in proportion to the problem, for a method that needs a design to start."""
    search = start_search(problem, seed, clock, FEW_STEPS)
    clock.watch(partial(search.run, min(problem.g.size, 400)))
    return search


def walk_on(
    search: Search, iterations: float, limits: Limits, clock: Clock, show: Callable[[], None]
) -> None:
    """With a walker for each thread. A limit on iterations is met repeatably by one only."""
    threads = 1 if limits.iterations else limits.threads
    each = iterations if iterations == math.inf else math.ceil(iterations / threads)
    clock.watch(*(partial(search.run, each, thread=i) for i in range(threads)), meanwhile=show)


def _run(instance: Instance, limits: Limits, clock: Clock) -> Answer:
    search = start_search(scale(instance), limits.seed, clock)

    def show() -> None:
        progress(f"design {search.best.mse:.6g}")
        checkpoint(lambda: to_design(instance, search.best))

    walk_on(search, limits.iterations or math.inf, limits, clock, show)
    stop = CONVERGED if search.exhausted else clock.reason()
    return Answer(
        to_design(instance, search.best),
        iterations=search.iterations,
        stop=ITERATION_LIMIT if search.iterations == limits.iterations else stop,
        trace=search.trace,
    )


SEARCH = builtin(_run, "our heuristic: iterated local search over bits and phases")
