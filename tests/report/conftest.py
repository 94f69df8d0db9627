import csv
from dataclasses import asdict, replace

import pytest

from aircran import Limits, Solution, solve
from aircran.report import analysis, write_report
from aircran.report.document import build_report
from aircran.study import Run, Study, run_study, score_solutions
from support import HOSTILE, small


@pytest.fixture(scope="session")
def reported(tmp_path_factory):
    """A study with hostile names, and its report."""
    folder = tmp_path_factory.mktemp("study")
    instances = [
        replace(small(2, devices=4, bits=2), name=HOSTILE),
        "small-k5-r2-m4-c2",
        "tiny-k2-r2-m2-c3-1",
    ]
    run_study(instances, ["paper", "paper-highs", "bnb", "auto"], folder, Limits(600))
    score_solutions([solve(instances[0], "equal-bits")], folder, method=HOSTILE)
    return folder, write_report(folder)


@pytest.fixture
def rows():
    def read(path):
        with path.open(newline="", encoding="utf-8") as file:
            return [*csv.DictReader(file)]

    return read


@pytest.fixture
def imagined(monkeypatch, tmp_path):
    """The report of runs that never took place, with a limit of 10 s, and its tables by name.

    Each method has an entry for each instance: an MSE, the fields of a solution, or None.
    """

    def report_of(results, hidden=()):
        count = max(map(len, results.values()))
        instances = {f"i{i}": replace(small(i), name=f"i{i}") for i in range(count)}
        runs = []
        for method, entries in results.items():
            for name, entry in zip(instances, entries, strict=False):
                if entry is not None:
                    given = entry if isinstance(entry, dict) else {"mse": entry}
                    solution = Solution(
                        name, method, **{"status": "feasible", "seconds": 1} | given
                    )
                    runs.append(Run(solution, 0, asdict(Limits(10)), {}))
        study = Study(runs, instances, dict.fromkeys(instances, "given"), 0, dict(hidden))
        monkeypatch.setattr(analysis, "read_study", lambda *_, **__: study)
        report = build_report(analysis.analyse(tmp_path))
        tables = {
            each.name: [
                dict(zip((c.title for c in each.columns), row, strict=True)) for row in each.rows
            ]
            for each in report.sections
            if hasattr(each, "rows")
        }
        return report, tables

    return report_of
