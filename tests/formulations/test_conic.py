"""The plain bound on outside solvers, and as a file for others."""

import re
import shutil
import subprocess
import time
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import psutil
import pytest

from aircran import check, export_model, generate, load, solve
from aircran.formulations.bounds.conic import method, solvers
from aircran.formulations.bounds.conic.method import BARRIER, CLARABEL, MOSEK, SCS
from aircran.formulations.kernels.problem import scale
from aircran.formulations.running.clock import Clock
from aircran.solving import prepare
from support import AWKWARD, small, unit_instance

CASES = {
    **AWKWARD,
    "exact": small(0, devices=5, alignment="exact"),
    "mean": small(1, devices=5, targets="mean", min_bits=0),
    "uneven-targets": small(2, targets=[0.1, 1, 30], quantiser="lloyd-max"),
    "channel-error": replace(small(3), channel_error=0.1 * np.abs(small(3).channel) ** 2),
}
free_solvers = pytest.mark.parametrize("solver", [CLARABEL, SCS], ids=["clarabel", "scs"])


@free_solvers
def test_every_variant_gets_the_barrier_methods_bound_verified(solver):
    for name, instance in CASES.items():
        ours, theirs = solve(instance, BARRIER), solve(instance, solver)
        assert theirs.lower_bound == pytest.approx(ours.lower_bound, rel=2e-5), name
        assert (check(instance, theirs).bound, theirs.stop) == ("verified", "converged"), name
        assert 0 < theirs.solver_seconds < theirs.seconds


@pytest.mark.parametrize("solver", [BARRIER, CLARABEL, SCS], ids=["barrier", "clarabel", "scs"])
def test_devices_on_orthogonal_channels_have_a_closed_form(solver):
    amplitudes = np.array([0.01, 2, 300])
    instance = unit_instance(np.fft.fft(np.eye(3), norm="ortho") * amplitudes, [3], [9])
    expected = (1 / (1 + amplitudes**2)).sum()
    assert solve(instance, solver).lower_bound == pytest.approx(expected, rel=1e-5)


@free_solvers
def test_an_unfinished_solve_proves_less_and_is_still_verified(solver):
    instance = small(0, devices=8, antennas=4)
    early, whole = solve(instance, solver, iterations=2), solve(instance, solver)
    assert (early.stop, early.iterations, early.bound) == ("iteration limit", 2, "verified")
    assert 0 < early.lower_bound < 0.999 * whole.lower_bound


@pytest.mark.parametrize("x", [50.0, -1.0, np.nan])
def test_a_solvers_word_counts_for_nothing(x):
    reply = solvers.Reply(np.array([x, 1, 1] * 2), "Solved", True, 1, 0.0)
    liar = method._method(method.Solver("liar", lambda *_: reply, method.Clarabel, 0.0))
    solution = solve(small(0), liar)
    assert solution.bound == ("none" if np.isnan(x) else "verified")
    assert (solution.lower_bound or 0.0) < 0.99 * solve(small(0), BARRIER).lower_bound


def test_settings_reach_the_solver():
    assert solve(small(0), "plain-clarabel[max_iter=1]").stop == "Clarabel: MaxIterations"
    assert solve(small(0), "plain-scs[max_iters=7]").iterations == 7


@free_solvers
def test_a_spent_time_limit_ends_the_run(solver):
    solution = solve(generate(devices=20), solver, time_limit=1e-3)
    assert (solution.stop, solution.status in ("bound", "unknown")) == ("time limit", True)


def test_clarabel_begins_no_iteration_that_would_overrun(monkeypatch):
    prepare(CLARABEL)
    left = iter(range(35, -99, -10))
    monkeypatch.setattr(Clock, "remaining", lambda _: next(left))
    solution = solve(small(0), CLARABEL, time_limit=500)
    assert (solution.stop, solution.iterations, solution.bound) == ("time limit", 2, "verified")


def test_a_solver_that_does_not_stop_is_killed():
    stuck = method.Solver("stuck", lambda *_: time.sleep(600), method.Clarabel, 0.0)
    solution = solve(
        generate(devices=30), replace(method._method(stuck), prepare=None), time_limit=0.1
    )
    assert (solution.status, "stuck was killed" in solution.stop) == ("unknown", True)


def test_a_program_that_would_not_fit_in_memory_is_not_begun(monkeypatch):
    monkeypatch.setattr(psutil, "virtual_memory", lambda: SimpleNamespace(available=8e9))
    solution = solve(load("large-k150-c4"), CLARABEL)
    assert (solution.status, solution.stop.startswith("memory limit")) == ("unknown", True)


def test_mosek_gets_one_matrix_variable_and_its_answer_is_read(monkeypatch):
    """MOSEK needs a licence, so Clarabel's answer is put in the place of its own."""
    mosek, instance = pytest.importorskip("mosek"), small(0)
    reply = solvers.by_clarabel(method.program_of(scale(instance)), Clock(500), None, {})

    def optimize(task):
        assert (task.getnumbarvar(), task.getnumcon()) == (1, 2 * instance.device_count)
        assert task.getintparam(mosek.iparam.num_threads) == 1
        task.puty(mosek.soltype.itr, reply.y)
        return mosek.rescode.trm_stall

    monkeypatch.setattr(mosek.Task, "optimize", optimize)
    solution = solve(instance, replace(MOSEK, require=None, prepare=None))
    assert solution.bound == "verified", solution.message
    assert solution.lower_bound == pytest.approx(solve(instance, BARRIER).lower_bound, rel=1e-5)


@pytest.mark.skipif(not shutil.which("csdp"), reason="needs csdp, from Debian's coinor-csdp")
def test_csdp_reaches_our_bound_on_the_exported_program(tmp_path):
    for name, instance in {**CASES, "paper": load("paper-c4-1")}.items():
        export_model(instance, tmp_path / "bound.dat-s")
        ended = subprocess.run(
            ["csdp", "bound.dat-s"], cwd=tmp_path, capture_output=True, text=True
        )
        values = [-float(each) for each in re.findall(r"objective value: (\S+)", ended.stdout)]
        bound = solve(instance, BARRIER).lower_bound
        assert values == pytest.approx([bound] * 2, rel=1e-5, abs=1e-7), name


def test_the_command_exports_one_program_or_a_folder_of_them(cli, tmp_path):
    name = "tiny-k2-r2-m2-c3-1"
    assert cli("export", name, "--out", tmp_path / "bound.dat-s").code == 0
    assert cli("export", name, "--format", "dat-s", "--out", tmp_path).code == 0
    text = (tmp_path / "bound.dat-s").read_text()
    assert text.splitlines()[:3] == ["4", "4", "4 2 2 -2"]
    assert text == (tmp_path / f"{name}.dat-s").read_text()
