import cvxpy as cp
import numpy as np
import pytest

from aircran import check, generate, solve
from aircran.formulations.bounds.plain.bound import plain_multipliers, plain_proof
from aircran.formulations.kernels.problem import scale
from aircran.formulations.running.clock import Clock
from support import small


@pytest.mark.parametrize("devices", [2, 6])
def test_the_plain_bound_matches_a_general_sdp_solver(devices):
    problem = scale(small(3, devices=devices))
    gains = problem.gamma.sum(axis=1)
    unit, scaled = problem.g.T / np.sqrt(gains), cp.Variable(devices, nonneg=True)
    reference = cp.Problem(
        cp.Maximize(cp.sum(1 - cp.inv_pos(1 + cp.multiply(scaled, 1 / gains)))),
        [np.eye(4) - unit @ cp.diag(scaled) @ unit.conj().T >> 0],
    ).solve(solver=cp.CLARABEL)
    proof = plain_proof(problem, plain_multipliers(problem, Clock(60)))
    assert proof.bound == pytest.approx(reference, rel=1e-5)


@pytest.mark.parametrize("seed", range(12))
def test_the_bound_is_verified_and_stays_under_the_proved_optimum(seed):
    instance = small(seed, devices=2 + seed % 3, antennas=1 + seed % 4, bits=1 + seed % 5)
    bound = solve(instance, "sdr", iterations=4)
    assert check(instance, bound).bound == "verified"
    assert bound.lower_bound <= solve(instance, "search", iterations=1000).mse


def test_awareness_of_quantisation_pays_at_the_papers_size():
    instance = generate(bits_per_antenna=2)
    bound = solve(instance, "sdr", iterations=1)
    assert check(instance, bound).bound == "verified"
    assert bound.lower_bound > 1.2 * bound.trace[0].lower_bound
