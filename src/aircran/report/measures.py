"""The statistics of benchmarking."""

import math
from collections.abc import Callable, Iterable, Sequence
from itertools import product

import numpy as np
from scipy.special import stdtrit

from ..arrays import Floats
from ..study import Run
from .case import CLOSED, Case
from .runs import allowed_seconds

SHIFT_SECONDS = 1.0
LEAST_PAIRS = 3  # for an interval
TAIL = 0.025  # on each side of an interval
SUBSETS = 4096  # at most, which puts a tail within a fifth of its size
NEAR = 0.01  # excess at which a design counts as near the best


def summary(
    statistic: Callable[[list[float]], object], values: Iterable[float | None]
) -> float | None:
    """A statistic of the values that exist."""
    present = [value for value in values if value is not None]
    return float(statistic(present)) if present else None  # type: ignore[arg-type]


def shifted_geometric_mean(seconds: Sequence[float]) -> float:
    return math.exp(np.log(np.add(seconds, SHIFT_SECONDS)).mean()) - SHIFT_SECONDS


def mean_interval(values: Floats) -> tuple[float, float] | None:
    """A 95% interval of the centre of a sample, such as the logarithms of paired ratios.

    It inverts the test that flips signs, by the means of subsets (Hartigan's typical values), so
    one large win cannot cast doubt on the others. Under six values that test cannot reach 95%, and
    the interval is Student's.
    """
    if (count := len(values)) < LEAST_PAIRS:
        return None
    if 2**count * TAIL < 1:
        margin = stdtrit(count - 1, 1 - TAIL) * np.std(values, ddof=1) / math.sqrt(count)
        return float(values.mean() - margin), float(values.mean() + margin)
    if 2**count <= SUBSETS:
        subsets = np.array([*product((False, True), repeat=count)])
    else:
        subsets = np.random.default_rng(0).integers(2, size=(SUBSETS, count), dtype=bool)
    means = sorted(float(values[subset].mean()) for subset in subsets if subset.any())
    place = int(TAIL * (len(means) + 1))
    return means[place - 1], means[-place]


def seconds_to_close(case: Case, run: Run) -> float:
    seconds = run.solution.seconds
    return seconds if seconds is not None and case.outcome(run) in CLOSED else math.inf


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
