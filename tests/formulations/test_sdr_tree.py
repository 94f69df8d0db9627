"""The tree of semidefinite bounds: it never loses a design, and it ends as it is asked to."""

import io
import math
from dataclasses import replace
from itertools import permutations

import numpy as np
import pytest
from precise import precise_bound

import aircran.progress
from aircran import Limits, best_known, check, generate, load, solve
from aircran.certificate.tree.leaves import POWER_MARGIN
from aircran.formulations.bounds.contract import Task
from aircran.formulations.bounds.driver import Driver
from aircran.formulations.bounds.tree.box import make_layout, root_box
from aircran.formulations.bounds.tree.dual.probing import probe_ends
from aircran.formulations.bounds.tree.dual.program import Aim
from aircran.formulations.bounds.tree.dual.rounding import CANCELLATION
from aircran.formulations.bounds.tree.dual.solver import solve as solve_node
from aircran.formulations.bounds.tree.growing import Tree
from aircran.formulations.bounds.tree.narrowing import all_ends, narrow_ends
from aircran.formulations.bounds.tree.prover import TreeProver, compile_solver
from aircran.formulations.bounds.tree.relaxation import Relaxation
from aircran.formulations.bounds.tree.settings import CALL_WORK
from aircran.formulations.kernels.problem import Point, scale
from aircran.formulations.running.clock import Clock
from aircran.formulations.search.annealing import Search
from aircran.library.catalog import instance_paths
from support import AWKWARD, RANK_GAP, VARIANTS, small, unit_instance

CASES = {
    "one bit": small(1, devices=4, bits=1),
    "blocks": small(2, devices=4, antennas=3, bits=2),
    "uneven": small(3, antennas=[1, 4], bits=[4, 3], power_dbm=[23, 15, 30]),
    "two groups": small(4, rrhs=1, antennas=9, bits=12 / 9),
    "loud": small(5, power_dbm=95),
    "sectors": RANK_GAP,
    "uneven targets": small(6, targets=[1, 0.2, 3]),
    **{name: small(7, **keywords) for name, keywords in VARIANTS.items()},
}


def separate_cells(devices, snr_db, bits, leak=0.0):
    gains = np.where(np.eye(devices), np.linspace(0.8, 1.2, devices), leak) * 10 ** (snr_db / 20)
    return unit_instance(
        gains * np.exp(1j * np.arange(devices) ** 2 * gains.cumsum(0)), [devices], [bits]
    )


def grown(instance, target, work):
    """Towards a target that no design lowers, and that does not sink."""
    problem = scale(instance)
    task = Task(problem, Point(None, None, None, 1.025 * target), target, Clock(math.inf))
    task.work_left = lambda: 1e12 if task.work < work else 0
    layout, alarm = make_layout(problem, anchor=0), np.zeros(1, np.int64)
    tree = Tree(layout, task, math.inf)
    tree._keep_to_the_work = lambda: None
    tree.grow(Relaxation(layout), alarm)
    return layout, tree, task


def designs_near(instance, best, rng):
    """Each one's MSE, and its value of every variable of a box."""
    snr = instance.power_w / instance.noise_power_w
    g, error, t = instance.channel * np.sqrt(snr), instance.channel_error * snr, instance.targets
    heard, unlimited = np.abs(g) ** 2 + error, np.repeat(instance.unlimited, instance.antennas)
    rrhs = np.repeat(np.arange(len(instance.antennas)), instance.antennas)
    for spread in 10 ** rng.uniform(-3, -0.5, 300):
        jitter = np.exp(spread * (rng.standard_normal((2, len(g.T))).T @ [3, 3j]))
        b, bits = (
            best.transmit / np.sqrt(instance.power_w) * jitter,
            np.where(unlimited, 60, best.bits),
        )
        b /= np.abs(b).max()
        giver = rng.integers(len(bits))
        if rng.random() < 0.3 and bits[giver] > instance.min_bits and not unlimited[giver]:
            bits[giver] -= 1
            bits[rng.choice(np.flatnonzero(rrhs == rrhs[giver]))] += 1
        rho = np.where(unlimited, 0.0, np.minimum(instance.rho(bits), 1e30))
        noise = 1 + error @ np.abs(b) ** 2 + rho * (1 + heard @ np.abs(b) ** 2)
        m = np.linalg.solve((g * b) @ (g * b).conj().T + np.diag(noise), g @ (b * t))
        if instance.alignment == "exact":
            m = best.receive * instance.noise_power_w**0.5
        m = m * np.exp(0.3 * spread * (rng.standard_normal((2, len(m))).T @ [1, 1j])) * (bits > 0)
        if instance.alignment == "exact":
            m *= np.abs(t / (m.conj() @ g)).max()
            b = t / (m.conj() @ g)
        transmit, receive = b * np.sqrt(instance.power_w), m / instance.noise_power_w**0.5
        verdict = check(instance, replace(best, transmit=transmit, receive=receive, bits=bits))
        assert verdict.ok, verdict
        relative = (m.conj() @ g) / (m.conj() @ g[:, 0])
        weights = np.abs(m) ** 2 @ (error + rho[:, None] * heard)
        power, turns = 1 + heard @ np.abs(b) ** 2, np.angle(relative) / (2 * np.pi)
        yield verdict.mse, np.concatenate((weights, power, np.abs(relative), turns, bits))


