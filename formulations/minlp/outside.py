"""Any solver that Pyomo can call, through the interface that they all share."""

import logging
import math
import os
import subprocess
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from typing import Any

import pyomo.environ as pyo
from pyomo.common.errors import ApplicationError
from pyomo.common.log import LoggingIntercept
from pyomo.common.tempfiles import TempfileManager
from pyomo.contrib.solver.common.util import IncompatibleModelError

from aircran import Limits, UnavailableError
from aircran.errors import RefusalError
from aircran.method import GAP_REACHED, TIME_LIMIT
from aircran.streams import silenced

from ..running.clock import Clock, Stopwatch
from .running import Options, Outcome, Solver, require_time

# These are meant for models that are not convex. Any other is taken for a local solver.
GLOBAL = ("baron", "couenne", "discopt", "maingo", "octeract", "scip", "shot")
CONDA_PACKAGES = {"bonmin": "coin-or-bonmin", "ipopt": "ipopt"}
# Left alone, their idle threads spin, and on a busy machine Bonmin is a hundred times slower.
THREAD_VARIABLES = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")
OWN_SHARE = 0.9  # of the time; a solver's own clock leaves out its start and its last step
LAST_WORDS = 300  # characters from the end of a failed solver's log, where it names the cause
INTEGRALITY = 1e-4  # how far a binary variable may be from 0 or 1


@dataclass(frozen=True)
class Names:
    """What a solver calls its limits, where Pyomo does not pass them on."""

    seconds: str | None = None
    nodes: str | None = None
    gap: str | None = None


NAMES = {
    "bonmin": Names("bonmin.time_limit", "bonmin.node_limit", "bonmin.allowable_fraction_gap"),
    "ipopt": Names("max_wall_time", "max_iter"),
}


def outside_solver(name: str, options: Options, local: bool | None, folder: str) -> Solver:
    """`name` is Pyomo's name for it, or a program that reads .nl files. Files go to `folder`."""
    family = name.replace("\\", "/").rpartition("/")[2].partition("_")[0].lower()
    family = family.removesuffix(".exe")
    is_local = family not in GLOBAL if local is None else local
    solve = partial(_solve, name, NAMES.get(family, Names()), options, is_local, folder)
    return Solver(name, solve, partial(_require, name, family), punctual_links=0)


def _require(name: str, family: str) -> None:
    with LoggingIntercept(level=logging.CRITICAL):  # Pyomo logs a traceback for a missing one
        solver = pyo.SolverFactory(name)
        if solver.available(exception_flag=False):
            return
    source = f"conda-forge ({CONDA_PACKAGES[family]})" if family in CONDA_PACKAGES else "its makers"
    raise UnavailableError(
        f"Pyomo finds no solver {name}; get it from {source}, and put its program on the PATH or "
        "give solver=PATH"
    )


def _solve(
    name: str,
    names: Names,
    options: Options,
    is_local: bool,
    folder: str,
    model: Any,
    gap: float,
    limits: Limits,
    clock: Clock,
) -> Outcome:
    require_time(clock)
    seconds = OWN_SHARE * clock.remaining() if clock.remaining() < math.inf else None
    wanted = {names.seconds: seconds, names.nodes: limits.iterations, names.gap: gap}
    ours = {key: value for key, value in wanted.items() if key and value is not None}
    solver, began, in_solver = pyo.SolverFactory(name), clock.elapsed(), Stopwatch()
    try:
        with _confined(folder, limits.threads), in_solver:
            results = solver.solve(
                model, options=ours | options, timelimit=seconds, load_solutions=False
            )
    except subprocess.TimeoutExpired:
        return Outcome(math.nan, None, TIME_LIMIT, began, in_solver.seconds)
    except ApplicationError as error:
        if clock.expired():
            return Outcome(math.nan, None, TIME_LIMIT, began, in_solver.seconds)
        said = " ".join((getattr(solver, "_log", None) or str(error)).split())
        raise RefusalError(f"{name} failed: {said[-LAST_WORDS:]}") from None
    except IncompatibleModelError as error:
        raise RefusalError(f"{name} cannot take this nonlinear model: {error}") from None
    value, says = _load(model, results), str(results.solver.termination_condition)
    stop = f"{name}{', a local solver,' if is_local else ''} says {says}"
    bound = math.nan if is_local else _stated_bound(results)
    if says in ("optimal", "globallyOptimal") and results.solver.status == "ok" and not is_local:
        # A .sol file holds no bound, so there the word is all of the claim.
        bound, stop = bound if math.isfinite(bound) else value * (1 - gap), GAP_REACHED
    elif clock.expired() or in_solver.seconds >= (seconds or math.inf):
        stop = TIME_LIMIT
    return Outcome(bound, None, stop, began, in_solver.seconds)


@contextmanager
def _confined(folder: str, threads: int) -> Iterator[None]:
    """A solver keeps quiet, its files go to the folder, and its program has so many threads."""
    variables = {name: os.environ.get(name) for name in THREAD_VARIABLES}
    usual, TempfileManager.tempdir = TempfileManager.tempdir, folder
    os.environ.update(dict.fromkeys(variables, str(threads)))
    try:
        with silenced(), LoggingIntercept(level=logging.CRITICAL):
            yield
    finally:
        TempfileManager.tempdir = usual
        for name, value in variables.items():
            if value is None:
                os.environ.pop(name, None)
            else:
                os.environ[name] = value


def _stated_bound(results: Any) -> float:
    bound = results.problem.lower_bound
    return bound if isinstance(bound, int | float) else math.nan


def _load(model: Any, results: Any) -> float:
    """The objective at the solver's point, or NaN. Of that point, only what is usable is kept."""
    if not len(results.solution) or results.solver.status == "error":
        return math.nan
    start = [(each, each.value) for each in model.component_data_objects(pyo.Var)]
    with LoggingIntercept(level=logging.CRITICAL):  # it warns of a limit, and of values off bounds
        model.solutions.load_from(results)
    finite = all(each.value is not None and math.isfinite(each.value) for each, _ in start)
    value, whole = (pyo.value(model.objective), _has_bits(model)) if finite else (math.nan, False)
    for each, first in start:
        if not finite or (each.is_binary() and not whole):
            each.set_value(first, skip_validation=True)
    return value


def _has_bits(model: Any) -> bool:
    """A solver that was cut short, or that knows no integers, may have none within the budgets."""
    rows = [*model.one_class.values(), *model.fronthaul.values()]
    whole = all(min(abs(z.value), abs(1 - z.value)) < INTEGRALITY for z in model.z.values())
    return whole and all(row.slack() > -0.5 for row in rows)
