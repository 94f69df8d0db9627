from dataclasses import replace

import numpy as np
import pytest

from aircran import Design, Solution, check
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


def test_inflated_multipliers_prove_no_more():
    inflated = solution(certificate={"kind": "sdr", "multipliers": [100]})
    assert check(INSTANCE, inflated).certified == pytest.approx(0.2)


def test_each_rrh_has_its_own_budget():
    instance = small(0, antennas=[1, 2], bits=[4, 1])
    transmit, receive = np.zeros(3), np.zeros(3)
    assert check(instance, Design(transmit, receive, [4, 1, 1])).ok
    assert not check(instance, Design(transmit, receive, [3, 2, 1])).ok