@pytest.mark.parametrize("name", CASES)
def test_every_range_and_leaf_holds_every_design_under_the_target(name):
    instance = CASES[name]
    best = solve(instance, "search", iterations=300)
    layout, tree, task = grown(instance, 1.15 * best.mse, 3000)
    assert any(len(each.records) for each in tree.root.rounds) or tree.root.sides
    tested = 0
    for mse, values in designs_near(instance, best.design, np.random.default_rng(0)):
        if mse >= task.target:
            continue
        values = np.concatenate((values, np.add.reduceat(values[layout.bits], layout.spans[:, 0])))
        assert (values[layout.weights] <= tree.weights).all()
        branch, tested = tree.root, tested + 1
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
    _, tree, _ = grown(CASES[name], known * 1.002, 4000)
    assert 0 < tree.proof().bound <= known


@pytest.mark.parametrize("name", VARIANTS)
def test_auto_proves_every_variant_and_the_precise_checker_agrees(name):
    instance = small(1, devices=2, **VARIANTS[name])
    solution = solve(instance, iterations=10**4)
    assert (solution.status, solution.bound) == ("optimal", "verified")
    assert solution.lower_bound <= precise_bound(instance, solution.certificate) * (1 + 1e-9)
    assert solution.lower_bound <= solve(instance, "search", iterations=1000, seed=5).mse


@pytest.mark.parametrize("name", AWKWARD)
def test_auto_proves_awkward_instances_as_bnb_solves_them(name):
    proved, solved = (solve(AWKWARD[name], each, iterations=10**6) for each in ("auto", "bnb"))
    assert (proved.status, proved.bound) == ("optimal", "verified")
    assert proved.lower_bound <= solved.mse * (1 + 1e-9)
    assert solved.lower_bound <= proved.mse * (1 + 1e-9)


def test_separate_cells_have_a_closed_form_and_each_is_at_full_power():
    instance = separate_cells(3, 60, 7)
    snr = np.sort(instance.snr.diagonal())
    noises = (1 + 3 * 0.25 ** np.array(bits) * (1 + snr) for bits in permutations((2, 2, 3)))
    optimum = min((noise / (noise + snr)).sum() for noise in noises)
    solution = solve(instance, gap=0.02, iterations=2000)
    assert (solution.status, solution.bound) == ("optimal", "verified")
    assert solution.lower_bound <= optimum <= solution.mse * (1 + 1e-9)


def test_a_faint_link_joins_two_components_for_the_checker():
    solution = solve(separate_cells(2, 60, 5), iterations=2000)
    joined = separate_cells(2, 60, 5, leak=1e-30)
    verdict = check(joined, replace(solution, instance_hash=None, status="feasible"))
    assert (solution.bound, verdict.bound) == ("verified", "claimed")


def test_cells_that_leak_get_within_five_percent():
    assert solve(separate_cells(4, 30, 12, 0.01), gap=0.05, iterations=2000).stop == "gap reached"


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


@pytest.mark.parametrize("method", ["sdr", "auto"])
def test_more_memory_buys_a_higher_bound(method):
    instance = generate(devices=10, rrhs=10, antennas=1, bits_per_antenna=2, seed=1)
    cramped, roomy = (
        solve(instance, f"{method}[tree_mb={megabytes}]", iterations=3000) for megabytes in (1, 6)
    )
    assert (cramped.stop, check(instance, cramped).bound) == ("memory limit", "verified")
    assert roomy.certified > 1.01 * cramped.certified


def test_a_node_finds_a_design_when_the_search_has_none():
    problem, clock = scale(CASES["blocks"]), Clock(math.inf)
    search = Search(problem, 0, clock)
    first = search.best.mse
    Driver(search, Limits(), clock).run(TreeProver(problem), clock, 20_000)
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
    box, aim, works = root_box(layout, 1.0), Aim(1.0, 0.5, 0.01), []
    for rung in (0, 1):
        solver, alarm = Relaxation(layout), np.full(1, rung)
        start = solver.first_fit(box, aim.target)
        ends = all_ends(layout, start)[:1]
        narrow_ends(solver, box.copy(), start, {}, ends, aim, alarm)
        works.append(solver.work - CALL_WORK - len(ends))
    assert works[0] > works[1] == 0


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


def test_channel_error_on_many_antennas_is_not_left_to_splits_of_bits():
    instance = generate(seed=103, devices=3, bits_per_antenna=2, channel_error_db=-20, min_bits=0)
    run = solve(instance, iterations=1500)
    assert (run.status, run.bound) == ("optimal", "verified")
