import numpy as np
import pytest
from scipy.optimize import approx_fprime

from aircran import best_known, generate, load, solve
from aircran.formulations.kernels.problem import scale
from aircran.formulations.search.bit_moves import move_bits
from aircran.formulations.search.by_receiver import log_mse_of_receiver
from aircran.formulations.search.by_transmit import log_mse_of_transmit
from support import mse_with_best_receiver, random_transmit, small

BITS = np.array([2, 4, 3, 3])


@pytest.mark.parametrize("seed", range(3))
def test_both_gradients_match_finite_differences(seed):
    g, gamma, _, _ = scale(small(seed))
    rng = np.random.default_rng(seed)
    for objective, x in (
        (lambda x, out: log_mse_of_transmit(g, gamma, x, BITS, out), -rng.random(6)),
        (
            lambda x, out: log_mse_of_receiver(g, gamma, x, BITS, out, np.empty(8)),
            rng.random(8) / 4,
        ),
    ):
        gradient = np.empty(len(x))
        objective(x, gradient)
        numerical = approx_fprime(x, objective, 1e-8, np.empty(len(x)))
        assert gradient == pytest.approx(numerical, rel=1e-4, abs=1e-5)


@pytest.mark.parametrize("seed", range(5))
def test_bit_moves_end_where_no_move_helps(seed):
    instance = small(seed, devices=4, antennas=3)
    g, gamma, first, _ = scale(instance)
    b, bits = random_transmit(np.random.default_rng(seed), 4), np.full(6, 3)
    move_bits(g, gamma, first, b, bits, 1e-12, np.zeros(1, np.int64))
    transmit = b * np.sqrt(instance.power_w)
    reached = mse_with_best_receiver(instance, transmit, bits)
    assert (bits[:3].sum(), bits[3:].sum()) == (9, 9)
    for giver, taker in np.ndindex(6, 6):
        for shift in range(1, bits[giver]) if giver // 3 == taker // 3 else ():
            moved = bits + shift * (np.eye(6)[taker] - np.eye(6)[giver])
            assert mse_with_best_receiver(instance, transmit, moved) >= reached * (1 - 1e-9)


@pytest.mark.parametrize("seed", range(6))
def test_search_is_never_worse_than_the_paper(seed):
    instance = generate(seed=seed, bits_per_antenna=1 + seed)
    assert solve(instance, "search", iterations=1).mse <= solve(instance, "paper").mse


@pytest.mark.parametrize("name", ["small-k6-r2-m2-c2", "small-k7-r2-m4-c2", "small-k4-r3-m8-c3"])
def test_search_finds_proved_optima(name):
    assert solve(load(name), "search", iterations=1500).mse <= best_known(name).lower_bound * 1.001
