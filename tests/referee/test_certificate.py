import copy
import itertools
from dataclasses import replace

import numpy as np
import pytest

from aircran import check, solve
from aircran.certificate.noise import under_every_allocation
from support import small


@pytest.mark.parametrize("seed", range(12))
def test_the_pruned_enumeration_finds_the_exact_threshold(seed):
    rng = np.random.default_rng(seed)
    size, top = int(rng.integers(2, 6)), int(rng.integers(3, 6))
    budget, floors = int(rng.integers(size, size * top)), rng.uniform(1, 80, size)
    root = rng.standard_normal((size, 2)) + 1j * rng.standard_normal((size, 2))
    matrix = root @ root.conj().T
    worst = 0
    for bits in map(np.array, itertools.product(range(1, top + 1), repeat=size)):
        if bits.sum() <= budget:
            scale = (1 + np.where(bits < top, 3 * 4.0**-bits, 0) * floors) ** -0.5
            worst = max(worst, np.linalg.eigvalsh(matrix * np.outer(scale, scale))[-1])
    assert under_every_allocation(matrix / worst * 0.99999, floors, budget, top)
    assert not under_every_allocation(matrix / worst * 1.00001, floors, budget, top)


@pytest.fixture(scope="module")
def certified():
    instance = small(1, devices=4, antennas=3, bits=2)
    solution = solve(instance, "sdr", iterations=3)
    assert solution.certificate["kind"] == "sdr-quantised"
    return instance, solution


def test_inflated_blocks_and_dropped_stages_are_caught(certified):
    instance, solution = certified
    inflated = copy.deepcopy(solution.certificate)
    inflated["blocks"][0]["matrix"] = (1.01 * np.array(inflated["blocks"][0]["matrix"])).tolist()
    for forged in (inflated, solution.certificate | {"stages": []}):
        assert "exceeds the noise" in repr(check(instance, replace(solution, certificate=forged)))


def test_no_forgery_proves_more_than_the_optimum(certified):
    instance, solution = certified
    optimum, rng = solve(instance, "bnb").mse, np.random.default_rng(0)
    for _ in range(30):
        forged = copy.deepcopy(solution.certificate)
        forged["target"] *= rng.choice([0.5, 1, 10])
        forged["blocks"] = [None, None]
        for stage in forged["stages"]:
            stage["blocks"] = [None, None]
        for step in [forged, *(s for stage in forged["stages"] for s in stage["floors"])]:
            step["multipliers"] = (step["multipliers"] * rng.uniform(0, 50, 4)).tolist()
            step["price"] = step.get("price", 1) * 10 ** rng.uniform(-3, 3)
        assert check(instance, replace(solution, certificate=forged)).certified <= optimum


@pytest.mark.parametrize(
    "damage",
    [{"target": "x"}, {"stages": 3}, {"stages": [{}]}, {"blocks": [1, 2]}, {"multipliers": [1]}],
)
def test_a_malformed_certificate_fails_the_check(certified, damage):
    instance, solution = certified
    assert not check(instance, replace(solution, certificate=solution.certificate | damage)).ok
