"""The kinds `sdr` and `sdr-quantised`: whatever is verified is true."""

import copy
import itertools
import math
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from forging import verdict_on
from precise import precise_bound
from threadpoolctl import ThreadpoolController

from aircran import (
    Design,
    InputError,
    Solution,
    best_known,
    check,
    generate,
    load,
    load_solution,
)
from aircran.certificate.allocations import Choices, under_every_allocation
from aircran.certificate.work import Work
from aircran.cli.main import main
from aircran.io.native import save
from support import unit_instance


@pytest.mark.parametrize("seed", range(12))
def test_the_pruned_enumeration_finds_the_exact_threshold(seed):
    rng = np.random.default_rng(seed)
    size = int(rng.integers(1, 6))
    fewest = rng.integers(1, 3, size)
    most = fewest + rng.integers(0, 4, size)
    budget = int(rng.integers(fewest.sum(), most.sum() + 2))
    noise = 1 + rng.uniform(1, 80, (size, 1)) * 3 * 0.25 ** np.arange(7)
    root = rng.standard_normal((size, 2)) + 1j * rng.standard_normal((size, 2))
    matrix, worst = root @ root.conj().T, 0
    for bits in itertools.product(*map(range, fewest, most + 1)):
        if sum(bits) <= budget:
            scales = noise[range(size), bits] ** -0.5
            worst = max(worst, np.linalg.eigvalsh(matrix * np.outer(scales, scales))[-1])

    def passes(*shares):
        choices = Choices(*(np.stack([x] * len(shares), 1) for x in (noise, fewest, most)))
        blocks = np.array([matrix / worst * share for share in shares])
        return under_every_allocation(blocks, choices, np.full(len(shares), budget), Work(1))

    assert passes(0.5, 0.99999)
    assert not passes(0.5, 1.00001, 0.9)


@pytest.fixture(scope="module")
def chained():
    """The stored branched chain is for the same instance, and has its proved optimum."""
    stored = Path(__file__).parents[1] / "project/version1-quantised"
    instance, chain = load(stored / "instance.json"), load_solution(stored / "solution.json")
    strengths = instance.snr.sum(axis=0)
    plain = {"kind": "sdr", "multipliers": (1 / strengths).tolist()}  # too large, so scaled down
    optimum = load_solution(stored.with_name("version1-branched") / "solution.json").mse
    return instance, optimum, plain, chain.certificate


def test_honest_certificates_prove_just_under_their_precise_value(chained):
    instance, _, *certificates = chained
    for certificate in certificates:
        precise = precise_bound(instance, certificate)
        assert precise * (1 - 1e-10) < verdict_on(instance, certificate).certified <= precise


def test_inflated_blocks_and_dropped_stages_are_caught(chained):
    instance, _, _, chain = chained
    inflated = copy.deepcopy(chain)
    inflated["blocks"][0]["matrix"] = (1.01 * np.array(inflated["blocks"][0]["matrix"])).tolist()
    for forged in (inflated, chain | {"stages": []}):
        assert "exceeds the noise" in repr(verdict_on(instance, forged))


def forge(certificate, rng):
    """One to three changes, with factors from the whole range of doubles."""

    def scaled(values):
        exponent = rng.choice(
            [rng.uniform(-324, 308), rng.uniform(-20, 20), rng.uniform(-1, 1), -323.3]
        )
        with np.errstate(all="ignore"):
            return np.nan_to_num(np.array(values) * 10.0**exponent).tolist()

    forged = copy.deepcopy(certificate)
    stages = forged.get("stages", [])
    steps = [forged, *(step for stage in stages for step in stage["floors"])]
    for change in rng.integers(7 if stages else 2, size=rng.integers(1, 4)):
        step, holder = rng.choice(steps), rng.choice([forged, *stages])
        if change == 0:
            step["multipliers"] = scaled(step["multipliers"])
        elif change == 1:
            step["multipliers"] = [scaled(each) for each in step["multipliers"]]
        elif change == 2:
            step["price" if "price" in step else "target"] = scaled(step.get("price", 1.0))
        elif change == 3:
            rng.shuffle(stages)
            rng.shuffle(holder.get("floors", []))
        elif change == 4:
            holder["blocks"] = [None, None]
        else:
            root = rng.standard_normal((3, 2)) + 1j * rng.standard_normal((3, 2))
            nearly_singular = 0.05 * root @ root.conj().T + 10 ** rng.uniform(-19, -8) * np.eye(3)
            flat = nearly_singular.real + nearly_singular.imag
            holder["blocks"][0] = {
                "top": 4,
                "matrix": scaled(flat) if change == 5 else flat.tolist(),
            }
    return forged


