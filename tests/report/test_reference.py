"""What the report may say of Algorithm 1, and the work that it does to say it."""

import json
import shlex

import pytest

from aircran import Limits, checker, gap_split, load, solve
from aircran.report import splits
from aircran.report.analysis import analyse
from aircran.report.document import build_report
from aircran.study import run_study, score_solutions
from support import small

pytestmark = pytest.mark.usefixtures("warm_studies")


def tables(report):
    return {each.name: each for each in report.sections if hasattr(each, "rows")}


def test_without_a_reference_there_is_no_verdict_until_the_printed_command_has_run(cli, tmp_path):
    folder, instance = tmp_path / "my study", small(0, devices=6, bits=2)
    run_study([instance], ["paper"], folder)
    weak = build_report(analyse(folder))
    assert weak.findings[0].startswith("No strong reference on 1 of 1")
    assert "largest loss" not in " ".join(weak.findings)
    assert "steps" not in tables(weak)

    assert cli(*shlex.split(weak.alerts[0].command)[1:]).code == 0
    strong = build_report(analyse(folder))
    excess = solve(instance, "paper").mse / solve(instance, "bnb").mse - 1
    assert not strong.alerts
    assert f"median {excess:.2%}" in strong.replies[1].headline
    assert "largest loss" in strong.replies[1].detail


@pytest.mark.parametrize(
    "method, entry, strong",
    [
        ("search", {"iterations": 60}, True),
        ("search", {"iterations": 59}, False),
        ("mine", {"iterations": 10**6}, False),
        ("bnb", {"lower_bound": 0.995}, True),
        ("bnb", {"lower_bound": 0.9}, False),
        ("mine", {"lower_bound": 1.0}, False),
        ("mine", {"lower_bound": 1.0, "certified": 0.995}, True),
    ],
)
def test_what_counts_as_a_reference(imagined, method, entry, strong):
    report, _ = imagined({method: [{"mse": 1.0} | entry]})
    assert bool(report.alerts) != strong


def test_algorithm_1_stopped_by_its_iterations_is_said_to_be_cut_short(tmp_path):
    run_study("small-k6-r2-m2-c3", "paper", tmp_path, Limits(600, iterations=3))
    report = build_report(analyse(tmp_path))
    assert "cut it short on 1 of them" in report.replies[1].detail
    assert tables(report)["gaps"].rows[0][1].endswith(", run cut short")
    assert "largest loss" not in " ".join(report.findings)


def test_runs_hidden_by_a_namesake_are_mentioned(imagined):
    report, _ = imagined({"a": [1]}, hidden={"i0": 3})
    assert "Not shown: 3 earlier runs" in report.alerts[-1].text


@pytest.fixture
def scored(tmp_path, monkeypatch):
    """A study of Algorithm 1 and a certified bound, and the time given to each split."""
    name, calls = "small-k6-r2-m2-c3", []
    solutions = [solve(load(name), method, iterations=3) for method in ("paper", "sdr")]
    assert solutions[1].certificate
    score_solutions(solutions, tmp_path)

    def counting(instance, design, seconds):
        calls.append(seconds)
        return gap_split.find_stages(instance, design, seconds)

    monkeypatch.setattr(splits, "find_stages", counting)
    monkeypatch.setattr(checker, "certified_bound", lambda *_, **__: pytest.fail("verified again"))
    return tmp_path, calls


def test_a_split_is_computed_once_and_again_if_its_file_is_spoilt(scored):
    folder, calls = scored
    first = analyse(folder, 60).cases[0].split
    assert (analyse(folder, 90).cases[0].split, calls) == (first, [60])
    (path,) = (folder / "splits").iterdir()
    document = json.loads(path.read_text())
    document["designs"][2]["bits"] = [30] * 4
    for spoilt in (json.dumps(document), "[]", "{"):
        path.write_text(spoilt)
        assert analyse(folder, 60).cases[0].split == first
    assert len(calls) == 4


def test_a_split_that_ran_out_of_time_names_no_cause_and_waits_for_more(scored):
    folder, calls = scored
    for _ in range(2):
        report = build_report(analyse(folder, 1e-9))
    assert calls == [1e-9]
    assert "largest loss" not in " ".join(report.findings)
    assert tables(report)["gaps"].rows[0][1].endswith(", split cut short")
    assert "largest loss" in " ".join(build_report(analyse(folder, 60)).findings)
