import itertools
import math
import os
import signal
import threading
from dataclasses import replace

import numpy as np
import pytest
from tiny_variants import MIXED

from aircran import check, generate, method_names, solve
from aircran.formulations.minlp import scip
from aircran.solving import prepare
from support import AWKWARD, unit_instance, wait_until

OPTIONAL = ("paper-ecos", "paper-mosek", "gurobi", "plain-mosek")
PLAIN = ("plain-clarabel", "plain-scs", "plain-mosek")  # they prove nothing without multipliers


def solved(instance, method, **limits):
    solution = solve(instance, method, **limits)
    if solution.status == "unavailable" and method in OPTIONAL:
        pytest.skip(solution.message)
    assert solution.status in ("optimal", "feasible", "bound"), solution.message
    return solution


@pytest.fixture(scope="module")
def optima():
    return {name: solve(instance, "bnb", time_limit=60) for name, instance in AWKWARD.items()}


@pytest.fixture
def brisk_scip(monkeypatch):
    """Every part of SCIP that moves its bound still runs, but not for dozens of rounds."""
    for name, value in (
        ("separating/aggregation/maxroundsroot", 2),
        ("separating/maxroundsroot", 10),
        ("heuristics/mpec/freq", -1),
        ("heuristics/alns/freq", -1),
    ):
        monkeypatch.setitem(scip.SETTINGS, name, value)


@pytest.mark.usefixtures("brisk_scip")
@pytest.mark.parametrize("method", method_names())
def test_awkward_instances_get_answers_on_the_right_side_of_the_optimum(method, optima):
    for name, instance in AWKWARD.items():
        solution = solved(instance, method, iterations=4, time_limit=60)
        assert (solution.mse or float("inf")) >= optima[name].lower_bound, name
        assert (solution.lower_bound or 0) <= optima[name].mse, name


@pytest.mark.usefixtures("brisk_scip")
@pytest.mark.parametrize("method", method_names())
def test_a_variant_gets_a_right_answer_or_a_refusal_that_names_it(method):
    one_bit = replace(unit_instance([[9, 0], [1, 1]], [2], [2]), min_bits=0, fronthaul_bps=[1])
    all_off, deaf = replace(one_bit, fronthaul_bps=[0]), replace(one_bit, alignment="exact")
    apart = replace(unit_instance(np.diag([3, 1]), [2], [4]), alignment="exact")
    for instance in (*MIXED.values(), all_off, deaf, apart):
        if method == "bnb":
            refusal = solve(instance, method)
            assert refusal.status == "unavailable"
            assert any(words in refusal.message for words in instance.variants.values())
            continue
        solution = solved(instance, method, iterations=4, time_limit=60)
        least = solve(instance, "search", iterations=30).mse
        assert (solution.lower_bound or 0) <= least * (1 + 1e-9)
        assert (solution.mse or math.inf) >= least * (1 - 1e-6)


@pytest.mark.parametrize(
    "method", sorted({*method_names()} - {"channel-inversion", "uniform-forcing", *PLAIN})
)
def test_a_spent_time_limit_ends_the_run_with_an_answer(method):
    solution = solved(generate(devices=40, rrhs=6), method, time_limit=1e-3)
    assert "time" in solution.stop


@pytest.mark.parametrize("method", ["bnb", "auto", "search"])
def test_ctrl_c_returns_what_there_is(method):
    prepare(method)
    before = signal.signal(signal.SIGINT, signal.default_int_handler)

    def interrupt():
        wait_until(lambda: signal.getsignal(signal.SIGINT) is not signal.default_int_handler)
        os.kill(os.getpid(), signal.SIGINT)

    timer = threading.Timer(0.5, interrupt)
    timer.start()
    try:
        solution = solved(generate(devices=30, bits_per_antenna=2), method, time_limit=600)
    finally:
        timer.cancel()
        signal.signal(signal.SIGINT, before)
    assert (solution.stop, solution.status) == ("interrupted", "feasible")
    assert method == "search" or 0 <= solution.lower_bound < solution.mse


def test_ctrl_c_in_the_semidefinite_tree_leaves_a_verified_bound(monkeypatch):
    prepare("sdr")
    visits = itertools.count()

    def interrupt(design, bound):
        if next(visits) == 20:
            os.kill(os.getpid(), signal.SIGINT)

    monkeypatch.setattr("aircran.formulations.bounds.driver.show_progress", interrupt)
    before, instance = (
        signal.signal(signal.SIGINT, signal.default_int_handler),
        generate(bits_per_antenna=1),
    )
    try:
        solution = solved(instance, "sdr", time_limit=math.inf)
    finally:
        signal.signal(signal.SIGINT, before)
    assert (solution.stop, check(instance, solution).bound) == ("interrupted", "verified")
    assert solution.lower_bound > 1.5 * solution.trace[0].lower_bound


@pytest.mark.parametrize("method", ["search", "sdr", "bnb", "auto"])
def test_a_run_repeats_under_an_iteration_limit(method):
    instance, iterations = generate(devices=7, rrhs=2, antennas=4), 2 if method == "sdr" else 700
    first, second = (solved(instance, method, iterations=iterations, seed=3) for _ in range(2))
    assert (first.mse, first.lower_bound) == (second.mse, second.lower_bound)
