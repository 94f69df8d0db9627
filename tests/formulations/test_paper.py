import importlib
import math
from dataclasses import replace
from unittest.mock import Mock

import numpy as np
import pytest
from tiny_variants import MIXED, VARIANTS

from aircran import InputError, UnavailableError, generate, solve, split_gap
from aircran.formulations.kernels.problem import scale
from aircran.formulations.paper.highs import highs_steps
from aircran.formulations.paper.subproblems import repaired_bits
from aircran.formulations.running.clock import Clock
from aircran.solving import prepare
from support import AWKWARD, full_allocations, small, unit_instance

BACK_ENDS = ["paper-clarabel", "paper-ecos", "paper-scs", "paper-mosek", "paper-highs"]


def algorithm_1(instance, iterations):
    """The scheme in physical units and plain NumPy, with exact bits for its rounding."""
    h, noise, limit = instance.channel, instance.noise_power_w, np.sqrt(instance.power_w)
    bits = np.repeat(instance.bit_budget // instance.antennas, instance.antennas)

    def receiver(b):
        omega = 3 * (np.abs(h * b) ** 2).sum(axis=1) * 4.0**-bits + 3 * noise * 4.0**-bits
        return np.linalg.solve((h * b) @ (h * b).conj().T + np.diag(noise + omega), h @ b)

    m = receiver(limit + 0j)
    for _ in range(iterations):
        u, w = m.conj() @ h, (3 * 4.0**-bits * np.abs(m) ** 2) @ np.abs(h) ** 2
        b = u.conj() / np.maximum(np.abs(u) ** 2 + w, np.abs(u) / limit)
        m = receiver(b)
        xi = np.abs(m) ** 2 * ((np.abs(h * b) ** 2).sum(axis=1) + noise)
        bits[:] = 1
        rrhs = np.split(np.arange(len(h)), np.cumsum(instance.antennas)[:-1])
        for own, budget in zip(rrhs, instance.bit_budget, strict=True):
            for _ in range(budget - len(own)):
                bits[own[np.argmax(xi[own] * 4.0 ** -bits[own])]] += 1
    return b, bits


@pytest.mark.parametrize("instance", [generate(seed=1), AWKWARD["uneven"]], ids=["paper", "uneven"])
def test_the_compiled_scheme_follows_a_plain_one(instance):
    solution = solve(instance, "paper", iterations=25)
    transmit, bits = algorithm_1(instance, 25)
    assert solution.design.bits.tolist() == bits.tolist()
    assert solution.design.transmit == pytest.approx(transmit, rel=1e-6)


def test_the_trace_falls_to_the_result():
    solution = solve(generate(), "paper", time_limit=600)
    values = [point.mse for point in solution.trace]
    assert (len(values), solution.stop) == (solution.iterations + 1, "converged")
    assert np.diff(values).max() <= 0
    assert values[-1] == pytest.approx(solution.mse, rel=1e-10)
    assert 1 - values[-1] / values[-2] <= 1e-6 < 1 - values[-2] / values[-3]


def test_equal_bits_keeps_the_floor_of_the_average():
    assert solve(small(0, bits=3.5), "equal-bits").design.bits.tolist() == [3] * 4


@pytest.mark.parametrize("method", BACK_ENDS)
def test_every_back_end_agrees_with_the_closed_form(method):
    for instance in (
        small(0),
        small(4, devices=4, antennas=3),
        AWKWARD["uneven"],
        AWKWARD["dead-device"],
        small(1, rrhs=3, bits=[math.inf, 3, 0.5], min_bits=0, targets=[1e-3, 2e-3, 5e-3]),
        VARIANTS["all-exact"],
    ):
        solution = solve(instance, method, time_limit=120)
        if solution.status == "unavailable" and method in ("paper-ecos", "paper-mosek"):
            pytest.skip(solution.message)
        assert solution.mse == pytest.approx(solve(instance, "paper").mse, rel=1e-4)
        assert min(solution.build_seconds, solution.solver_seconds) > 0
        assert solution.build_seconds + solution.solver_seconds < solution.seconds


@pytest.mark.parametrize("ties", [False, True])
def test_the_lp_of_highs_gives_the_best_whole_bits(ties):
    instance, rng = unit_instance(np.ones((5, 1)), [3, 2], [8, 7]), np.random.default_rng(0)
    step, every = highs_steps(scale(instance), Clock(60)).relax, full_allocations(instance)
    for _ in range(20):  # one model, so that each step starts from the basis of the last
        xi = 4.0 ** (rng.integers(-3, 3, 5) if ties else rng.normal(0, 3, 5))
        bits = step(xi)
        assert bits.tolist() in [each.tolist() for each in every]
        assert xi @ 4.0**-bits == pytest.approx((4.0 ** -np.array(every) @ xi).min(), rel=1e-9)


@pytest.mark.parametrize(
    ("method", "module", "workspace"),
    [("paper-clarabel", "clarabel", "DefaultSolver"), ("paper-scs", "scs", "SCS")],
)
def test_a_solver_is_set_up_once_for_each_problem(method, module, workspace, monkeypatch):
    prepare(method)
    library = importlib.import_module(module)
    monkeypatch.setattr(library, workspace, set_up := Mock(wraps=getattr(library, workspace)))
    assert solve(small(0), method, iterations=5).iterations == 5
    assert set_up.call_count == 2


def test_more_starts_reach_the_optimum_that_one_misses():
    instance = small(1, devices=4)
    one, many = solve(instance, "paper"), solve(instance, "paper[starts=20]", time_limit=600)
    assert one.mse > 1.03 * many.mse
    assert many.mse == pytest.approx(solve(instance, "bnb", time_limit=600).mse, rel=1e-3)
    assert [p.mse for p in many.trace[:-19]] == [p.mse for p in one.trace]
    assert (many.stop, many.trace[-1].mse) == ("converged", pytest.approx(many.mse))


def test_starts_follow_the_seed_and_the_limits():
    runs = [solve(generate(), "paper[starts=4]", iterations=200, seed=seed) for seed in (0, 0, 1)]
    assert runs[0].mse == runs[1].mse != runs[2].mse
    assert (runs[0].iterations, runs[0].stop) == (800, "iteration limit")
    assert solve(small(0), f"paper[starts={10**9}]", time_limit=0.05).stop == "time limit"
    with pytest.raises(InputError, match="starts is 0"):
        solve(small(0), "paper[starts=0]")


def test_slightly_infeasible_bits_are_repaired():
    problem = scale(unit_instance(np.ones((3, 1)), [3], [7]))
    bits = repaired_bits(problem, np.array([0.999, 3.001, 3.002]))
    assert bits.min() >= 1
    assert bits.sum() <= 7 + 1e-12


def test_under_exact_alignment_the_scheme_aligns_the_receiver_of_its_free_run():
    free = small(0, snr_db=20)
    ours, theirs = (
        solve(instance, "paper", iterations=1).design
        for instance in (replace(free, alignment="exact"), free)
    )
    assert ours.receive / theirs.receive == pytest.approx([ours.receive[0] / theirs.receive[0]] * 4)
    assert (np.abs(ours.transmit) ** 2 / free.power_w).max() == pytest.approx(1)


def test_the_scheme_switches_off_only_what_the_budget_forces():
    instance = small(0, antennas=3, bits=[2, 0.7], min_bits=0)
    bits = solve(instance, "paper").design.bits
    assert (bits[:3].min() >= 1, sorted(bits[3:])) == (True, [0, 1, 1])


def test_with_a_table_the_scheme_ends_with_the_best_bits_for_its_receiver():
    instance = small(0, antennas=3, quantiser=[1.5, 1.0, 0.6, 0.3])
    design = solve(instance, "paper").design
    received = np.abs(instance.channel * design.transmit) ** 2
    xi = np.abs(design.receive) ** 2 * (received.sum(axis=1) + instance.noise_power_w)
    least = min(xi @ instance.rho(bits) for bits in full_allocations(instance))
    assert xi @ instance.rho(design.bits) == pytest.approx(least, rel=1e-12)


def test_the_gap_is_split_only_in_variants_that_the_scheme_aims_at():
    instance = small(3, bits=[math.inf, 3], targets="mean", channel_error_db=-30, quantiser=[0.5])
    paper, best = solve(instance, "paper", iterations=2), solve(instance, "search", iterations=50)
    split = split_gap(instance, paper, best)
    assert split.rounded == pytest.approx(paper.mse)
    assert split.rounded > 1.01 * split.converged >= 1.01 * best.mse * (1 - 1e-9)
    with pytest.raises(UnavailableError, match="exact alignment or antennas that may be off"):
        split_gap(MIXED["exact"], solve(MIXED["exact"], "paper"))
