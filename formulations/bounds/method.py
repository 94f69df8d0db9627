"""The `sdr` method."""

import math
from dataclasses import replace
from functools import partial

from aircran import Answer, Instance, Limits
from aircran.method import Count

from ..builtin import builtin
from ..kernels.problem import scale
from ..running.clock import Clock
from ..search.method import quick_search
from .plan import Bounding, compile_trees, is_large, warm_up_provers
from .tree.settings import TREE_MB

# The tree's work that counts as one iteration: so much for each entry of the channel, at most.
WORK_PER_ENTRY, MOST_WORK = 14.0, 5000.0
SEARCH_PER_WORK = 0.02  # iterations; under a limit on work, it gives the search a tenth of the time
FIRST_SHARE, SETTLING_SHARE = 0.2, 0.1  # of the time, at most, for the design that sets the targets


def _run(instance: Instance, limits: Limits, clock: Clock, *, tree_mb: Count = TREE_MB) -> Answer:
    problem = scale(instance)
    search = quick_search(problem, limits.seed, clock.share(FIRST_SHARE))
    bounding = Bounding(search, limits, clock, tree_mb=tree_mb)
    work = min(WORK_PER_ENTRY * problem.g.size, MOST_WORK)
    if not (is_large(problem) or bounding.wants_phases):
        affordable = SEARCH_PER_WORK * work * (limits.iterations or math.inf)
        settling = math.ceil(min(search.settled_after, affordable))
        clock.share(SETTLING_SHARE).watch(partial(search.run, settling))
    iterations = bounding.prove(clock, work)
    return replace(bounding.answer(), iterations=iterations)


SDR = builtin(
    _run,
    "semidefinite bounds in a tree, with a certificate that `check` verifies",
    warm_up_with=1,
    compile_aside=compile_trees,
    also_warm=warm_up_provers,
)
