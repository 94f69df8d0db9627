"""The tables of each method's quality and time, suite by suite."""

from collections.abc import Iterator
from typing import get_args

import numpy as np

from ..markup.table import Cell, Table, columns, percent, three_digits
from ..method import TIME_LIMIT
from ..solution import CLOSED_GAP
from ..study import Run
from .analysis import Analysis
from .back_ends import outside_back_ends
from .case import CLOSED, Case, Outcome
from .measures import SHIFT_SECONDS, shifted_geometric_mean, summary

OUTCOMES = get_args(Outcome)


def _groups(analysis: Analysis) -> Iterator[tuple[str, str, list[Case]]]:
    """Each suite and method, with the cases that the method ran."""
    for suite, cases in analysis.suites.items():
        for method in analysis.methods:
            if ran := [case for case in cases if method in case.runs]:
                yield suite, method, ran


def quality(analysis: Analysis) -> Table:
    outside = outside_back_ends(analysis)
    rows: list[list[Cell]] = []
    for suite, method, cases in _groups(analysis):
        outcomes = [case.outcome(run) for case in cases for run in case.runs[method]]
        answers = [(case, solution) for case in cases for solution in case.in_time(method)]
        if method in outside:
            answers = [pair for pair in answers if pair[1].stop != TIME_LIMIT]
        excess = [case.excess(solution) for case, solution in answers]
        gaps = [case.own_gap(solution) for case, solution in answers]
        counts = [len(outcomes), *map(outcomes.count, OUTCOMES)]
        excesses = [summary(statistic, excess) for statistic in (np.median, np.mean, max)]
        worths = sorted({solution.bound for _, solution in answers} - {"none"}, reverse=True)
        bounds = [summary(np.median, gaps), summary(max, gaps), " or ".join(worths) or None]
        rows.append([suite, method, *counts, *excesses, *bounds])
    return Table(
        "quality",
        "Excess and gap",
        "Excess is a run's MSE over the best known, less one. Gap is (MSE - bound) / MSE with the "
        "run's own bound; a method with no design is set against the best known. With a gap of at "
        f"most {CLOSED_GAP:.2%}, a run has proved its design optimal if a certificate verifies its "
        "bound, and has solved the instance if the bound is only claimed. The seven counts add up "
        "to the runs. Averages leave out runs that failed or overran. They also leave out a back "
        "end's run if the time limit stopped it early.",
        columns(None, "suite", "method")
        + columns(str, "runs", *OUTCOMES)
        + columns(
            percent, "median excess", "mean excess", "worst excess", "median gap", "worst gap"
        )
        + columns(None, "bounds are"),
        rows,
    )


def times(analysis: Analysis) -> Table:
    rows: list[list[Cell]] = []
    for suite, method, cases in _groups(analysis):
        runs = [(run, case.outcome(run)) for case in cases for run in case.runs[method]]
        answers = [solution for case in cases for solution in case.in_time(method)]
        closed = [run.solution.seconds for run, outcome in runs if outcome in CLOSED]
        counts = [sum(outcome == word for _, outcome in runs) for word in CLOSED]
        seconds = (
            [solution.seconds for solution in answers],
            [solution.solver_seconds for solution in answers],
            closed,
            [_charged_seconds(*each) for each in runs if closed],
        )
        means = [summary(shifted_geometric_mean, each) for each in seconds]
        limit = summary(max, (run.limits.get("time_limit") for run, _ in runs))
        rows.append([suite, method, len(runs), len(answers), *counts, limit, *means])
    return Table(
        "times",
        "Running times",
        f"Geometric means shifted by {SHIFT_SECONDS:g} s, over the runs that gave an answer, or "
        "closed their gap (proved or solved), in time. The solver's time is the part of an "
        "answer's that an outside solver took, without the modelling layer. Compare exact methods "
        "by the last column, in which a run that left a gap is charged its limit. Anytime methods "
        "use all their time by design.",
        columns(None, "suite", "method")
        + columns(str, "runs", "answered", *CLOSED)
        + columns("{:g}".format, "limit s")
        + columns(three_digits, "to an answer s", "solver s")
        + columns(three_digits, "to close s", "charged s"),
        rows,
    )


def _charged_seconds(run: Run, outcome: Outcome) -> float | None:
    limit: float | None = run.limits.get("time_limit")
    return run.solution.seconds if outcome in CLOSED or limit is None else limit
