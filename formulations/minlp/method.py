"""The `pyomo` method: either model, on any solver that Pyomo can call."""

import shlex
import tempfile
from contextlib import suppress
from dataclasses import replace
from typing import Any, Literal

from aircran import Answer, Instance, Limits
from aircran.errors import RefusalError

from ..running.clock import Clock
from . import literal_model, reduced_model
from .gurobi import gurobi_solver
from .outside import outside_solver
from .running import Options, as_method, run_solver
from .scip import scip_solver

MODELS = {"reduced": reduced_model, "literal": literal_model}
# These get the whole starting design and tuned settings, which the shared interface cannot give.
ADAPTED = {"scip": scip_solver, "gurobi": gurobi_solver}


def _run(
    instance: Instance,
    limits: Limits,
    clock: Clock,
    *,
    solver: str = "scip",
    model: Literal["reduced", "literal"] = "reduced",
    local: bool | None = None,
    options: str = "",
    **more: Any,
) -> Answer:
    """The solver gets `more`, and `options`, as in 'limits/gap=0.1 bonmin.algorithm=B-OA'."""
    given = _parsed(options) | more
    # The folder is this process's, so that nothing is left if the solver's is killed.
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        if solver in ADAPTED:
            chosen = ADAPTED[solver](given)
        else:
            chosen = outside_solver(solver, given, local, folder)
        chosen.require()
        answer = run_solver(chosen, MODELS[model], instance, limits, clock)
    return replace(answer, lower_bound=None) if local else answer


def _parsed(text: str) -> Options:
    options: Options = {}
    for word in shlex.split(text):
        name, _, value = word.partition("=")
        if not (name and value):
            raise RefusalError(f"{word!r} is no solver's option; write options='name=value ...'")
        options[name] = value
        for number in (float, int):
            with suppress(ValueError):
                options[name] = number(value)
    return options


PYOMO = as_method(_run, "a model in Pyomo on any solver, which gets all further options")
