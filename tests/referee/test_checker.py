import json
import re
from dataclasses import replace

import numpy as np
import pytest

from aircran import Answer, Design, Solution, best_known, check, load, load_solution, save, solve
from support import small, unit_instance

# One device with gain 2, one antenna, two bits: (0.4 * 2 - 1)^2 + 0.4^2 (1 + 3 * 5 / 16).
INSTANCE = unit_instance([[2]], [1], [2])
DESIGN = Design([1], [0.4], [2])
MSE = 0.04 + 0.16 * (1 + 15 / 16)


def solution(**fields):
    return replace(Solution("unit", "test", "feasible", design=DESIGN), **fields)


def test_mse_matches_a_calculation_by_hand():
    verdict = check(INSTANCE, DESIGN)
    assert verdict.ok
    assert verdict.mse == pytest.approx(MSE, rel=1e-14)


def test_the_receiver_is_conjugated():
    turned = unit_instance([[2j]], [1], [2])
    assert check(turned, Design([1], [0.4j], [2])).mse == pytest.approx(MSE)


@pytest.mark.parametrize(
    ("changes", "problem"),
    [
        ({"design": Design([1.00001], [0.4], [2])}, "device 0 transmits"),
        ({"design": Design([1], [0.4], [3])}, "RRH 0 spends 3 bits"),
        ({"design": Design([1], [0.4], [0])}, "antenna 0 has 0 bits"),
        ({"design": Design([1, 1], [0.4], [2])}, "transmit has 2 entries"),
        ({"design": Design([1], [1e200], [2])}, "overflows"),
        ({"mse": 0.9 * MSE}, "stated mse"),
        ({"lower_bound": MSE * 1.000001}, "above the design's MSE"),
        ({"status": "optimal"}, "status is optimal"),
        ({"status": "optimal", "lower_bound": 0.0}, "status is optimal"),
        ({"instance_hash": "0" * 64}, "another instance"),
        ({"design": None}, "neither a design nor"),
        ({"design": None, "lower_bound": 0.1}, "without the design"),
        ({"certificate": {"kind": "sdr", "multipliers": [-1]}}, "certificate is invalid"),
    ],
)
def test_each_fault_is_named(changes, problem):
    verdict = check(INSTANCE, solution(**changes))
    assert not verdict.ok
    assert problem in repr(verdict)


def test_a_bound_is_verified_only_as_far_as_its_certificate_goes():
    certificate = {"kind": "sdr", "multipliers": [0.25]}  # proves 1 / (1 + 4)
    assert check(INSTANCE, solution(lower_bound=0.2, certificate=certificate)).bound == "verified"
    assert check(INSTANCE, solution(lower_bound=0.21, certificate=certificate)).bound == "claimed"
    assert check(INSTANCE, solution(lower_bound=0.2)).bound == "claimed"
    assert check(INSTANCE, solution(lower_bound=0.2, certificate={"kind": "?"})).bound == "claimed"


def test_only_a_verified_bound_is_called_a_proof(tmp_path):
    """With no quantiser the optimum is 1 / 5, at a receiver of 2 / 5."""
    instance = replace(INSTANCE, fronthaul_bps=[60])
    best, certificate = Design([1], [0.4], [60]), {"kind": "sdr", "multipliers": [0.25]}
    proved = solve(instance, lambda *_: Answer(best, 0.2, certificate))
    solved = solve(instance, lambda *_: Answer(best, 0.2))
    loose = solve(instance, lambda *_: Answer(best, 0.19, certificate), gap=0.3)
    assert [each.status for each in (proved, solved, loose)] == ["optimal"] * 3
    for result, words in ((proved, "proved optimal"), (solved, "solved, if"), (loose, "at most")):
        assert words in repr(result)
        assert words in repr(check(instance, result))
    assert not {"proved", "verified", "most"} & {*re.findall(r"\w+", repr(solved))}

    save(solved, path := tmp_path / "s.json")
    boast = json.loads(path.read_text()) | {"bound": "verified", "certified": 0.2}
    path.write_text(json.dumps(boast))
    assert load_solution(path).bound == check(instance, load_solution(path)).bound == "claimed"


def test_a_bound_that_the_librarys_design_refutes_is_a_problem():
    instance = replace(load("tiny-k2-r2-m2-c3-1"), name="renamed")
    false = Solution(
        "renamed", "", "bound", lower_bound=best_known("tiny-k2-r2-m2-c3-1").mse * 1.01
    )
    verdict = check(instance, false)
    assert (verdict.ok, verdict.bound) == (False, "refuted")


def test_designs_in_single_precision_are_judged_and_kept_within_their_power():
    over = 0
    for name in (f"paper-c{bits}-1" for bits in range(1, 9)):
        instance, known = load(name), best_known(name)
        transmit, receive = (np.complex64(x) for x in (known.design.transmit, known.design.receive))
        single = Design(transmit, receive, known.design.bits)
        over += any(np.abs(single.transmit) ** 2 > instance.power_w * (1 + 1e-9))
        kept = solve(instance, lambda *_, design=single: design)
        assert all(np.abs(kept.design.transmit) ** 2 <= instance.power_w * (1 + 1e-9))
        assert kept.mse == check(instance, single).mse == pytest.approx(known.mse, rel=1e-6)
        assert check(instance, replace(kept, design=single, mse=known.mse)).ok
    assert over > 4


def test_the_tolerance_on_power_gains_nothing():
    assert check(INSTANCE, Design([1 + 4e-7], [0.4], [2])).mse == pytest.approx(MSE, rel=1e-14)
    assert not check(INSTANCE, Design([1 + 6e-7], [0.4], [2])).ok


def test_the_tolerance_on_alignment_refutes_no_true_bound():
    """Aligned and with no quantiser, the receiver is at least 1 / 2, and the optimum 1 / 4."""
    instance = replace(INSTANCE, alignment="exact", fronthaul_bps=[np.inf])
    sly = Design([1], [0.5 * (1 - 0.99e-6)], None)
    assert check(instance, sly).mse < 0.25 * (1 - 1.9e-6)
    assert solve(instance, lambda *_: Answer(sly, 0.25)).status == "optimal"
    assert solve(instance, lambda *_: Answer(sly, 0.25 * (1 + 1e-6))).status == "error"


def test_inflated_multipliers_prove_no_more():
    inflated = solution(certificate={"kind": "sdr", "multipliers": [100]})
    assert check(INSTANCE, inflated).certified == pytest.approx(0.2)


def test_each_rrh_has_its_own_budget():
    instance = small(0, antennas=[1, 2], bits=[4, 1])
    transmit, receive = np.zeros(3), np.zeros(3)
    assert check(instance, Design(transmit, receive, [4, 1, 1])).ok
    assert not check(instance, Design(transmit, receive, [3, 2, 1])).ok
