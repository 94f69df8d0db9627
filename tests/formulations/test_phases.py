"""The tree of phases, against brute force, other solvers and the precise checker."""

import math
from dataclasses import replace

import numpy as np
import pytest
from precise_phases import least_leaf
from scipy.optimize import minimize

from aircran import check, generate, solve
from aircran.certificate.bound import certified_bound
from aircran.formulations.bounds.contract import Task
from aircran.formulations.bounds.phases import settings
from aircran.formulations.bounds.phases.prover import PhaseProver, suits_phases
from aircran.formulations.bounds.phases.steering import SIZE_LIMIT, UNSEEN_NOISE
from aircran.formulations.bounds.plain.bound import plain_multipliers, plain_proof
from aircran.formulations.kernels.problem import scale
from aircran.formulations.running.clock import Clock
from aircran.formulations.search.method import quick_search
from support import AWKWARD, RANK_GAP, small, unit_instance

ALIGNMENTS = ["free", "exact"]


def ideal(seed, devices, antennas, **more):
    return small(seed, devices, 1, antennas, math.inf, **({"snr_db": 15} | more))


def verified(instance, method="phases", **limits):
    solution = solve(instance, method, **({"iterations": 2000} | limits))
    verdict = check(instance, solution)
    assert (verdict.ok, verdict.bound) == (True, "verified"), solution.message
    return solution


def optimum_on_two_antennas(instance):
    """A grid of the receiver's directions, each at its best length, and then a local search."""
    g = instance.channel * np.sqrt(instance.power_w / instance.noise_power_w)
    t = instance.targets

    def cost(angles):
        a, b = np.asarray(angles)[..., None]
        gains = np.abs(np.cos(a) * g[0] + np.sin(a) * np.exp(1j * b) * g[1]) + 1e-100
        if instance.alignment == "exact":
            return ((t / gains) ** 2).max(axis=-1)
        order = np.argsort(gains / t)  # some of the weakest are at full power
        sums = (np.take_along_axis(x, order, -1).cumsum(-1) for x in (t * gains, gains**2))
        lengths = (next(sums) / (1 + next(sums)))[..., None]
        misses = np.maximum(t - lengths * gains[..., None, :], 0)
        return (lengths[..., 0] ** 2 + (misses**2).sum(-1)).min(-1)

    grid = np.mgrid[0 : np.pi / 2 : 60j, 0 : 2 * np.pi : 120j].reshape(2, -1)
    options = {"xatol": 1e-8, "fatol": 1e-12}
    starts = grid.T[np.argsort(cost(grid))[:4]]
    return min(minimize(cost, x, method="Nelder-Mead", options=options).fun for x in starts)


def prove_from(instance, target, threads=1, most_work=math.inf):
    """One task, which learns of no better design."""
    problem, clock = scale(instance), Clock(math.inf)
    task = Task(problem, quick_search(problem, 0, clock).best, target, clock, most_work, threads)
    task.work_limit = most_work
    proof = PhaseProver(plain_multipliers(problem, clock)).prove(task)
    assert certified_bound(instance, proof.write(), 1.0) == proof.bound
    return proof, task


@pytest.mark.parametrize("alignment", ALIGNMENTS)
@pytest.mark.parametrize("snr_db", [-10, 10, 40, None])
def test_it_proves_the_optimum_of_brute_force(alignment, snr_db):
    targets = np.linspace(0.5, 2, 12)
    instance = ideal(1, 12, 2, snr_db=snr_db, alignment=alignment, targets=targets)
    optimum = optimum_on_two_antennas(instance)
    assert optimum * (1 - 1.1e-4) <= verified(instance).lower_bound <= optimum


@pytest.mark.parametrize("alignment", ALIGNMENTS)
def test_a_target_above_the_optimum_is_never_proved(alignment):
    instance = replace(RANK_GAP, fronthaul_bps=[math.inf] * 2, alignment=alignment)
    optimum = optimum_on_two_antennas(instance)
    assert 0.98 * optimum < prove_from(instance, 3 * optimum)[0].bound <= optimum


@pytest.mark.parametrize("rival", ["sdr", "scip", "phases[lu_liu=true]"])
def test_it_agrees_with_other_exact_methods(rival):
    """The devices point to the corners of a tetrahedron, where the plain bound is far off."""
    corners = [[3**0.5, 1, 1, 1], [0, *(2**0.5 * np.exp(2j * np.pi * np.arange(3) / 3))]]
    instance = unit_instance(np.array(corners) * [1.0, 1.1, 1.2, 0.9], [2], [math.inf])
    ours, theirs = verified(instance), solve(instance, rival, gap=1e-2, time_limit=300)
    assert (ours.status, ours.certificate["kind"]) == ("optimal", "phases")
    assert ours.mse * (1 - 1.1e-2) <= theirs.lower_bound <= ours.mse
    assert theirs.mse is None or ours.lower_bound <= theirs.mse


