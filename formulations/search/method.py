"""The `search` method."""

import math

from aircran import Answer, Instance, Limits
from aircran.arrays import Ints
from aircran.method import CONVERGED, ITERATION_LIMIT

from ..builtin import builtin
from ..clock import Clock
from ..kernels.problem import Problem, scale, to_design
from ..paper.algorithm import alternate
from ..paper.closed_form import closed_form_steps
from .annealing import Search

PAPER_SHARE = 0.25  # of the time, at most, for the paper's scheme


def start_search(problem: Problem, seed: int, clock: Clock, steps: int | None = None) -> Search:
    """A search that begins where the paper's scheme ends, or stands after so many steps."""
    search = Search(problem, seed, clock)
    paper, _, _ = alternate(
        problem, closed_form_steps(problem, clock), clock.share(PAPER_SHARE), steps
    )

    def begin(alarm: Ints) -> None:
        search.offer(paper.b, paper.bits, alarm)

    clock.watch(begin)
    return search


def quick_search(problem: Problem, seed: int, clock: Clock) -> Search:
    """A short search, in proportion to the problem, for a method that needs a design to start."""
    search = start_search(problem, seed, clock, steps=20)
    clock.watch(lambda alarm: search.run(min(problem.g.size, 400), alarm))
    return search


def _run(instance: Instance, limits: Limits, clock: Clock) -> Answer:
    search = start_search(scale(instance), limits.seed, clock)
    clock.watch(lambda alarm: search.run(limits.iterations or math.inf, alarm))
    stop = CONVERGED if search.exhausted else clock.reason()
    return Answer(
        to_design(instance, search.best),
        iterations=search.kicks,
        stop=ITERATION_LIMIT if search.kicks == limits.iterations else stop,
        trace=search.trace,
    )


SEARCH = builtin(_run, "our heuristic: iterated local search over bits and phases")
