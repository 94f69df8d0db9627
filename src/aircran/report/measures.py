"""The statistics of benchmarking."""

import math
from collections.abc import Callable, Iterable, Sequence

import numpy as np

from ..arrays import Floats
from ..study import Run
from .analysis import Case

SHIFT_SECONDS = 1.0
NEAR = 0.01  # excess at which a design counts as near the best


def summary(
    statistic: Callable[[list[float]], object], values: Iterable[float | None]
) -> float | None:
    """A statistic of the values that exist."""
    present = [value for value in values if value is not None]
    return float(statistic(present)) if present else None  # type: ignore[arg-type]


def shifted_geometric_mean(seconds: Sequence[float]) -> float:
    return math.exp(np.log(np.add(seconds, SHIFT_SECONDS)).mean()) - SHIFT_SECONDS


def charged_seconds(run: Run, succeeded: bool) -> float | None:
    """A run's time, or its time limit if it failed."""
    limit: float | None = run.limits.get("time_limit")
    return run.solution.seconds if succeeded or limit is None else limit


def seconds_to_proof(case: Case, run: Run) -> float:
    seconds = run.solution.seconds
    return seconds if seconds is not None and case.status(run.solution) == "optimal" else math.inf


def progress(case: Case, run: Run) -> list[tuple[float, float]]:
    """Times and the excess reached by then. It ends at the checked result, and never beats it."""
    solution = run.solution
    if solution.mse is None or solution.seconds is None or case.best is None:
        return []
    points = [(p.seconds, max(p.mse, solution.mse)) for p in solution.trace if p.mse is not None]
    return [
        (t, mse / case.best.value - 1) for t, mse in (*points, (solution.seconds, solution.mse))
    ]


def seconds_to_near(case: Case, run: Run) -> float:
    return min((t for t, excess in progress(case, run) if excess <= NEAR), default=math.inf)


def excess_at(case: Case, run: Run, times: Floats) -> Floats:
    """The least excess reached by each time; infinite before the first design."""
    reached = np.full(len(times), np.inf)
    for seconds, excess in progress(case, run):
        later = times >= seconds
        reached[later] = np.minimum(reached[later], excess)
    return reached


def performance_ratios(seconds: Floats) -> Floats:
    """Dolan and More's ratios of a methods x instances array; infinite where a method failed."""
    seconds = np.maximum(seconds, 1e-6)
    fastest = seconds.min(axis=0)
    ratios: Floats = seconds / np.where(np.isfinite(fastest), fastest, 1.0)
    return ratios
