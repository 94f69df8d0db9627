"""The tree of semidefinite bounds: it never loses a design, and it ends as it is asked to."""

import io
import math
from dataclasses import replace

import numpy as np
import pytest

import aircran.progress
from aircran import Limits, best_known, check, generate, load, solve
from aircran.certificate.tree.leaves import POWER_MARGIN
from aircran.formulations.kernels.problem import scale
from aircran.formulations.running.clock import Clock
from aircran.formulations.sdr.attempt import Attempt
from aircran.formulations.sdr.box import make_layout, root_box
from aircran.formulations.sdr.campaign import Campaign
from aircran.formulations.sdr.certificate import proved_bound
from aircran.formulations.sdr.chain.bounds import plain_bound
from aircran.formulations.sdr.dual.probing import probe_ends
from aircran.formulations.sdr.dual.program import Aim
from aircran.formulations.sdr.dual.rounding import CANCELLATION
from aircran.formulations.sdr.dual.solver import solve as solve_node
from aircran.formulations.sdr.narrowing import all_ends, narrow_ends, no_hints
from aircran.formulations.sdr.relaxation import CALL, Relaxation
from aircran.formulations.sdr.warming import compile_solver
from aircran.formulations.search.annealing import Search
from aircran.library.catalog import instance_paths
from support import RANK_GAP, full_allocations, small

CASES = {
    "one bit": small(1, devices=4, bits=1),
    "blocks": small(2, devices=4, antennas=3, bits=2),
    "uneven": small(3, antennas=[1, 4], bits=[4, 3], power_dbm=[23, 15, 30]),
    "two groups": small(4, rrhs=1, antennas=9, bits=12 / 9),
    "loud": small(5, power_dbm=95),
    "sectors": RANK_GAP,
}


def grown(instance, target, effort):
    layout = make_layout(scale(instance), anchor=0)
    attempt = Attempt(
        layout, target, 1e-3 * target, lambda spent: math.inf if spent < effort else 0, None
    )
    attempt.serve(Relaxation(layout), lambda visit: None, np.zeros(1, np.int64))
    return layout, attempt


def designs_near(instance, best, rng):
    """Each one's MSE, and its value of every variable of a box."""
    g = instance.channel * np.sqrt(instance.power_w / instance.noise_power_w)
    allocations, noise = full_allocations(instance), instance.noise_power_w
    for spread in 10 ** rng.uniform(-3, -0.5, 300):
        jitter = np.exp(spread * (rng.standard_normal((2, len(g.T))).T @ [3, 3j]))
        b = best.transmit / np.sqrt(instance.power_w) * jitter
        b /= np.abs(b).max()
        bits = best.bits if rng.random() < 0.7 else allocations[rng.integers(len(allocations))]
        rho, power = 3 * 0.25**bits, 1 + np.abs(g) ** 2 @ np.abs(b) ** 2
        m = np.linalg.solve((g * b) @ (g * b).conj().T + np.diag(1 + rho * power), g @ b)
        m = m * np.exp(0.3 * spread * (rng.standard_normal((2, len(m))).T @ [1, 1j]))
        design = replace(
            best, transmit=b * np.sqrt(instance.power_w), receive=m / noise**0.5, bits=bits
        )
        relative = (m.conj() @ g) / (m.conj() @ g[:, 0])
        weights = (rho * np.abs(m) ** 2) @ np.abs(g) ** 2
        parts = weights, power, np.abs(relative), np.angle(relative) / (2 * np.pi), bits
        yield check(instance, design).mse, np.concatenate(parts)


@pytest.mark.parametrize("name", CASES)
def test_every_range_and_leaf_holds_every_design_under_the_target(name):
    instance = CASES[name]
    best = solve(instance, "search", iterations=300)
    target, tested = 1.15 * best.mse, 0
    layout, attempt = grown(instance, target, 3000)
    assert any(len(each.records) for each in attempt.root.rounds) or attempt.root.sides
    for mse, values in designs_near(instance, best.design, np.random.default_rng(0)):
        if mse >= attempt.target:
            continue
        values = np.concatenate((values, np.add.reduceat(values[layout.bits], layout.spans[:, 0])))
        assert (values[layout.weights] <= attempt.weights).all()
        branch, tested = attempt.root, tested + 1
        while branch:
            for variable, end, at, *_ in (cut for each in branch.rounds for cut in each.records):
                assert values[variable] <= at if end else values[variable] >= at
            assert branch.value <= mse
            branch = (
                branch.split and branch.sides[int(values[branch.split.variable] > branch.split.at)]
            )
    assert tested > 30


