"""Running a method and putting its answer through the checker."""

import math
import time
from collections.abc import Callable
from dataclasses import replace
from functools import cache
from typing import Literal

from .arrays import number, whole
from .checker import check
from .errors import InputError, RefusalError, UnavailableError
from .feasibility import within_power
from .instance import Instance
from .library.checking import against_the_library
from .method import DEFAULT_GAP, DEFAULT_TIME_LIMIT, Answer, Limits, Method
from .registry import MethodLike, MethodSpec, as_method, load_method, name_of
from .solution import Design, Solution, Status, TracePoint, within_gap
from .tracebacks import describe, method_traceback

Stage = Literal["preparation", "run", "check"]


def solve(
    instance: Instance,
    method: MethodLike = "auto",
    *,
    time_limit: float | None = None,
    gap: float = DEFAULT_GAP,
    seed: int = 0,
    iterations: int | None = None,
    threads: int = 1,
) -> Solution:
    """Solve an instance with a method given by name, as `file.py:function`, or as a function.

    A name may have a label and options, as in `Proposed=mine.py:design[rounds=3]`.
    The time limit is 10 seconds by default, and none if `iterations` is given, so that such a run
    repeats exactly. A method that fails gives the status "error" or "unavailable", no exception.
    """
    if not isinstance(instance, Instance):
        raise InputError("solve takes an Instance; for a file or a name, use solve(load(...))")
    limits = make_limits(time_limit, gap, seed, iterations, threads)
    return without_false_bound(run_method(instance, method, limits))


def without_false_bound(solution: Solution) -> Solution:
    """Only a study keeps a refuted bound, for its report to show the contradiction."""
    return replace(solution, lower_bound=None) if solution.status == "error" else solution


def make_limits(
    time_limit: float | None, gap: float, seed: int, iterations: int | None, threads: int
) -> Limits:
    """Limits from the options of `solve`, with its default for the time."""
    if time_limit is None:
        time_limit = DEFAULT_TIME_LIMIT if iterations is None else math.inf
    return Limits(time_limit, gap, seed, iterations, threads)


def prepare(method: MethodLike | MethodSpec) -> Method:
    """Import and compile a method, once in a process. Raises UnavailableError."""
    loaded = load_method(method) if isinstance(method, str | MethodSpec) else as_method(method)
    for step in (loaded.require, loaded.prepare):
        if step is not None:
            _once(step)
    return loaded


def run_method(
    instance: Instance,
    method: MethodLike | MethodSpec,
    limits: Limits,
    entering: Callable[[Stage], object] = lambda stage: None,
) -> Solution:
    """Prepare a method, time its run, and judge its answer. `entering` hears of each next stage."""
    name = name_of(method)
    failed = Solution(instance.name, name, "error", instance_hash=instance.digest)
    start = seconds = None
    try:
        run = prepare(method).run
        entering("run")
        start = time.perf_counter()
        answer = run(instance, limits)
        seconds = time.perf_counter() - start
        entering("check")
        return judge(instance, name, answer, seconds, limits.gap, work_limit=math.inf)
    except UnavailableError as error:
        return replace(failed, status="unavailable", message=str(error))
    except RefusalError as error:
        return replace(failed, message=str(error))
    except (Exception, SystemExit) as error:
        if start is None and isinstance(error, InputError):
            raise  # the method's name or an option is wrong, which is no fault of a method
        if start is not None and seconds is None:
            seconds = time.perf_counter() - start
        return replace(
            failed, seconds=seconds, message=describe(error), traceback=method_traceback(error)
        )


def judge(
    instance: Instance,
    method: str,
    answer: Answer | Design,
    seconds: float | None,
    gap: float,
    *,
    work_limit: float = 1.0,
) -> Solution:
    """Turn an answer into a solution whose MSE and status are the checker's.

    `work_limit` is that of `check`. It guards against files; a method that has just run needs none.
    """
    if isinstance(answer, Design):
        answer = Answer(answer)
    if not isinstance(answer, Answer):
        raise TypeError(f"a method returns a Design or an Answer, not {type(answer).__name__}")
    bound, inside = answer.lower_bound, answer.solver_seconds
    solution = Solution(
        instance.name,
        method,
        "unknown",
        lower_bound=None if bound is None else number("lower_bound", bound),
        design=answer.design and within_power(instance, answer.design),
        seconds=seconds,
        build_seconds=number("build_seconds", answer.build_seconds),
        iterations=None if answer.iterations is None else whole("iterations", answer.iterations, 0),
        nodes=None if answer.nodes is None else whole("nodes", answer.nodes, 0),
        stop=None if answer.stop is None else str(answer.stop),
        instance_hash=instance.digest,
        certificate=answer.certificate,
        trace=tuple(p if isinstance(p, TracePoint) else TracePoint(*p) for p in answer.trace),
        solver_seconds=None if inside is None else number("solver_seconds", inside),
    )
    if answer.design is None and bound is None:
        return solution
    verdict = check(instance, solution, work_limit=work_limit)
    if not verdict.ok:
        message = "the answer failed the check: " + "; ".join(verdict.problems[:3])
        only_the_bound = verdict.bound == "refuted" and len(verdict.problems) == 1
        false = solution.lower_bound if only_the_bound else None
        return replace(
            solution, status="error", lower_bound=false, certificate=None, message=message
        )
    if refutation := against_the_library(instance, verdict).problems:
        return replace(solution, status="error", certificate=None, message=refutation[0])
    status = _status(verdict.mse, bound, gap)
    return replace(solution, mse=verdict.mse, status=status, certified=verdict.certified)


def _status(mse: float | None, bound: float | None, wanted: float) -> Status:
    if mse is None:
        return "bound"
    return "optimal" if within_gap(mse, bound, wanted) else "feasible"


@cache
def _once(step: Callable[[], object]) -> None:
    step()
