"""The kind `sdr-branched`: whatever is verified is true."""

import copy
from pathlib import Path

import numpy as np
import pytest
from forging import verdict_on
from precise import precise_bound

from aircran import load, load_solution
from aircran.certificate.work import Work

STORED = Path(__file__).parents[1] / "project/version1-branched"
INSTANCE, SOLUTION = load(STORED / "instance.json"), load_solution(STORED / "solution.json")
HONEST = dict(SOLUTION.certificate)  # the solution's design is the proved optimum


def with_stages(change):
    forged = copy.deepcopy(HONEST)
    change(forged["stages"])
    return forged


def first(stages, key):
    return next(stage for stage in stages if stage.get(key))


def test_an_honest_certificate_proves_just_under_its_precise_value():
    precise = precise_bound(INSTANCE, HONEST)
    assert precise * (1 - 1e-10) < verdict_on(INSTANCE, HONEST).certified <= precise


def swap_sides(stages):
    """Of the last split, whose sides are the two stages after it."""
    at = max(i for i, stage in enumerate(stages) if "split" in stage)
    stages[at + 1], stages[at + 2] = stages[at + 2], stages[at + 1]


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda stages: stages.pop(), "without a leaf"),
        (lambda stages: stages.clear(), "without a leaf"),
        (lambda stages: stages.append(stages[-1]), "after the last leaf"),
        (lambda stages: first(stages, "split").pop("split"), "exceeds the noise"),
        (lambda stages: first(stages, "split").update(split=[0, 99]), "both of its sides"),
        (lambda stages: first(stages, "split").update(split=[99, 1]), "antenna 99"),
        (lambda stages: first(stages, "split").update(split=3), "a split must be"),
        (lambda stages: first(stages, "blocks")["blocks"][0].update(rrh=2), "rrh 2"),
        (lambda stages: first(stages, "floors")["floors"][0].update(prices=[1.0]), "as long"),
        (lambda stages: [stage.update(floors=[]) for stage in stages], "exceeds the noise"),
        (lambda stages: stages[0].pop("blocks"), "blocks must be"),
        (swap_sides, "exceeds the noise"),
    ],
)
def test_a_hole_in_the_proof_is_named(change, cause):
    verdict = verdict_on(INSTANCE, with_stages(change))
    assert verdict.certified is None
    assert cause in verdict.problems[0]


def forge(rng):
    """One to three changes, with factors from the whole range of doubles."""

    def scaled(values):
        exponent = rng.choice([rng.uniform(-324, 308), rng.uniform(-20, 20), rng.uniform(-1, 1)])
        with np.errstate(all="ignore"):
            return np.nan_to_num(np.array(values) * 10.0**exponent).tolist()

    forged = copy.deepcopy(HONEST)
    stages = forged["stages"]
    entries = [forged, *stages, *(e for s in stages for e in s["floors"] + s["blocks"])]
    for key in rng.choice(["multipliers", "prices", "matrix", "target", "top", "split"], 3)[
        : rng.integers(1, 4)
    ]:
        entry = rng.choice([entry for entry in entries if key in entry])
        if key == "top":
            entry[key] = int(rng.integers(1, 8))
        elif key == "split":
            entry[key] = [int(rng.integers(6)), int(rng.integers(1, 4))]
        else:
            entry[key] = scaled(entry[key])
    return forged


def test_no_forgery_proves_more_than_the_optimum_or_its_precise_value():
    rng, verified = np.random.default_rng(0), 0
    for _ in range(250):
        if (certified := verdict_on(INSTANCE, forged := forge(rng)).certified) is not None:
            verified += 1
            assert certified <= SOLUTION.mse
            if verified % 20 == 0:
                assert certified <= precise_bound(INSTANCE, forged)
    assert 40 < verified < 210  # so both outcomes were tried often


def test_too_much_work_is_refused_before_any_is_done(monkeypatch):
    monkeypatch.setattr(Work, "spend", None)
    assert "--work-limit" in verdict_on(INSTANCE, HONEST | {"allocations": 10**10}).problems[0]
