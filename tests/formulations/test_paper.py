import cvxpy as cp
import numpy as np
import pytest

from aircran import generate, solve
from aircran.formulations.kernels.problem import scale
from aircran.formulations.paper.conic import RelaxationProblem, TransmitProblem
from aircran.formulations.paper.subproblems import repaired_bits
from support import AWKWARD, small, unit_instance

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
    solution = solve(generate(), "paper")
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
        assert 0 < solution.build_seconds < solution.seconds


def test_mosek_without_a_licence_says_how_to_get_one(cli):
    result = cli("solve", "tiny-k2-r2-m2-c3-1", "--method", "paper-mosek")
    if result.code == 0:
        pytest.skip("MOSEK has a licence here")
    assert (result.code, "unavailable" in result.out, "mosek.com" in result.out) == (1, True, True)


def test_cvxpy_builds_moseks_problem_data():
    pytest.importorskip("mosek")
    problem = scale(small(0))
    cones = [
        each(problem)
        .program.get_problem_data(cp.MOSEK, enforce_dpp=True)[0]["param_prob"]
        .cone_dims
        for each in (TransmitProblem, RelaxationProblem)
    ]
    assert cones[0].soc.count(3) >= 3  # a disc for each device
    assert cones[1].exp == 4  # a cone for each antenna


def test_slightly_infeasible_bits_are_repaired():
    problem = scale(unit_instance(np.ones((3, 1)), [3], [7]))
    bits = repaired_bits(problem, np.array([0.999, 3.001, 3.002]))
    assert bits.min() >= 1
    assert bits.sum() <= 7 + 1e-12
