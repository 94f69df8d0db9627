import math
from dataclasses import replace

import numpy as np
import pytest

from aircran import Answer, best_known, load, save, solve
from aircran.report import analysis, write_report
from aircran.report.document import build_report
from aircran.report.measures import performance_ratios, shifted_geometric_mean
from aircran.report.results_csv import results_csv
from aircran.study import run_study, score_solutions
from support import HOSTILE, small

pytestmark = pytest.mark.usefixtures("warm_studies")


def test_the_findings_and_tables_follow_from_the_runs(reported, rows):
    folder, report = reported
    runs = rows(folder / "results.csv")
    paper, exact = ([float(r["mse"]) for r in runs if r["method"] == m] for m in ("paper", "bnb"))
    excess = np.divide(paper, exact) - 1
    assert len(runs) == 13
    assert f"median {np.median(excess):.2%} above" in " ".join(report.findings)
    assert "bnb 3 of 3" in " ".join(report.findings)
    assert [float(r["excess"]) for r in rows(folder / "tables/gaps.csv")] == pytest.approx(
        excess, abs=1e-4
    )
    assert (folder / "figures/proof-profile.pdf").read_bytes().startswith(b"%PDF")


def test_results_have_the_scenario_even_without_meta(tmp_path, rows):
    drawn = small(7, antennas=[1, 3], bits=2.5, power_dbm=-7, radius_m=90)
    instances = [drawn, replace(drawn, name="bare", meta={"scenario": "x"})]
    files = [tmp_path / f"{each.name}.json" for each in instances]
    for instance, file in zip(instances, files, strict=True):
        save(instance, file)
    score_solutions([solve(each, "paper") for each in instances], tmp_path, instances=files)
    (tmp_path / "r.csv").write_text(results_csv(analysis.analyse(tmp_path)))
    titles = ("devices", "antennas", "bits_per_antenna", "power_dbm", "radius_m", "draw")
    assert [[row[title] for title in titles] for row in rows(tmp_path / "r.csv")] == [
        ["3", "1 3", "2.5", "-7", "90", "7"],
        ["3", "1 3", "2.5", "-7", "", ""],
    ]


def test_names_stay_text(reported, rows):
    folder, _ = reported
    assert "'" + HOSTILE in {row["instance"] for row in rows(folder / "results.csv")}
    markdown = (folder / "report.md").read_text()
    assert "<img" not in markdown + (folder / "report.html").read_text().replace('<img alt="', "")
    assert r"=&lt;img src=x onerror=alert(1)&gt;\|\$\\bad{ &amp;\_%\#\[a\](b) ../x" in markdown
    latex = (folder / "tables/instances.tex").read_text()
    assert r"\$\textbackslash{}bad\{\\\&\_\%\#" in latex  # with a line break


def test_a_bound_above_another_methods_design_is_an_error(cli, tmp_path, rows):
    instance = small(0)
    run_study([instance], ["paper"], tmp_path)
    false = solve(instance, lambda *_: Answer(lower_bound=2.0))
    score_solutions([false], tmp_path, method="liar")
    result = cli("report", tmp_path)
    assert (result.code, "from liar is above the MSE" in " ".join(result.out.split())) == (1, True)
    assert rows(tmp_path / "results.csv")[1]["status"] == "error"
    assert rows(tmp_path / "tables/instances.csv")[0]["bound"] == ""


def test_a_failure_has_its_cause_and_no_time(tmp_path, rows):
    (tmp_path / "m.py").write_text("def f(instance, limits):\n    1 / 0")
    run_study([small(0)], [f"{tmp_path / 'm.py'}:f"], tmp_path)
    write_report(tmp_path)
    assert rows(tmp_path / "tables/times.csv")[0]["to an answer s"] == ""
    assert "ZeroDivisionError" in rows(tmp_path / "tables/failures.csv")[0]["cause"]


def test_beating_the_library_is_a_record_but_a_namesake_is_not(tmp_path, monkeypatch):
    name, real = "tiny-k2-r2-m2-c3-1", analysis.read_record

    def weaker(path):
        record = real(path)
        return replace(record, solution=replace(record.solution, mse=1.0))

    monkeypatch.setattr(analysis, "read_record", weaker)
    score_solutions([best_known(name)], tmp_path / "a", method="mine")
    assert "1 new record" in " ".join(build_report(analysis.analyse(tmp_path / "a")).findings)
    namesake = replace(load(name), noise_power_w=1e-15)
    save(namesake, tmp_path / "i.json")
    score_solutions([solve(namesake, "bnb")], tmp_path / "b", instances=[tmp_path / "i.json"])
    report = build_report(analysis.analyse(tmp_path / "b"))
    assert (report.contradictions, "record" in " ".join(report.findings)) == ([], False)


def test_the_statistics_match_their_definitions():
    assert shifted_geometric_mean([0, 3]) == pytest.approx(1)
    ratios = performance_ratios(np.array([[1, 6, math.inf], [2, 2, math.inf]]))
    assert ratios.tolist() == [[1, 3, math.inf], [2, 1, math.inf]]
