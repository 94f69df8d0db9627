"""The tables that list things: instances, records, failures, settings and machines."""

from collections import Counter

import numpy as np

from ..markup.table import Cell, Table, columns, counted, percent
from ..study import Run
from .analysis import Analysis
from .case import Case
from .measures import summary


def instances(analysis: Analysis) -> Table:
    methods = analysis.methods_with("mse")
    has_variants = any(case.variant for case in analysis.cases)
    rows: list[list[Cell]] = []
    for case in analysis.cases:
        best, bound = case.best or (None, None), case.bound or (None, None)
        excess = (summary(np.mean, map(case.excess, case.in_time(m))) for m in methods)
        instance = case.instance
        sizes = [instance.device_count, instance.antenna_count]
        rows.append(
            [
                instance.name,
                case.suite,
                *sizes,
                best[0],
                bound[0],
                best[1],
                bound[1],
                case.worth,
                case.gap,
                case.gap_to(case.verified),
                *excess,
                *[case.variant or None] * has_variants,
            ]
        )
    return Table(
        "instances",
        "Instances",
        "The best design and bound of each instance, and each method's mean excess.",
        columns(None, "instance", "suite")
        + columns(str, "devices", "antennas")
        + columns("{:#.6g}".format, "best", "bound")
        + columns(None, "best by", "bound by", "bound is")
        + columns(percent, "gap", "verified gap", *methods)
        + columns(None, "variant") * has_variants,
        rows,
    )


def records(analysis: Analysis) -> Table:
    return Table(
        "records",
        "New records",
        "These beat the library. The command aircran submit records them; a claimed bound needs "
        "--trust.",
        columns(None, "instance", "kind", "method") + columns("{:#.8g}".format, "new", "library"),
        [
            [case.instance.name, kind, found.by, found.value, old]
            for case in analysis.cases
            for kind, found, old in case.new_records()
        ],
    )


def claims(analysis: Analysis) -> Table:
    worths = Counter((r.solution.method, case.own_worth(r.solution)) for case, r in analysis.runs)
    counts = [(m, worths[m, "claimed"], worths[m, "refuted"]) for m in analysis.methods]
    return Table(
        "claims",
        "Claimed and refuted bounds",
        "A claim is a lower bound that no certificate verifies. It is refuted if a checked design, "
        "of the study or the library, is below it.",
        columns(None, "method") + columns(str, "claims", "refuted"),
        [[method, stand + false, false] for method, stand, false in counts if stand + false],
    )


def failures(analysis: Analysis) -> Table:
    solutions = (run.solution for run in analysis.study.runs)
    missing = Counter((s.method, s.message) for s in solutions if s.status == "unavailable")
    rows: list[list[Cell]] = [
        [method, counted(runs, "run"), "unavailable", why]
        for (method, why), runs in missing.items()
    ]
    rows += [
        [run.solution.method, case.instance.name, *trouble]
        for case, run in analysis.runs
        if (trouble := _trouble(case, run))
    ]
    titles = columns(None, "method", "instance", "status", "cause")
    return Table("failures", "Unavailable methods, failures and overruns", "", titles, rows)


def _trouble(case: Case, run: Run) -> tuple[str, str | None] | None:
    solution, outcome = run.solution, case.outcome(run)
    if case.is_refuted(solution):
        return "error", f"its bound {solution.lower_bound:.9g} is above a design"
    if outcome == "overran":
        return outcome, f"took {solution.seconds:.3g} s, with {run.limits['time_limit']:g} allowed"
    return (solution.status, solution.message or solution.stop) if outcome == "failed" else None


def settings(analysis: Analysis) -> Table:
    keys = ("time_limit", "iterations", "gap", "threads")
    counts = Counter(
        (run.solution.method, *(run.limits.get(key) for key in keys)) for _, run in analysis.runs
    )
    return Table(
        "settings",
        "Settings",
        "The checker computed every MSE, and verified any certificate, when the run was stored. "
        "Each run has a process with one BLAS thread; its time covers building and solving, not "
        "imports or compilation. The best known values include the library's. A bound counts if no "
        "design refutes it; it is verified if its certificate proves it, and otherwise rests on "
        "the method that claims it.",
        columns(None, "method")
        + columns("{:g}".format, "time limit s", "iterations", "gap", "threads", "runs"),
        [[*setting, count] for setting, count in counts.items()],
    )


def machines(analysis: Analysis) -> Table:
    def describe(made: dict[str, object]) -> tuple[Cell, ...]:
        versions = made.get("versions")
        listed = (
            ", ".join(f"{k} {v}" for k, v in versions.items()) if isinstance(versions, dict) else ""
        )
        fields = (made.get(key) for key in ("cpu", "cores", "system", "commit"))
        return (*(None if value is None else str(value) for value in fields), listed)

    counts = Counter(describe(dict(run.provenance)) for _, run in analysis.runs)
    return Table(
        "machines",
        "Machine",
        "As recorded when each run was made.",
        columns(None, "processor", "cores", "system", "commit", "versions") + columns(str, "runs"),
        [[*machine, count] for machine, count in counts.items()],
    )
