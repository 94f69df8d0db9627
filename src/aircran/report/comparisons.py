"""The tables of each method's quality and time, suite by suite."""

from collections.abc import Iterator
from typing import get_args

import numpy as np

from ..markup.table import Cell, Table, columns, percent, three_digits
from ..method import TIME_LIMIT
from ..study import Run
from .analysis import Analysis
from .back_ends import outside_back_ends
from .case import Case, Outcome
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
        rows.append(
            [suite, method, *counts, *excesses, summary(np.median, gaps), summary(max, gaps)]
        )
    return Table(
        "quality",
        "Excess and gap",
        "Excess is a run's MSE over the best known, less one. Gap is (MSE - bound) / MSE with the "
        "run's own bound; a method with no design is set against the best known. The six counts "
        "add up to the runs. Those that overran or failed are in no average, nor are a back "
        "end's that the time limit cut short before it converged.",
        columns(None, "suite", "method")
        + columns(str, "runs", *OUTCOMES)
        + columns(
            percent, "median excess", "mean excess", "worst excess", "median gap", "worst gap"
        ),
        rows,
    )


def times(analysis: Analysis) -> Table:
    rows: list[list[Cell]] = []
    for suite, method, cases in _groups(analysis):
        runs = [(run, case.outcome(run)) for case in cases for run in case.runs[method]]
        answers = [solution for case in cases for solution in case.in_time(method)]
        proofs = [run.solution.seconds for run, outcome in runs if outcome == "proved"]
        seconds = (
            [solution.seconds for solution in answers],
            [solution.solver_seconds for solution in answers],
            proofs,
            [_charged_seconds(*each) for each in runs if proofs],
        )
        means = [summary(shifted_geometric_mean, each) for each in seconds]
        limit = summary(max, (run.limits.get("time_limit") for run, _ in runs))
        rows.append([suite, method, len(runs), len(answers), len(proofs), limit, *means])
    return Table(
        "times",
        "Running times",
        f"Geometric means shifted by {SHIFT_SECONDS:g} s, over the runs that gave an answer, or a "
        "proof, in time. The solver's time is the part of an answer's that an outside solver took, "
        "without the modelling layer. Compare provers by the last column, in which a run with no "
        "proof is charged its limit. Anytime methods use all their time by design.",
        columns(None, "suite", "method")
        + columns(str, "runs", "answered", "proved")
        + columns("{:g}".format, "limit s")
        + columns(three_digits, "to an answer s", "solver s")
        + columns(three_digits, "to a proof s", "charged s"),
        rows,
    )


def _charged_seconds(run: Run, outcome: Outcome) -> float | None:
    limit: float | None = run.limits.get("time_limit")
    return run.solution.seconds if outcome == "proved" or limit is None else limit
