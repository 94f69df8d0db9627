"""The tables of how far Algorithm 1 is from optimal, and why."""

from statistics import fmean

import numpy as np

from ..gap_split import STEPS, GapSplit
from ..markup.table import Cell, Table, columns, percent, three_digits
from .analysis import Analysis
from .case import CLOSED, Case
from .measures import summary
from .runs import EXACT_METHODS, LIMITS, own_method


def doubt(case: Case) -> str | None:
    """Why the five steps of a case would not show the causes of Algorithm 1's loss."""
    if not case.has_reference:
        return "no reference"
    if case.split_refused:
        return "no split"
    if case.algorithm_1 and case.algorithm_1.stop in LIMITS:
        return "run cut short"
    return None if case.split_settled else "split cut short"


def sound_splits(cases: list[Case]) -> list[GapSplit]:
    return [case.split for case in cases if case.split and not doubt(case)]


def mean_steps(splits: list[GapSplit]) -> dict[str, float | None]:
    """The last is None unless every split has a bound, since the means would not add up."""
    values = {step: [v for s in splits if (v := s.steps[step]) is not None] for step in STEPS}
    return {step: fmean(v) if len(v) == len(splits) else None for step, v in values.items()}


def steps(analysis: Analysis) -> Table:
    return Table(
        "steps",
        "Where Algorithm 1 loses",
        "Mean share of its MSE that each step removes: exact integer bits in place of the "
        "bisection rounding; transmit scalars and receiver run to convergence; bits moved with the "
        "receiver optimised again; the best design known; and the rest, down to the lower bound, "
        "verified or claimed. Instances with no strong reference, or that a limit cut short, are "
        "left out.",
        columns(None, "suite") + columns(str, "instances") + columns(percent, *STEPS),
        [
            [suite, len(splits), *mean_steps(splits).values()]
            for suite, cases in analysis.suites.items()
            if (splits := sound_splits(cases))
        ],
    )


def gaps(analysis: Analysis) -> Table:
    exact = {run.solution.method for _, run in analysis.runs if own_method(run) in EXACT_METHODS}
    provers = [method for method in analysis.methods if method in exact]
    rows: list[list[Cell]] = []
    for case in analysis.cases:
        if (split := case.split) and (paper := case.algorithm_1):
            source = case.bound and f"{case.worth}: {case.bound.by}"
            values = [split.paper, split.best, split.lower_bound, split.excess]
            has_steps = case.has_reference and not case.split_refused
            shares = [share if has_steps else None for share in split.steps.values()]
            seconds = [paper.seconds, *(_seconds_to_close(case, method) for method in provers)]
            rows.append([case.instance.name, _standing(case), *values, *shares, *seconds, source])
    return Table(
        "gaps",
        "Optimality gap of Algorithm 1",
        "The five steps are shares of its MSE. Rounding is the gap of the bisection against the "
        "exact integer bit subproblem. An exact method has a time only where it closed its gap. "
        "The optimum is proved by a verified bound, or solved by one that is only claimed.",
        columns(None, "instance", "standing")
        + columns("{:#.5g}".format, "paper MSE", "best", "bound")
        + columns(percent, "excess", *STEPS)
        + columns(three_digits, "paper s", *(f"{method} s" for method in provers))
        + columns(None, "bound is"),
        rows,
    )


def _standing(case: Case) -> str:
    if not case.has_reference:
        return "no reference"
    return ", ".join(filter(None, (case.standing, doubt(case))))


def _seconds_to_close(case: Case, method: str) -> float | None:
    closed = (run for run in case.runs.get(method, []) if case.outcome(run) in CLOSED)
    return summary(np.median, (run.solution.seconds for run in closed))
