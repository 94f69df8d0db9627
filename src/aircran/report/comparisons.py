"""The tables that compare methods."""

from collections.abc import Iterator

import numpy as np

from ..gap_split import STEPS
from ..method import CONVERGED
from .analysis import Analysis, Case
from .measures import SHIFT_SECONDS, charged_seconds, shifted_geometric_mean, summary
from .table import Cell, Table, columns, percent, three_digits

EXACT_METHODS = ("scip", "bnb")


def _groups(analysis: Analysis) -> Iterator[tuple[str, str, list[Case]]]:
    """Each suite and method, with the cases that the method ran."""
    for suite, cases in analysis.suites.items():
        for method in analysis.methods:
            if ran := [case for case in cases if method in case.runs]:
                yield suite, method, ran


def quality(analysis: Analysis) -> Table:
    rows: list[list[Cell]] = []
    for suite, method, cases in _groups(analysis):
        pairs = [(case, solution) for case in cases for solution in case.solutions(method)]
        statuses = [case.status(solution) for case, solution in pairs]
        excess = [case.excess(solution) for case, solution in pairs]
        gaps = [case.own_gap(solution) for case, solution in pairs]
        failed = statuses.count("error") + statuses.count("unknown")
        counts = [len(cases), len(pairs), statuses.count("optimal"), failed]
        excesses = [summary(statistic, excess) for statistic in (np.median, np.mean, max)]
        rows.append(
            [suite, method, *counts, *excesses, summary(np.median, gaps), summary(max, gaps)]
        )
    return Table(
        "quality",
        "Excess and gap",
        "Excess is a run's MSE over the best known, less one. Gap is (MSE - bound) / MSE with the "
        "run's own bound; a method with no design is set against the best known. Failed runs are "
        "counted, and are in no average.",
        columns(None, "suite", "method")
        + columns(str, "instances", "runs", "proved", "failed")
        + columns(
            percent, "median excess", "mean excess", "worst excess", "median gap", "worst gap"
        ),
        rows,
    )


def steps(analysis: Analysis) -> Table:
    rows: list[list[Cell]] = []
    for suite, cases in analysis.suites.items():
        if splits := [case.split for case in cases if case.split]:
            means = [summary(np.mean, (split.steps[step] for split in splits)) for step in STEPS]
            rows.append([suite, len(splits), *means])
    return Table(
        "steps",
        "Where the paper's scheme loses",
        "Mean share of the scheme's MSE that each step removes: exact integer bits in place of the "
        "bisection rounding; transmit scalars and receiver run to convergence; bits moved with the "
        "receiver optimised again; the best design known; and the rest, down to the lower bound.",
        columns(None, "suite") + columns(str, "instances") + columns(percent, *STEPS),
        rows,
    )


def gaps(analysis: Analysis) -> Table:
    timed = ["paper", *(method for method in EXACT_METHODS if method in analysis.methods)]
    rows: list[list[Cell]] = []
    for case in analysis.cases:
        if split := case.split:
            seconds = (summary(np.median, (s.seconds for s in case.solutions(m))) for m in timed)
            values = [split.paper, split.best, split.lower_bound, split.excess]
            standing = "proved" if case.proved else "open"
            rows.append([case.instance.name, standing, *values, *split.steps.values(), *seconds])
    return Table(
        "gaps",
        "Optimality gap of the paper's scheme",
        "The five steps are shares of the scheme's MSE. Rounding is the gap of the bisection "
        "against the exact integer bit subproblem.",
        columns(None, "instance", "standing")
        + columns("{:.5g}".format, "paper MSE", "best", "bound")
        + columns(percent, "excess", *STEPS)
        + columns(three_digits, *(f"{method} s" for method in timed)),
        rows,
    )


def back_ends(analysis: Analysis) -> Table:
    methods = [m for m in analysis.methods if m == "paper" or m.startswith("paper-")]
    cases = analysis.shared({"paper", *methods}) if len(methods) > 1 else []
    rows: list[list[Cell]] = []
    for method in methods if cases else []:
        pairs = [(s, case.solutions("paper")[0]) for case in cases for s in case.solutions(method)]
        done = [(s, ref) for s, ref in pairs if s.stop == ref.stop == CONVERGED]
        errors = (abs(s.mse / ref.mse - 1) for s, ref in done if s.mse and ref.mse)
        step_ms = (
            1e3 * (s.seconds - (s.build_seconds or 0.0)) / s.iterations
            for s, _ in pairs
            if s.seconds and s.iterations
        )
        build_ms = (s.build_seconds and 1e3 * s.build_seconds for s, _ in pairs)
        times = (build_ms, step_ms, (s.seconds for s, _ in pairs))
        medians = [summary(np.median, each) for each in times]
        rows.append([method, len(pairs), len(done), *medians, summary(max, errors)])
    return Table(
        "back-ends",
        "Back ends of the paper's scheme",
        "Medians over the instances that all of them ran. The difference is the largest relative "
        "one from the closed form's MSE, among the runs that converged.",
        columns(None, "method")
        + columns(str, "runs", "converged")
        + columns(three_digits, "build ms", "step ms", "total s")
        + columns("{:.1e}".format, "difference"),
        rows,
    )


def times(analysis: Analysis) -> Table:
    provers = analysis.methods_with("mse", "lower_bound")
    rows: list[list[Cell]] = []
    for suite, method, cases in _groups(analysis):
        runs = [(run, case.status(run.solution)) for case in cases for run in case.runs[method]]
        answer = (charged_seconds(run, status not in ("error", "unknown")) for run, status in runs)
        proof = (
            charged_seconds(run, status == "optimal") for run, status in runs if method in provers
        )
        means = [summary(shifted_geometric_mean, each) for each in (answer, proof)]
        limit = summary(max, (run.limits.get("time_limit") for run, _ in runs))
        rows.append([suite, method, len(cases), limit, *means])
    return Table(
        "times",
        "Running times",
        f"Geometric means shifted by {SHIFT_SECONDS:g} s. A run with no answer, or no proof, is "
        "charged its time limit. Anytime methods use all their time by design.",
        columns(None, "suite", "method")
        + columns(str, "instances")
        + columns(three_digits, "limit s", "to an answer s", "to a proof s"),
        rows,
    )
