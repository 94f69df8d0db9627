import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import minimize

from aircran import check
from aircran.formulations.kernels import bits as bit_steps
from aircran.formulations.kernels.blocks import best_receiver, best_transmit, mse
from aircran.formulations.kernels.problem import RHO, Point, scale, to_design
from support import mse_with_best_receiver, random_transmit, small

seeds = st.integers(0, 2**32)
TABLE = scale(small(0, quantiser=[1.5, 1.0, 0.6, 0.3], min_bits=0)).rho


def subproblem(seed):
    rng = np.random.default_rng(seed)
    size = int(rng.integers(1, 6))
    budget = size + int(rng.integers(0, 8))
    return 10 ** rng.uniform(-3, 3, size), np.array([0, size]), np.array([budget])


def noise(xi, bits):
    return float(xi @ 4.0 ** -np.asarray(bits))


def rounded(xi, first, budget):
    relaxed = bit_steps.relaxed_bits(xi, first, budget)
    return bit_steps.bisection_rounding(relaxed, first, budget, bit_steps.BISECTION_TOLERANCE)


@pytest.mark.parametrize(("devices", "antennas"), [(1, 2), (3, 2), (7, 2), (15, 8), (30, 7)])
def test_the_receiver_and_mse_match_the_papers_formulas(devices, antennas):
    instance, rng = small(1, devices=devices, antennas=antennas), np.random.default_rng(0)
    problem = scale(instance)
    b, bits = random_transmit(rng, devices), rng.integers(1, 4, 2 * antennas)
    m = best_receiver(problem, b, bits)
    design, value = to_design(instance, Point(b, m, bits, 0)), mse(problem, b, m, bits)
    assert value == pytest.approx(check(instance, design).mse, rel=1e-11)
    assert value == pytest.approx(mse_with_best_receiver(instance, design.transmit, bits), rel=1e-9)


@given(seeds)
def test_no_nearby_transmit_scalars_are_better(seed):
    rng, problem = (
        np.random.default_rng(seed),
        scale(small(seed, targets=[0.5, 1, 3], channel_error_db=-15)),
    )
    bits = rng.integers(1, 4, 4)
    m = best_receiver(problem, random_transmit(rng, 3), bits)
    b = best_transmit(problem, m, bits)
    for _ in range(20):
        other = b + 0.01 * random_transmit(rng, 3)
        other /= np.maximum(np.abs(other), 1)
        assert mse(problem, other, m, bits) >= mse(problem, b, m, bits)


@given(seeds)
def test_water_filling_matches_a_general_solver(seed):
    xi, first, budget = subproblem(seed)
    relaxed = bit_steps.relaxed_bits(xi, first, budget)
    reference = minimize(
        lambda c: np.log(noise(xi, c)),
        np.ones(len(xi)),
        bounds=[(1, None)] * len(xi),
        constraints={"type": "ineq", "fun": lambda c: budget[0] - c.sum()},
        tol=1e-12,
    )
    assert relaxed.min() >= 1
    assert relaxed.sum() == pytest.approx(budget[0])
    assert np.log(noise(xi, relaxed)) == pytest.approx(reference.fun, abs=1e-5)


@given(seeds)
def test_greedy_bits_match_brute_force_and_bisection_matches_both(seed):
    xi, first, budget = subproblem(seed)
    options = itertools.product(range(1, budget[0] - len(xi) + 2), repeat=len(xi))
    best = min(noise(xi, bits) for bits in options if sum(bits) == budget[0])
    assert noise(xi, bit_steps.exact_bits(xi, RHO, first, budget, 1)) == pytest.approx(
        best, rel=1e-12
    )
    assert noise(xi, rounded(xi, first, budget)) == pytest.approx(best, rel=1e-12)


@given(seeds, st.integers(0, 1))
def test_greedy_bits_match_brute_force_for_a_table(seed, fewest):
    xi, first, budget = subproblem(seed)
    xi[0] *= seed % 2  # an antenna that the receiver ignores
    options = itertools.combinations_with_replacement(range(len(xi)), budget[0] - fewest * len(xi))
    best = min(
        xi @ TABLE[fewest + np.bincount(np.array(more, int), minlength=len(xi))] for more in options
    )
    bits = bit_steps.exact_bits(xi, TABLE, first, budget, fewest)
    assert (bits.sum(), xi @ TABLE[bits]) == (budget[0], pytest.approx(best, rel=1e-12))


def test_bisection_leaves_a_bit_unspent_on_a_tie():
    tie = np.ones(2), np.array([0, 2]), np.array([5])
    assert rounded(*tie).tolist() == [2, 2]
    assert sorted(bit_steps.exact_bits(tie[0], RHO, *tie[1:], 1)) == [2, 3]
