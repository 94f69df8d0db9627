import threading
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest

from aircran import Limits, best_known, load, solve
from aircran.formulations.bnb.proof import prove
from aircran.formulations.bnb.tree import Tree
from aircran.formulations.kernels.problem import scale
from aircran.formulations.running.clock import Clock
from aircran.formulations.search.annealing import Search
from support import AWKWARD, brute_force, small, unit_instance


def proved(instance, **options):
    solution = solve(instance, "bnb", time_limit=120, **options)
    assert solution.status == "optimal", solution
    return solution


def assert_encloses(solution, optimum):
    assert solution.lower_bound <= optimum * (1 + 1e-9)
    assert solution.mse <= optimum * (1 + 1.01e-4)


@pytest.mark.parametrize("name", AWKWARD)
def test_awkward_instances_are_proved_and_no_search_beats_the_bound(name):
    found = solve(AWKWARD[name], "search", iterations=1500, seed=99)
    assert_encloses(proved(AWKWARD[name]), found.mse)


@pytest.mark.parametrize("seed", range(4))
def test_it_agrees_with_brute_force(seed):
    instance = small(seed, devices=2 + seed % 2, bits=2, power_dbm=23 - 5 * seed)
    reference, solution = brute_force(instance), proved(instance)
    assert_encloses(solution, reference)
    assert solution.mse == pytest.approx(reference, rel=1e-4)


@pytest.mark.parametrize("seed", range(6))
def test_it_agrees_with_the_closed_form_for_one_antenna_without_quantisation(seed):
    """The weakest devices send at full power and the others invert their channels."""
    rng = np.random.default_rng(seed)
    gains = np.sort(10 ** rng.uniform(-0.7, 1.5, 5))
    receivers = np.cumsum(gains) / (1 + np.cumsum(gains**2))
    optimum = min((np.maximum(1 - m * gains, 0) ** 2).sum() + m**2 for m in receivers)
    solution = proved(unit_instance([gains * np.exp(7j * rng.random(5))], [1], [10**6]))
    assert_encloses(solution, optimum)
    assert solution.mse >= optimum * (1 - 1e-9)


@pytest.mark.parametrize("seed", range(30))
def test_its_nodes_find_the_optimum_from_a_poor_incumbent(seed, monkeypatch):
    instance = small(seed, devices=2 + seed % 4, antennas=2 + seed % 2, bits=2 + seed % 3)
    optimum = solve(instance, "search", iterations=2000).mse
    monkeypatch.setattr(Search, "run", lambda *_: None)
    clock = Clock(120)
    search = Search(scale(instance), 0, clock)  # full power, zero phases, equal bits
    trace = [*prove(search, Limits(), clock)]
    assert max(point.lower_bound for point in trace) <= optimum
    assert search.best.mse * (1 - 1e-4) <= trace[-1].lower_bound


@pytest.mark.parametrize("seed", range(4))
def test_the_optimum_survives_permutations_rotations_and_units(seed):
    rng = np.random.default_rng(seed)
    instance = small(seed, devices=4, power_dbm=[23, 20, 26, 17])
    order, h = rng.permutation(4), instance.channel
    optimum = proved(instance).mse
    for changes in (
        {"channel": h[:, order], "power_w": instance.power_w[order]},
        {"channel": h[::-1]},
        {"channel": h * np.exp(7j * rng.random(4)) * np.exp(7j * rng.random((4, 1)))},
        {
            "channel": h * 1e5,
            "power_w": instance.power_w * 1e3,
            "noise_power_w": instance.noise_power_w * 1e13,
        },
    ):
        assert proved(replace(instance, **changes)).mse == pytest.approx(optimum, rel=1e-4)


@pytest.mark.parametrize("seed", range(3))
def test_more_fronthaul_never_raises_the_optimum(seed):
    solutions = [proved(small(seed, bits=bits)) for bits in (1, 1.5, 2, 3, 5, 9, 1e5)]
    for poorer, richer in pairwise(solutions):
        assert richer.lower_bound <= poorer.mse


def test_a_run_cut_short_has_a_valid_bound_that_rises_with_its_nodes():
    name = "small-k8-r2-m2-c2"
    runs = [solve(load(name), "bnb", iterations=nodes) for nodes in (1, 30, 600, 2500)]
    bounds = [run.lower_bound for run in runs]
    assert [run.nodes for run in runs] == [1, 30, 600, 2500]
    assert 0 <= bounds[0] <= bounds[1] < bounds[2] < bounds[3] < best_known(name).mse


def test_two_threads_prove_the_same():
    name = "small-k7-r2-m4-c3"
    assert_encloses(proved(load(name), threads=2), best_known(name).mse)


def test_progress_is_shown_while_a_pass_runs(monkeypatch):
    shown, in_pass, serve = threading.Event(), threading.Event(), Tree._serve

    def serve_once_shown(*arguments):
        in_pass.set()
        assert shown.wait(60)
        serve(*arguments)

    monkeypatch.setattr(Tree, "_serve", serve_once_shown)
    monkeypatch.setattr(
        "aircran.formulations.bnb.method.show_progress", lambda *_: in_pass.is_set() and shown.set()
    )
    assert solve(load("small-k8-r2-m2-c2"), "bnb", iterations=1200).nodes == 1200
    assert shown.is_set()


def test_a_gap_of_zero_ends():
    solution = solve(small(0), "bnb", gap=0, time_limit=120)
    assert (solution.status, solution.stop) == ("feasible", "limit of precision")
    assert solution.gap < 1e-8


@pytest.mark.parametrize("seed", range(40))
def test_bnb_proves_one_device(seed):
    rng = np.random.default_rng(seed)
    antennas = int(rng.integers(2, 7))
    channel = rng.standard_normal((antennas, 2)) @ [[1], [1j]] * 10 ** rng.uniform(0, 6)
    instance = unit_instance(channel, [antennas], [rng.integers(antennas, 6 * antennas)])
    assert solve(instance, "bnb", iterations=10**6).status == "optimal"
