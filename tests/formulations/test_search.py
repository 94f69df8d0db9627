import math
from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import approx_fprime, minimize
from tiny_variants import MIXED, VARIANTS, allocations, least_mse

from aircran import best_known, check, generate, load, solve
from aircran.formulations.kernels.problem import scale, to_design
from aircran.formulations.points import equal_bits, point_at
from aircran.formulations.running.clock import Clock
from aircran.formulations.search.annealing import Search
from aircran.formulations.search.bit_moves import move_bits
from aircran.formulations.search.by_transmit import log_mse_of_transmit
from aircran.formulations.search.method import start_search
from aircran.formulations.search.polishing import converge
from aircran.formulations.search.walking import settle, walk
from aircran.formulations.search.workspace import NEIGHBOURS, make_network, make_workspace
from support import mse_with_best_receiver, random_transmit, small, unit_instance

BITS, NO_ALARM = np.array([2, 4, 3, 3]), np.zeros(1, np.int64)


@pytest.mark.parametrize("seed", range(3))
def test_the_gradient_in_the_transmit_scalars_matches_finite_differences(seed):
    problem = scale(small(seed, targets=[0.5, 1, 3], channel_error_db=-15, quantiser="lloyd-max"))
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
def test_one_iteration_beats_the_papers_whole_run(seed):
    instance = generate(seed=seed, bits_per_antenna=1 + seed)
    assert solve(instance, "search", iterations=1).mse <= solve(instance, "paper").mse


@pytest.mark.parametrize("name", ["small-k6-r2-m2-c2", "small-k7-r2-m4-c2", "small-k4-r3-m8-c3"])
def test_search_finds_proved_optima(name):
    assert solve(load(name), "search", iterations=1500).mse <= best_known(name).lower_bound * 1.001


def test_no_other_antenna_of_an_rrh_improves_a_large_design_much():
    # Rounding steers the walk, so the margin must hold for any: other antennas gain up to 0.3% over
    # 30 seeds, and 3% or more before the kicks.
    instance = generate(seed=1, devices=35, rrhs=7, antennas=8, bits_per_antenna=2)
    problem, clock = scale(instance), Clock(np.inf)
    search = start_search(problem, 0, clock, steps=5)
    search.run(800, NO_ALARM)
    b, _, bits, mse = search.best
    for rrh, antenna in np.ndindex(7, 8):
        other = bits.copy()
        other[8 * rrh : 8 * rrh + 8] = 1 + 8 * (np.arange(8) == antenna)
        assert converge(problem, point_at(problem, b, other), 1e-5, NO_ALARM).mse > 0.99 * mse


def test_each_thread_walks_its_own_way():
    problem = scale(generate(devices=40, rrhs=8, bits_per_antenna=2))
    found = []
    for thread in (0, 0, 1):
        search = start_search(problem, 0, Clock(np.inf), steps=5)
        search.run(20, NO_ALARM, thread)
        found.append(search.best.mse)
    assert found[0] == found[1] != found[2]


@pytest.mark.parametrize("name", [*VARIANTS, *MIXED])
def test_search_meets_brute_force_in_every_variant(name):
    instance = (VARIANTS | MIXED)[name]
    assert solve(instance, "search", iterations=30).mse == pytest.approx(least_mse(instance), 1e-6)


@pytest.mark.parametrize("alignment", ["free", "exact"])
@pytest.mark.parametrize("factor", [1e-7, 1e6])
def test_scaling_the_targets_scales_only_the_receiver_and_the_mse(alignment, factor):
    instance = small(2, devices=5, bits=1.5, min_bits=0, channel_error_db=-20, alignment=alignment)
    plain, scaled = (
        solve(replace(instance, targets=each * np.arange(1, 6)), "search", iterations=100)
        for each in (1, factor)
    )
    assert scaled.mse / factor**2 == pytest.approx(plain.mse, rel=1e-7)
    assert scaled.design.bits.tolist() == plain.design.bits.tolist()
    assert abs(scaled.design.transmit) == pytest.approx(abs(plain.design.transmit), rel=1e-3)
    assert abs(scaled.design.receive) / factor == pytest.approx(abs(plain.design.receive), rel=1e-3)


@pytest.mark.parametrize(("devices", "antennas"), [(20, 16), (100, 4)])
def test_no_constrained_optimiser_improves_an_aligned_design(devices, antennas):
    instance = small(0, devices, 1, antennas, math.inf, snr_db=40, alignment="exact")
    solution = solve(instance, "search", iterations=20)
    size = np.linalg.norm(solution.design.receive)

    def margins(x):
        gains = size * x.view(complex).conj() @ instance.channel
        return np.abs(gains) * np.sqrt(instance.power_w) - 1

    start, heard = solution.design.receive.view(float) / size, {"type": "ineq", "fun": margins}
    better = minimize(lambda x: x @ x, start, constraints=heard, tol=1e-12)
    assert margins(better.x).min() > -1e-8
    assert solution.mse == pytest.approx(instance.noise_power_w * size**2 * better.fun, rel=1e-6)


def test_switching_antennas_off_leaves_none_that_is_worth_adding_or_dropping():
    instance = generate(seed=3, bits_per_antenna=1)
    free = solve(replace(instance, min_bits=0), "search", iterations=200)
    on = free.design.bits.reshape(3, 8) > 0
    assert free.mse < 0.2 * solve(instance, "search", iterations=200).mse
    for n in range(24):  # the paper's problem on those antennas, with one more or one fewer
        kept = on ^ (np.arange(24) == n).reshape(3, 8)
        if kept.any(axis=1).all():
            some = replace(
                instance,
                antennas=kept.sum(axis=1),
                channel=instance.channel[kept.ravel()],
                channel_error=0.0,
            )
            assert solve(some, "search", iterations=20).mse > free.mse


@pytest.mark.parametrize("alignment", MIXED)
def test_any_offer_leaves_a_feasible_design_with_its_true_mse(alignment):
    instance, rng = MIXED[alignment], np.random.default_rng(0)
    spent, ringing = allocations(instance)[0], np.ones(1, np.int64)  # so that nothing is polished
    receivers = [0 * spent + 0j, np.nan * spent + 0j, *rng.normal(size=(4, 12)).view(complex)]
    gains = []
    for m in receivers:
        for bits in (None, 0 * spent, 0 * spent + 9):
            search = Search(scale(instance), 0, Clock(np.inf))
            search.best = search.best._replace(mse=1e9)
            search.offer_receiver(m, bits, ringing)
            gains.append(search.best.mse < 1e9)
            verdict = check(instance, to_design(instance, search.best))
            assert verdict.ok
            assert not gains[-1] or verdict.mse == pytest.approx(search.best.mse, rel=1e-9)
    assert sum(gains) == len(gains) - 3  # all but NaN


def test_exact_alignment_keeps_on_the_weak_antenna_that_alone_hears_a_device():
    channel = [[9, 9, 0], [0, 0, 1e-3], [1, 1, 1e-4]]
    instance = replace(unit_instance(channel, [3], [3]), fronthaul_bps=[1], min_bits=0)
    assert solve(instance, "search", iterations=20).design.bits.tolist() == [1, 0, 0]
    aligned = replace(instance, alignment="exact")
    assert solve(aligned, "search", iterations=20).design.bits.tolist() == [0, 0, 1]