def test_no_forgery_proves_more_than_the_optimum_or_its_precise_value(chained):
    (instance, optimum, plain, chain), rng, verified = chained, np.random.default_rng(0), 0
    for turn in range(400):
        forged = forge(chain if turn % 4 else plain, rng)
        if (certified := verdict_on(instance, forged).certified) is not None:
            verified += 1
            assert certified <= optimum
            if verified % 10 == 0:
                assert certified <= precise_bound(instance, forged)
    assert 50 < verified < 350  # so both outcomes were tried often


def test_underflow_and_overflow_are_refused():
    instance = unit_instance([[2, 1], [1, 3j]], [2], [4])
    floor = {"antenna": 0, "price": 1.0, "multipliers": [5e-324, 5e-324]}
    chain = {"kind": "sdr-quantised", "target": 1.5, "blocks": [None], "multipliers": [9.0, 9.0]}
    tiny = {"top": 3, "matrix": [[1e-300, 0], [0, 1e-300]]}
    for forged in (
        chain | {"stages": [{"blocks": [None], "floors": [floor]}]},
        chain | {"stages": [], "blocks": [tiny], "multipliers": [1e100, 1e100]},
    ):
        verdict = verdict_on(instance, forged)
        assert (verdict.ok, verdict.certified) == (False, None)


def test_units_that_underflow_when_squared_change_no_verdict():
    plain = unit_instance([[30, 10j]], [1], [2])
    odd = replace(plain, channel=plain.channel * 1e-170, power_w=[1e200] * 2, noise_power_w=1e-140)
    design = Design([0.3, -1j], [0.09], [2])
    rescaled = Design(design.transmit * 1e100, design.receive * 1e70, [2])
    assert check(odd, rescaled).mse == pytest.approx(check(plain, design).mse, rel=1e-12)
    assert odd.snr == pytest.approx(plain.snr)


def test_too_much_work_is_refused_before_any_is_done(tmp_path, capsys, monkeypatch):
    instance, block = generate(), {"top": 14, "matrix": (0.5 * np.eye(8)).tolist()}
    stages = [{"blocks": [block] * 3, "floors": []}] * 100
    long = {"kind": "sdr-quantised", "target": 1, "stages": stages, "blocks": [None] * 3}
    long["multipliers"] = [0.0] * 15
    with monkeypatch.context() as patched:
        patched.setattr(Work, "spend", None)
        assert "--work-limit" in verdict_on(instance, long).problems[0]
    save(instance, tmp_path / "i.json")
    save(
        Solution(instance.name, "", "bound", lower_bound=0.0, certificate=long), tmp_path / "s.json"
    )
    files = [str(tmp_path / "i.json"), str(tmp_path / "s.json")]
    assert (main(["check", *files]), main(["check", *files, "--work-limit", "5"])) == (1, 0)
    assert "verified by its certificate" in capsys.readouterr().out
    with pytest.raises(InputError, match="work limit"):
        verdict_on(instance, long, work_limit=math.nan)


@pytest.mark.parametrize(
    "damage",
    [{"target": "x"}, {"stages": 3}, {"stages": [{}]}, {"blocks": [1, 2]}, {"multipliers": [1]}],
)
def test_a_malformed_certificate_fails_the_check(chained, damage):
    instance, _, _, chain = chained
    assert not verdict_on(instance, chain | damage).ok


def test_a_check_uses_one_blas_thread_and_gives_the_others_back(monkeypatch):
    blas, during = ThreadpoolController().select(user_api="blas"), []

    def threads():
        return sum(library["num_threads"] for library in blas.info())

    monkeypatch.setattr(Work, "spend", lambda *_: during.append(threads()))
    with blas.limit(limits=2):
        before = threads()
        assert check(load("paper-c4-1"), best_known("paper-c4-1")).ok
        assert max(during) < before == threads()
