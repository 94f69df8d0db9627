"""The bound for large networks, tried where something slower knows the answer."""

import itertools
import math

import cvxpy as cp
import numpy as np
import pytest

from aircran import Solution, check, generate, solve
from aircran.formulations import auto
from aircran.formulations.bounds.chain.blocks import Box
from aircran.formulations.bounds.chain.enumeration import choices, lowered
from aircran.formulations.bounds.chain.prover import ChainProver
from aircran.formulations.bounds.chain.settings import Accuracy
from aircran.formulations.bounds.chain.slacks import invert_slacks, slack_log_dets
from aircran.formulations.bounds.chain.stages import first_stage, next_stage, raise_floors
from aircran.formulations.bounds.contract import Task
from aircran.formulations.bounds.plain.bound import plain_multipliers, plain_proof
from aircran.formulations.bounds.plan import Bounding
from aircran.formulations.kernels.problem import Point, scale
from aircran.formulations.running.clock import Clock
from support import VARIANTS, small

FOREVER = Clock(math.inf)


def random_block(rng, size):
    root = rng.standard_normal((size, size)) + 1j * rng.standard_normal((size, size))
    return root @ root.conj().T / size


def root_of(problem):
    plain = plain_multipliers(problem, FOREVER)
    return first_stage(problem, plain, plain_proof(problem, plain).bound)


def chain_proof(problem, upper, target, stages):
    task = Task(problem, Point(None, None, None, upper), target, FOREVER, stages)
    return ChainProver(plain_multipliers(problem, FOREVER)).prove(task), task


def test_slacks_match_lapack():
    rng = np.random.default_rng(0)
    block, diagonals = random_block(rng, 5), rng.uniform(1, 12, (40, 5))
    slacks = diagonals[:, :, None] * np.eye(5) - block
    inside = np.linalg.eigvalsh(slacks)[:, 0] > 0
    logs, inverses = slack_log_dets(block, diagonals), np.linalg.inv(slacks[inside])
    assert 5 < inside.sum() < 35
    assert (np.isfinite(logs) == inside).all()
    assert logs[inside] == pytest.approx(np.linalg.slogdet(slacks[inside])[1])
    ours = invert_slacks(block, diagonals[inside]).transpose(2, 0, 1)
    assert ours == pytest.approx(inverses.real + inverses.imag)


@pytest.mark.parametrize("seed", range(10))
def test_a_lowered_block_fits_under_every_allocation(seed):
    rng = np.random.default_rng(seed)
    size = int(rng.integers(2, 6))
    problem = scale(small(0, min_bits=seed % 2))
    fewest = problem.min_bits + rng.integers(0, 2, size)
    most = fewest + rng.integers(2, 5, size)
    among = choices(problem, rng.uniform(30, 300, size), fewest, most, int(fewest.sum()) + size)
    block = 20 * random_block(rng, size)
    lower, cuts, _ = lowered(block, among)
    ratios = []
    for bits in itertools.product(*map(range, among.fewest, among.most + 1)):
        if sum(bits) <= among.budget:
            scales = among.noise[bits, range(size)] ** -0.5
            ratios.append(np.linalg.eigvalsh(lower * np.outer(scales, scales))[-1])
    assert len(cuts) > 0
    assert 0.99 < max(ratios) < 1
    assert np.linalg.eigvalsh(block - lower)[0] > -1e-9


@pytest.mark.parametrize("seed", range(3))
def test_fitted_blocks_match_a_general_sdp_solver(seed):
    problem = scale(small(seed, devices=5, antennas=3, bits=2))
    root, floors = root_of(problem), np.full(6, 40.0)
    box = Box(floors, root.fewest, root.most)
    ours = next_stage(problem, root, box, [0, 1], Accuracy(0.5, 1e-4, 80), FOREVER).value

    gains = problem.gamma.sum(axis=1)
    unit, scaled = problem.g.T / np.sqrt(gains), cp.Variable(5, nonneg=True)
    blocks, zeros = [cp.Variable((3, 3), hermitian=True) for _ in range(2)], np.zeros((3, 3))
    r = cp.bmat([[blocks[0], zeros], [zeros, blocks[1]]])
    allocations = [bits for bits in itertools.product(range(1, 5), repeat=3) if sum(bits) == 6]
    under = [np.diag(1 + 120 * 0.25 ** np.array(c)) - b >> 0 for c in allocations for b in blocks]
    reference = cp.Problem(
        cp.Maximize(cp.sum(1 - cp.inv_pos(1 + cp.multiply(scaled, 1 / gains)))),
        [r - unit @ cp.diag(scaled) @ unit.conj().T >> 0, *under],
    ).solve(solver=cp.CLARABEL)
    assert 0.99 * reference < ours < reference


@pytest.mark.parametrize("seed", range(4))
def test_floors_hold_at_the_optimum(seed):
    instance = small(seed, devices=4)
    best, problem = solve(instance, "bnb"), scale(instance)
    sent = np.abs(best.design.transmit) ** 2 / instance.noise_power_w
    root = root_of(problem)
    raise_floors(problem, root, np.arange(4).reshape(2, 2), best.mse, FOREVER)
    assert (root.floors(best.mse) > 1).all()
    assert (root.floors(best.mse) <= 1 + np.abs(instance.channel) ** 2 @ sent).all()


@pytest.mark.parametrize("seed", range(24))
def test_the_bound_is_verified_and_stays_under_the_optimum_whatever_it_aims_at(seed):
    variant = [*VARIANTS.values()][seed % len(VARIANTS)] if seed >= 8 else {}
    instance = small(seed, 2 + seed % 3, antennas=1 + seed % 4, **{"bits": 1 + seed % 5} | variant)
    optimum, problem = solve(instance, "search", iterations=300).mse, scale(instance)
    upper = optimum * (1 + seed % 2)
    proof, _ = chain_proof(problem, upper, 0.9999 * upper, 12)
    solution = Solution(
        instance.name, "", "bound", lower_bound=proof.bound, certificate=proof.write()
    )
    assert check(instance, solution).bound == "verified"
    assert min(root_of(problem).value, 0.9999 * upper) <= proof.bound <= optimum


def test_a_large_network_gets_the_chain_and_gains_from_splits():
    instance = generate(devices=30, rrhs=12, antennas=4, bits_per_antenna=2)
    bound = solve(instance, "sdr", iterations=16, time_limit=math.inf)
    assert (bound.certificate["kind"], check(instance, bound).bound) == ("sdr-branched", "verified")
    plain, *chain = (point.lower_bound for point in bound.trace)
    assert any("split" in stage for stage in bound.certificate["stages"])
    assert 1.2 * plain < chain[1] < chain[-1]


def test_a_chain_stops_at_its_target():
    problem = scale(generate(devices=12, rrhs=4, antennas=4, bits_per_antenna=2))
    plain = root_of(problem).value
    proof, task = chain_proof(problem, 2.4 * plain, 1.2 * plain, 50)
    assert (proof.bound, task.work < 50) == (1.2 * plain, True)


def test_auto_makes_a_fair_design_before_it_begins_a_chain(monkeypatch):
    for share in ("SEARCH_SHARE", "LARGE_SEARCH_SHARE"):  # as if they were too little
        monkeypatch.setattr(auto, share, 1e-12)
    seen = []
    monkeypatch.setattr(Bounding, "prove", lambda self, *_: seen.append(self.search.iterations))
    instance = generate(devices=32, rrhs=10, antennas=4, bits_per_antenna=2)
    solve(instance, "auto", iterations=200, time_limit=600)
    assert seen[-1] == 4 * 40
