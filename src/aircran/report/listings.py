"""The tables that list things: instances, records, failures, settings and every run."""

from collections import Counter

import numpy as np

from .analysis import Analysis
from .measures import summary
from .table import Cell, Table, columns, csv_text, percent


def instances(analysis: Analysis) -> Table:
    methods = analysis.methods_with("mse")
    rows: list[list[Cell]] = []
    for case in analysis.cases:
        best, bound = case.best or (None, None), case.bound or (None, None)
        excess = (summary(np.mean, map(case.excess, case.solutions(m))) for m in methods)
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
                case.gap,
                *excess,
            ]
        )
    return Table(
        "instances",
        "Instances",
        "The best design and bound of each instance, and each method's mean excess.",
        columns(None, "instance", "suite")
        + columns(str, "devices", "antennas")
        + columns("{:.6g}".format, "best", "bound")
        + columns(None, "best by", "bound by")
        + columns(percent, "gap", *methods),
        rows,
    )


def records(analysis: Analysis) -> Table:
    return Table(
        "records",
        "New records",
        "These beat the library. The command aircran submit records them.",
        columns(None, "instance", "kind", "method") + columns("{:.8g}".format, "new", "library"),
        [
            [case.instance.name, kind, found.by, found.value, old]
            for case in analysis.cases
            for kind, found, old in case.new_records()
        ],
    )


def failures(analysis: Analysis) -> Table:
    solutions = [run.solution for run in analysis.study.runs]
    missing = {(s.method, s.message): None for s in solutions if s.status == "unavailable"}
    rows: list[list[Cell]] = [[method, "all", "unavailable", why] for method, why in missing]
    rows += [
        [s.method, s.instance, s.status, s.message or s.stop]
        for s in solutions
        if s.status in ("error", "unknown")
    ]
    rows += [
        [bound.by, case.instance.name, "error", f"its bound {bound.value:.9g} is above a design"]
        for case in analysis.cases
        for bound in case.refuted
    ]
    titles = columns(None, "method", "instance", "status", "cause")
    return Table("failures", "Unavailable solvers and failures", "", titles, rows)


def settings(analysis: Analysis) -> Table:
    keys = ("time_limit", "iterations", "gap", "threads")
    counts = Counter(
        (run.solution.method, *(run.limits.get(key) for key in keys)) for run in analysis.study.runs
    )
    return Table(
        "settings",
        "Method",
        "Every MSE is recomputed by the checker from the design. Each run has a process with one "
        "BLAS thread; its time covers building and solving, not imports or compilation. The best "
        "known values include the library's. A bound counts if no design refutes it; only those "
        "with a certificate are verified, and the others rest on the method that claims them.",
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

    counts = Counter(describe(dict(run.provenance)) for run in analysis.study.runs)
    return Table(
        "machines",
        "Machine",
        "As recorded when each run was made.",
        columns(None, "processor", "cores", "system", "commit", "versions") + columns(str, "runs"),
        [[*machine, count] for machine, count in counts.items()],
    )


def results_csv(analysis: Analysis) -> str:
    """A row for every run."""
    cases = {case.instance.name: case for case in analysis.cases}
    own = (
        "mse",
        "lower_bound",
        "seconds",
        "build_seconds",
        "gap",
        "iterations",
        "nodes",
        "stop",
        "message",
    )
    rows: list[list[Cell]] = [
        [
            "instance",
            "method",
            "status",
            *own,
            "excess",
            "suite",
            "seed",
            "time_limit",
            "instance_hash",
        ]
    ]
    for run in analysis.study.runs:
        s, case = run.solution, cases[run.solution.instance]
        values = (getattr(s, name) for name in own)
        context = [
            case.excess(s),
            case.suite,
            run.seed,
            run.limits.get("time_limit"),
            s.instance_hash,
        ]
        rows.append([s.instance, s.method, case.status(s), *values, *context])
    return csv_text(rows)
