import json
from dataclasses import replace

import numpy as np
import pytest

from aircran import Design, Solution, check, load, load_solution, save, solve
from aircran.library.records import read_record

SPEC = """
[[family]]
name = "own-{draw}"
seed = 2
draws = 2
scenario = { devices = 5, rrhs = 2, antennas = 3, bits_per_antenna = 2 }
"""


@pytest.fixture
def library(cli, tmp_path):
    """A library of two instances without records."""
    (tmp_path / "own").mkdir()
    (tmp_path / "own/spec.toml").write_text(SPEC)
    assert cli("library", "--regenerate", "--library", tmp_path).code == 0
    return tmp_path


@pytest.fixture
def submit(cli, library):
    def run(solution, *flags):
        save(solution, library / "submitted.json")
        return cli("submit", library / "submitted.json", "--library", library, *flags)

    return run


def test_regenerating_restores_a_file_but_never_changes_one(cli, library):
    path = library / "own/own-1.json"
    published = path.read_bytes()
    path.unlink()
    assert cli("library", "--regenerate", "--library", library).code == 0
    (library / "own/spec.toml").write_text(SPEC.replace("seed = 2", "seed = 9"))
    assert cli("library", "--regenerate", "--library", library).code == 1
    assert path.read_bytes() == published
    save(replace(load(path), noise_power_w=1e-12), path)
    assert "own-1: does not match" in cli("library", "--verify", "--library", library).out


def test_a_spec_may_state_any_variant(cli, library):
    scenario = """{ devices = 2, rrhs = 1, antennas = 2, snr_db = 10, bits_per_antenna = inf, \
        targets = "mean", alignment = "exact", channel_error_db = -20, rician_k = 3 }"""
    grid = '{ quantiser = ["lloyd-max"], min_bits = [0] }'
    family = f'[[family]]\nname = "field"\nseed = 0\nscenario = {scenario}\ngrid = {grid}'
    (library / "own/spec.toml").write_text(SPEC + family)
    for _ in range(2):
        assert cli("library", "--regenerate", "--library", library).code == 0
    assert len(load(library / "own/field.json").variants) == 6


def test_only_improvements_are_recorded(cli, library, submit):
    path = library / "own/own-1.json"
    paper, exact = (solve(load(path), method) for method in ("paper", "bnb"))
    bound = solve(load(path), "sdr", gap=0.2)
    assert "new best MSE" in submit(paper).out
    assert "new certified bound" in submit(bound).out
    assert "new best MSE" in submit(exact).out
    assert "no improvement" in submit(paper).out
    assert read_record(path).standing == "open"  # the bound of bnb has no certificate
    assert "=bestdual= own-1" in (library / "aircran.solu").read_text()

    assert "on trust" in submit(exact, "--trust").out
    assert (read_record(path).standing, read_record(path).bound_by) == ("solved", "bnb")
    row = json.loads(cli("library", "own-1", "--json", "--library", library).out)
    assert (row["standing"], row["optimum"], row["bound"]) == ("proved", "solved", "claimed")
    assert row["certified"] == pytest.approx(bound.lower_bound)
    assert "proved" not in cli("library", "--library", library).out
    assert f"=opt= own-1 {exact.mse!r}" in (library / "aircran.solu").read_text()


def test_a_design_in_single_precision_is_recorded_within_its_power(library, submit):
    path = library / "own/own-1.json"
    instance = load(path)
    loud = Design(np.sqrt(instance.power_w * (1 + 9e-7)), np.zeros(6), [2] * 6)
    assert submit(Solution("own-1", "mine", "optimal", None, 5.0, loud)).code == 0
    power_w = np.abs(read_record(path).solution.design.transmit) ** 2
    assert power_w == pytest.approx(instance.power_w, rel=1e-12)


def test_false_submissions_are_rejected_whole(library, submit):
    path = library / "own/own-1.json"
    paper = solve(load(path), "paper")
    submit(replace(paper, lower_bound=paper.mse * 0.999), "--trust")
    before = read_record(path).solution.mse
    for false, words in (
        (replace(paper, mse=0.001), "stated mse"),
        (replace(paper, instance="own-2"), "another instance"),
        (solve(load(path), "bnb"), "one of the two is false"),
    ):
        result = submit(false)
        assert (result.code, words in result.err) == (1, True)
    assert read_record(path).solution.mse == before


def test_a_proof_too_large_to_ship_leaves_its_bound_and_is_made_again(
    cli, library, submit, monkeypatch
):
    path = library / "own/own-1.json"
    weak = solve(load(path), "auto", gap=0.99, iterations=100)
    strong = solve(load(path), "sdr", gap=0.1, iterations=1000)
    assert submit(weak).code == 0
    with monkeypatch.context() as patched:
        patched.setattr("aircran.library.submission.SHIPPED_BYTES", 100)
        assert "too large to ship" in submit(strong).out
    record = read_record(path)
    assert record.solution.certificate == weak.certificate
    assert record.solution.lower_bound == pytest.approx(strong.lower_bound)
    assert (record.bound_by, record.remake.split()[:3]) == (
        "verified when recorded",
        ["aircran", "solve", "own-1"],
    )
    again = ("library", "--reprove", "--library", library)
    assert cli(*again, "--time-limit", 1e-3).code == 1
    assert "1 of 1 bounds" in cli(*again, "--out", library / "proofs").out
    proof = load_solution(library / "proofs/own-1.solution.json")
    assert check(load(path), proof).certified >= strong.lower_bound * (1 - 1e-6)
    assert submit(strong).code == 0
    assert (read_record(path).bound_by, read_record(path).remake) == ("certificate", None)


def test_a_proof_of_the_optimum_may_be_larger_and_leaves_the_open_list(
    cli, library, submit, monkeypatch
):
    proof = solve(load(library / "own/own-1.json"), time_limit=600)
    half = len(json.dumps(proof.certificate)) / 2
    monkeypatch.setattr("aircran.library.submission.SHIPPED_BYTES", half)
    submit(proof)
    assert "Of 2: 1 proved, 1 open." in cli("library", "--library", library).out
    left = cli("library", "--open", "--json", "--library", library).out
    assert json.loads(left)["instance"] == "own-2"
