"""Running a method and putting its answer through the checker."""

import math
import time
from collections.abc import Callable
from dataclasses import replace
from functools import cache

from .arrays import number, whole
from .checker import check
from .errors import InputError, UnavailableError
from .instance import Instance
from .method import DEFAULT_GAP, DEFAULT_TIME_LIMIT, Answer, Limits, Method
from .registry import as_method, load_method
from .solution import Design, Solution, Status, TracePoint, within_gap

MethodLike = str | Method | Callable[[Instance, Limits], Answer | Design]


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

    The time limit is 10 seconds by default, and none if `iterations` is given, so that such a run
    repeats exactly. A method that fails gives the status "error" or "unavailable", no exception.
    """
    if not isinstance(instance, Instance):
        raise InputError("solve takes an Instance; for a file or a name, use solve(load(...))")
    return run_method(instance, method, make_limits(time_limit, gap, seed, iterations, threads))


def make_limits(
    time_limit: float | None, gap: float, seed: int, iterations: int | None, threads: int
) -> Limits:
    """Limits from the options of `solve`, with its default for the time."""
    if time_limit is None:
        time_limit = DEFAULT_TIME_LIMIT if iterations is None else math.inf
    return Limits(time_limit, gap, seed, iterations, threads)


def prepare(method: MethodLike) -> Method:
    """Import and compile a method, once in a process. Raises UnavailableError."""
    loaded = load_method(method) if isinstance(method, str) else as_method(method)
    for step in (loaded.require, loaded.prepare):
        if step is not None:
            _once(step)
    return loaded


def run_method(instance: Instance, method: MethodLike, limits: Limits) -> Solution:
    """Prepare a method, time its run, and judge its answer."""
    name = method if isinstance(method, str) else getattr(method, "__name__", "custom")
    failed = Solution(instance.name, name, "error", instance_hash=instance.digest)
    start = None
    try:
        run = prepare(method).run
        start = time.perf_counter()
        answer = run(instance, limits)
        return judge(instance, name, answer, time.perf_counter() - start, limits.gap)
    except UnavailableError as error:
        return replace(failed, status="unavailable", message=str(error))
    except Exception as error:
        if start is None and isinstance(error, InputError):
            raise  # the method's name is wrong, which is no fault of a method
        seconds = None if start is None else time.perf_counter() - start
        return replace(failed, seconds=seconds, message=f"{type(error).__name__}: {error}")


def judge(
    instance: Instance, method: str, answer: Answer | Design, seconds: float | None, gap: float
) -> Solution:
    """Turn an answer into a solution whose MSE and status are the checker's."""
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
        design=answer.design,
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
    verdict = check(instance, solution)
    if not verdict.ok:
        message = "the answer failed the check: " + "; ".join(verdict.problems[:3])
        return replace(
            solution, status="error", lower_bound=None, certificate=None, message=message
        )
    return replace(solution, mse=verdict.mse, status=_status(verdict.mse, bound, gap))


def _status(mse: float | None, bound: float | None, wanted: float) -> Status:
    if mse is None:
        return "bound"
    return "optimal" if within_gap(mse, bound, wanted) else "feasible"


@cache
def _once(step: Callable[[], object]) -> None:
    step()