@pytest.mark.parametrize(
    "variant",
    [
        {"bits": 6},
        {"bits": 5, "alignment": "exact", "targets": "mean"},
        {"bits": 2, "min_bits": 0, "quantiser": "lloyd-max"},
        {"bits": [math.inf, 4], "channel_error_db": -25},
        {"bits": 12, "antennas": 2, "devices": 3, "alignment": "exact"},
    ],
)
def test_the_bound_holds_in_every_variant(variant):
    instance = small(3, **({"devices": 8, "antennas": [1, 2], "snr_db": 5} | variant))
    design = solve(instance, "search", iterations=300)
    proof, _ = prove_from(instance, 0.99 * design.mse)
    assert 0 < proof.bound <= least_leaf(instance, proof.write()) <= design.mse


@pytest.mark.parametrize("name", AWKWARD)
def test_awkward_instances_are_proved_once_they_have_no_quantiser(name):
    instance = AWKWARD[name]
    solution = verified(replace(instance, fronthaul_bps=[math.inf] * len(instance.antennas)))
    assert solution.status == "optimal"
    assert verified(instance).lower_bound <= solve(instance, "search", iterations=50).mse


@pytest.mark.parametrize("gain", [0.0, 1e-12, 1e-3, 1e5])
def test_a_device_may_be_far_from_the_others_in_gain(gain):
    instance = ideal(2, 10, 2)
    instance = replace(instance, channel=instance.channel * [gain, *[1] * 9])
    target = optimum_on_two_antennas(instance) * (1 - 1e-6)
    assert prove_from(instance, target)[0].bound == target


def test_under_quantisation_it_stops_near_the_optimum_without_it():
    solution = verified(small(5, 10, 1, 2, 5, snr_db=15))
    unquantised = optimum_on_two_antennas(ideal(5, 10, 2))
    assert solution.stop == UNSEEN_NOISE
    assert solution.lower_bound == pytest.approx(unquantised, rel=0.011)


def test_more_work_proves_more_and_a_run_repeats():
    instance = ideal(0, 60, 12)
    little, much, again = (verified(instance, iterations=count) for count in (40, 300, 300))
    assert little.trace[0].lower_bound < little.lower_bound < much.lower_bound
    assert (much.stop, much.certificate) == ("iteration limit", again.certificate)


def test_a_run_that_the_clock_stops_has_a_bound():
    assert verified(ideal(0, 100, 16), iterations=None, time_limit=0.3).status == "feasible"


def test_a_wider_gap_ends_it_early():
    instance = ideal(0, 30, 5)
    rough, fine = verified(instance, gap=0.1), verified(instance)
    assert fine.gap <= 1e-4 < rough.gap <= 0.1
    assert rough.nodes < fine.nodes / 2


def test_threads_share_one_tree(monkeypatch):
    monkeypatch.setattr(settings, "SLICE", 50.0)
    instance = ideal(0, 30, 5)
    target = verified(instance).lower_bound
    proof, _ = prove_from(instance, target, threads=3)
    assert proof.bound == target
    assert len(proof.write()["parts"]) > 3


def test_the_forecast_fits_the_target_to_the_work():
    instance = ideal(1, 60, 12)
    _, task = prove_from(instance, math.inf, most_work=3e5)
    assert 0.3 < task.work / 3e5 < 1.2


def test_a_certificate_that_would_be_too_large_proves_a_lower_target(monkeypatch):
    monkeypatch.setattr(settings, "MOST_CHARACTERS", 100_000)
    solution = verified(ideal(1, 60, 12), iterations=10**6)
    assert solution.stop == SIZE_LIMIT
    assert 20_000 < sum(len(part["data"]) for part in solution.certificate["parts"]) < 105_000


@pytest.mark.parametrize(("bits", "suits"), [(math.inf, True), (12, True), (2, False)])
def test_it_suits_instances_with_little_quantisation(bits, suits):
    problem, clock = (
        scale(generate(devices=20, rrhs=1, antennas=4, bits_per_antenna=bits)),
        Clock(60),
    )
    plain = plain_proof(problem, plain_multipliers(problem, clock)).bound
    assert suits_phases(problem, quick_search(problem, 0, clock).best, plain) == suits