@pytest.mark.parametrize("name", CASES)
def test_a_target_just_above_a_design_is_never_proved(name):
    known = solve(CASES[name], "search", iterations=300).mse
    _, attempt = grown(CASES[name], known * 1.002, 6000)
    assert 0 < proved_bound(attempt.root) <= known


def test_bounds_stay_under_the_librarys_optima():
    for name, path in instance_paths().items():
        if path.parent.name in ("tiny", "small"):
            instance = load(name)
            bound = solve(instance, "sdr", iterations=1)
            assert check(instance, bound).bound == "verified", name
            assert bound.trace[0].lower_bound <= bound.lower_bound <= best_known(name).mse, name


def test_more_work_gives_a_better_bound_and_a_gap_stops_it():
    instance = generate(devices=8, rrhs=2, antennas=4, bits_per_antenna=2)
    little, more = (solve(instance, "sdr", iterations=rounds) for rounds in (1, 8))
    assert little.lower_bound < more.lower_bound
    enough = solve(instance, "sdr", gap=0.2, iterations=1000)
    assert (enough.stop, enough.iterations < 8) == ("gap reached", True)
    assert 0.8 * more.lower_bound < enough.lower_bound < more.lower_bound


@pytest.mark.parametrize(
    "instance",
    [
        small(3, devices=6, bits=1),
        small(6, power_dbm=110),
        small(7, rrhs=1, antennas=3, power_dbm=80),
        RANK_GAP,
    ],
    ids=["six at one bit", "loud", "loud with one block", "rank gap"],
)
def test_it_proves_where_quantisation_drowns_thermal_noise_or_receivers_mix(instance):
    gap = 1e-2 if instance is RANK_GAP else 1e-4
    assert solve(instance, "sdr", gap=gap, iterations=2000).stop == "gap reached"


def test_one_large_array_gets_blocks():
    instance = generate(devices=6, rrhs=1, antennas=12, bits_per_antenna=2)
    bound = solve(instance, "sdr", iterations=8)
    assert (bound.certificate["groups"], check(instance, bound).bound) == ([6, 6], "verified")
    assert bound.certificate["blocks"]["rows"] > 0


def test_a_node_finds_a_design_when_the_search_has_none():
    problem, clock = scale(CASES["blocks"]), Clock(math.inf)
    search = Search(problem, 0, clock)
    first = search.best.mse
    Campaign(search, plain_bound(problem, clock), Limits(), 20_000).run(clock)
    assert search.iterations == 0
    assert search.best.mse < 1.001 * solve(CASES["blocks"], "bnb").mse < first


def test_two_threads_prove_the_same():
    instance = small(3, devices=6, bits=1)
    bound = solve(instance, "sdr", gap=0.01, threads=2, time_limit=600)
    assert (bound.stop, check(instance, bound).bound) == ("gap reached", "verified")


def test_the_solver_takes_off_a_power_exactly_what_the_checker_does():
    """They share no code, and a block that fits at one power may fail at a higher or a lower."""
    assert CANCELLATION == POWER_MARGIN


def test_a_probe_takes_no_step_once_the_alarm_has_rung():
    layout = make_layout(scale(CASES["one bit"]), anchor=0)
    box, aim, efforts = root_box(layout, 1.0), Aim(1.0, 0.5, 0.01), []
    for rung in (0, 1):
        solver, alarm = Relaxation(layout), np.full(1, rung)
        start, ends = solver.first_fit(box, aim.target), all_ends(layout)[:1]
        narrow_ends(solver, box.copy(), start, no_hints(layout), ends, aim, alarm)
        efforts.append(solver.effort - CALL - len(ends))
    assert efforts[0] > efforts[1] == 0


def test_a_second_process_would_compile_the_very_kernels_that_a_run_calls():
    compile_solver()
    solve(CASES["sectors"], "sdr", iterations=1)
    assert [len(kernel.signatures) for kernel in (solve_node, probe_ends)] == [1, 1]


def test_a_terminal_sees_progress(monkeypatch):
    terminal = io.StringIO()
    terminal.isatty = lambda: True
    monkeypatch.setattr("sys.stderr", terminal)
    monkeypatch.setattr(aircran.progress, "QUIET_SECONDS", 0.0)
    monkeypatch.setattr(aircran.progress, "REFRESH_SECONDS", 0.0)
    with aircran.progress.showing_progress():
        solve(CASES["one bit"], "sdr", iterations=1)
    assert all(word in terminal.getvalue() for word in ("design", "bound", "gap", "checking"))
