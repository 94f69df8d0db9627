import importlib
from unittest.mock import Mock

import numpy as np
import pytest

from aircran import InputError, generate, solve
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
