import numpy as np
import pytest
from scipy.optimize import approx_fprime, minimize

from aircran import best_known, generate, load, solve
from aircran.formulations.kernels.problem import scale
from aircran.formulations.points import equal_bits, point_at
from aircran.formulations.running.clock import Clock
from aircran.formulations.search.bit_moves import move_bits
from aircran.formulations.search.by_transmit import log_mse_of_transmit
from aircran.formulations.search.method import start_search
from aircran.formulations.search.polishing import converge
from aircran.formulations.search.walking import settle, walk
from aircran.formulations.search.workspace import NEIGHBOURS, make_network, make_workspace
from support import mse_with_best_receiver, random_transmit, small

BITS, NO_ALARM = np.array([2, 4, 3, 3]), np.zeros(1, np.int64)


@pytest.mark.parametrize("seed", range(3))
def test_the_gradient_in_the_transmit_scalars_matches_finite_differences(seed):
    problem = scale(small(seed))
    x, gradient = -np.random.default_rng(seed).random(6), np.empty(6)
    log_mse_of_transmit(problem, x, BITS, gradient)
    numerical = approx_fprime(x, lambda x: log_mse_of_transmit(problem, x, BITS, np.empty(6)), 1e-8)
    assert gradient == pytest.approx(numerical, rel=1e-4, abs=1e-5)


def softened_mse(problem, m, bits, aims, stiffness):
    rho = 3 * 0.25**bits
    gains, weights = np.abs(problem.g @ m.conj()), problem.gamma @ (rho * np.abs(m) ** 2)
    a = np.minimum(1, stiffness * aims * gains / (stiffness * gains**2 + weights))
    devices = stiffness * (aims - a * gains) ** 2 + a**2 * weights
    return (1 + rho) @ np.abs(m) ** 2 + devices.sum()


def at_random(problem, rng, stiffness):
    work = make_workspace(make_network(problem), seed=0)
    devices, antennas = problem.g.shape
    work.aims[:devices] = aims = rng.uniform(1, 1.2, devices)
    work.stiffness[:devices] = stiffness = stiffness * rng.uniform(0.5, 1, devices)
    work.walker.m[:] = 0.03 * random_transmit(rng, antennas)
    work.walker.bits[:] = equal_bits(problem)
    return work, aims, stiffness


@pytest.mark.parametrize(("devices", "stiffness"), [(3, 1.0), (8, 0.1), (13, 0.01)])
def test_a_descent_ends_where_the_softened_mse_is_flat(devices, stiffness):
    problem = scale(small(devices, devices=devices, antennas=3))
    work, aims, stiffness = at_random(problem, np.random.default_rng(devices), stiffness)
    settle(work, work.walker, 1e-14, NO_ALARM)

    def value(x):
        return softened_mse(problem, x.view(complex), work.walker.bits, aims, stiffness)

    x = work.walker.m.view(float)
    assert work.walker.value[0] == pytest.approx(value(x), rel=1e-12)
    assert minimize(value, x).fun > value(x) * (1 - 1e-7)


def test_local_kicks_keep_the_value_of_the_whole_network():
    problem = scale(generate(devices=40, rrhs=NEIGHBOURS + 9, antennas=6, bits_per_antenna=2))
    work, aims, stiffness = at_random(problem, np.random.default_rng(0), 0.05)
    _, taken = walk(work, 0.02, NEIGHBOURS + 8, NO_ALARM)  # no whole descent after the first
    walker = work.walker
    assert taken > 5
    assert (walker.m == 0).any()  # some antennas sleep
    assert walker.value[0] == pytest.approx(
        softened_mse(problem, walker.m, walker.bits, aims, stiffness)
    )
    assert (np.add.reduceat(walker.bits, problem.first[:-1]) == problem.budget).all()


@pytest.mark.parametrize("seed", range(5))
def test_bit_moves_end_where_no_move_helps(seed):
    instance = small(seed, devices=4, antennas=3)
    problem = scale(instance)
    b, bits = random_transmit(np.random.default_rng(seed), 4), np.full(6, 3)
    move_bits(problem, b, bits, 1e-12, np.zeros(1, np.int64))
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


def test_no_other_antenna_of_an_rrh_improves_a_large_design():
    instance = generate(seed=1, devices=35, rrhs=7, antennas=8, bits_per_antenna=2)
    problem, clock = scale(instance), Clock(np.inf)
    search = start_search(problem, 0, clock, steps=5)
    search.run(800, NO_ALARM)
    b, _, bits, mse = search.best
    for rrh, antenna in np.ndindex(7, 8):
        other = bits.copy()
        other[8 * rrh : 8 * rrh + 8] = 1 + 8 * (np.arange(8) == antenna)
        assert converge(problem, point_at(problem, b, other), 1e-5, NO_ALARM).mse > mse * (1 - 1e-3)


def test_each_thread_walks_its_own_way():
    problem = scale(generate(devices=40, rrhs=8, bits_per_antenna=2))
    found = []
    for thread in (0, 0, 1):
        search = start_search(problem, 0, Clock(np.inf), steps=5)
        search.run(20, NO_ALARM, thread)
        found.append(search.best.mse)
    assert found[0] == found[1] != found[2]
