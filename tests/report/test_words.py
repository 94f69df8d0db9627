"""What a report calls a bound, and a variant of the problem."""

import csv
import io
import shutil
from dataclasses import replace

import numpy as np
import pytest

from aircran import Answer, UnavailableError, check, load, solve
from aircran.report import splits
from aircran.report.analysis import analyse
from aircran.report.document import build_report
from aircran.report.results_csv import results_csv
from aircran.study import read_study, score_solutions
from support import ROOT, small


def closed(bound=1.0, **more):
    return {"status": "optimal", "mse": 1.0, "lower_bound": bound} | more


def column(folder, title):
    return [row[title] for row in csv.DictReader(io.StringIO(results_csv(analyse(folder))))]


def test_a_claim_solves_but_proves_nothing(imagined):
    report, tables = imagined({"boast": [closed()] * 4})
    text = " ".join(report.findings)
    assert "proved on 0 of 4 instances, and solved on 4 more" in text
    assert "only claimed, by boast" in text
    assert "proved their" not in text
    assert (tables["times"][0]["solved"], tables["times"][0]["to close s"]) == (4, pytest.approx(1))


def test_refuted_claims_are_counted_for_each_method(imagined):
    bold = [closed(value, mse=value) for value in (2.0, 1.0, 3.0)]
    _, tables = imagined({"search": [1.0] * 3, "bold": bold, "sound": [closed()]})
    assert [tuple(row.values()) for row in tables["claims"]] == [("bold", 3, 2), ("sound", 1, 0)]


def test_a_loose_gap_proves_nothing(imagined):
    report, tables = imagined({"a": [closed(0.8, certified=0.8)] * 3})
    assert "proved on 0 of 3" in report.replies[2].headline
    assert "median verified gap is 20.00%" in report.replies[2].detail
    assert (tables["quality"][0]["proved"], tables["quality"][0]["solved"]) == (0, 0)


def test_a_proof_is_preferred_to_a_higher_claim_and_a_weak_one_is_kept(imagined):
    proof, weak = closed(0.99995, certified=0.99995), closed(0.95, certified=0.9)
    _, tables = imagined({"claim": [closed()], "proof": [proof, weak]})
    rows = [(r["bound by"], r["bound is"], r["verified gap"]) for r in tables["instances"]]
    assert rows == [
        ("proof", "verified", pytest.approx(5e-5)),
        ("proof", "claimed", pytest.approx(0.1)),
    ]


def test_the_column_bound_says_what_the_checker_found(tmp_path):
    instance = small(0)
    paper, sdr = solve(instance, "paper"), solve(instance, "sdr", iterations=1)
    boast = replace(paper, lower_bound=sdr.lower_bound, certified=sdr.lower_bound)
    false = replace(paper, lower_bound=2 * paper.mse)
    score_solutions([paper, sdr, boast, false], tmp_path, instances=[instance])
    assert column(tmp_path, "bound") == ["none", "verified", "claimed", "refuted"]


def test_the_certificates_of_an_earlier_release_are_verified(tmp_path):
    shutil.copy(ROOT / "tests/project/version1/results.sqlite", tmp_path)
    study = read_study(tmp_path)
    assert column(tmp_path, "bound") == [
        check(study.instances["version-1"], run.solution).bound for run in study.runs
    ]


def test_a_known_median_is_not_given_as_a_range(tmp_path):
    names = ["tiny-k2-r2-m2-c3-1", "small-k6-r2-m2-c3", "large-k50-c4"]
    score_solutions([solve(load(name), "paper") for name in names[:2]], tmp_path / "a")
    reply = build_report(analyse(tmp_path / "a")).replies[1]
    assert "or more" not in reply.headline
    score_solutions([solve(load(names[2]), "paper")], tmp_path / "b")
    reply = build_report(analyse(tmp_path / "b")).replies[1]
    assert "or more" in reply.headline
    assert "By verified bounds, the median is at most" in reply.detail


@pytest.fixture
def two_variants(tmp_path, monkeypatch):
    """Two designs for each of two problems. Of the second, no split is made."""

    def find_stages(instance, design, seconds):
        if instance.variants:
            raise UnavailableError("it has no bits")
        return splits.Stages([design] * 3, True)

    monkeypatch.setattr(splits, "find_stages", find_stages)
    plain = small(0)
    free = replace(plain, name="free", fronthaul_bps=[np.inf] * 2)
    design = solve(plain, "paper").design
    solutions = []
    for instance, bits in ((plain, design.bits), (free, None)):
        for method, scale in (("paper", 0.5), ("mine", 1.0)):
            answer = Answer(replace(design, receive=scale * design.receive, bits=bits))
            solutions.append(replace(solve(instance, lambda *_, a=answer: a), method=method))
    score_solutions(solutions, tmp_path, instances=[plain, free])
    return tmp_path


def test_variants_are_named_and_kept_apart(two_variants):
    report = build_report(analyse(two_variants))
    text = " ".join(report.findings)
    assert "different problems: 1 with no variant; 1 with an unlimited fronthaul" in text
    assert "not split on 1 instance: it has no bits." in text
    (ranking,) = (each for each in report.sections if each.name == "suite-rankings")
    assert len({row[0] for row in ranking.rows}) == 2
    assert column(two_variants, "bits_per_antenna") == ["3", "3", "inf", "inf"]
    assert column(two_variants, "variant")[1:3] == ["", "an unlimited fronthaul"]
