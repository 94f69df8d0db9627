"""The statistics of benchmarking."""

import math
from collections.abc import Callable, Iterable, Sequence

import numpy as np
from scipy.special import stdtrit

from ..arrays import Floats
from ..study import Run
from .case import Case
from .runs import allowed_seconds

SHIFT_SECONDS = 1.0
LEAST_PAIRS = 3  # for an interval
NEAR = 0.01  # excess at which a design counts as near the best


def summary(
    statistic: Callable[[list[float]], object], values: Iterable[float | None]
) -> float | None:
    """A statistic of the values that exist."""
    present = [value for value in values if value is not None]
    return float(statistic(present)) if present else None  # type: ignore[arg-type]


def shifted_geometric_mean(seconds: Sequence[float]) -> float:
    return math.exp(np.log(np.add(seconds, SHIFT_SECONDS)).mean()) - SHIFT_SECONDS


def ratio_interval(top: Floats, bottom: Floats) -> tuple[float, float] | None:
    """A 95% interval of mean(top) / mean(bottom) for paired, positive samples.

    It is Student's, on the logarithm of the ratio by the delta method: unlike a bootstrap's, it is
    wide when the pairs are few.
    """
    if (pairs := len(top)) < LEAST_PAIRS:
        return None
    error = np.std(top / top.mean() - bottom / bottom.mean(), ddof=1) / math.sqrt(pairs)
    ratio, factor = top.mean() / bottom.mean(), math.exp(stdtrit(pairs - 1, 0.975) * error)
    return float(ratio / factor), float(ratio * factor)


def seconds_to_proof(case: Case, run: Run) -> float:
    seconds = run.solution.seconds
    return seconds if seconds is not None and case.outcome(run) == "proved" else math.inf


def progress(case: Case, run: Run) -> list[tuple[float, float]]:
    """Times within the limit, and the excess reached by then. It never beats the checked result."""
    solution = run.solution
    if solution.mse is None or solution.seconds is None or case.best is None:
        return []
    points = [(p.seconds, max(p.mse, solution.mse)) for p in solution.trace if p.mse is not None]
    points.append((solution.seconds, solution.mse))
    allowed = allowed_seconds(run)
    return [(t, mse / case.best.value - 1) for t, mse in points if t <= allowed]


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
