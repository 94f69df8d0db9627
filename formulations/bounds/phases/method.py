"""The `phases` method."""

import math
from dataclasses import replace

from aircran import Answer, Instance, Limits

from ...builtin import builtin
from ...kernels.problem import scale, to_design
from ...running.clock import Clock
from ...search.method import quick_search
from ..plan import Bounding
from . import settings
from .prover import PhaseProver, compile_phases


def _run(instance: Instance, limits: Limits, clock: Clock, *, lu_liu: bool = False) -> Answer:
    problem, iterations = scale(instance), limits.iterations or math.inf
    search = quick_search(problem, limits.seed, clock.share(settings.SEARCH_SHARE))
    bounding = Bounding(search, limits, clock, lambda: to_design(instance, search.best))
    prover = PhaseProver(bounding.plain, lu_liu)
    work = bounding.run(prover, clock, iterations * settings.ITERATION)
    made = int(min(math.ceil(work / settings.ITERATION), iterations))
    return replace(bounding.answer(), iterations=made)


PHASES = builtin(
    _run,
    "a design and a certified bound, by a tree of phases; for many devices and little quantisation",
    warm_up_with=1,
    compile_aside=compile_phases,
    also_warm=compile_phases,
)
