"""Outside solvers that outlast the clock. The clock here expires when a test says so."""

import math
import os
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import psutil
import pytest
import scs

from aircran import UnavailableError, solve
from aircran.formulations.baselines import uniform_forcing
from aircran.formulations.minlp import running, scip
from aircran.formulations.minlp.method import PYOMO
from aircran.formulations.running import deadline
from aircran.formulations.running.clock import Clock, Stopwatch
from aircran.formulations.running.deadline import by_the_deadline
from aircran.solving import prepare
from support import has_ended, small, wait_until

forking = pytest.mark.skipif(sys.platform != "linux", reason="only Linux has the hard deadline")


@pytest.fixture
def flag(tmp_path, monkeypatch):
    """A file that makes every clock expire, in any process, and with no grace."""
    monkeypatch.setattr(Clock, "expired", lambda _: (tmp_path / "expired").exists())
    monkeypatch.setattr(deadline, "GRACE_SHARE", 0.0)
    monkeypatch.setattr(deadline, "GRACE_SECONDS", 0.0)
    return tmp_path / "expired"


@forking
@pytest.mark.parametrize(
    ("method", "module", "step", "status"),
    [
        ("scip", scip, "_Translator", "feasible"),
        ("scip-literal", scip, "_Translator", "feasible"),
        ("uniform-forcing", uniform_forcing, "relaxation", "unknown"),
    ],
)
def test_a_solver_that_does_not_stop_is_killed(method, module, step, status, flag, monkeypatch):
    def stuck(*_):
        flag.touch()
        time.sleep(600)

    prepare(method)
    monkeypatch.setattr(module, step, stuck)
    monkeypatch.setattr(uniform_forcing, "PUNCTUAL_COEFFICIENTS", 0)
    before = psutil.Process().children()
    solution = solve(small(0, devices=13, antennas=4), method, time_limit=500)
    assert (solution.status, solution.lower_bound) == (status, None)
    assert solution.stop.startswith("time limit")
    assert psutil.Process().children() == before


@forking
@pytest.mark.parametrize("method", [PYOMO, "uniform-forcing"], ids=["scip", "uniform-forcing"])
def test_the_answer_is_the_same_from_another_process(method, monkeypatch):
    run = partial(solve, small(1, devices=2, rrhs=1), method, time_limit=500, iterations=2)
    here = run()
    monkeypatch.setattr(scip, "PUNCTUAL_LINKS", 0)
    monkeypatch.setattr(uniform_forcing, "PUNCTUAL_COEFFICIENTS", 0)
    there = run()
    assert (there.mse, there.lower_bound, there.stop) == (here.mse, here.lower_bound, here.stop)
    assert 0 < there.solver_seconds < there.seconds


@forking
def test_an_error_and_a_crash_reach_the_caller():
    with pytest.raises(ZeroDivisionError):
        by_the_deadline(lambda: 1 / 0, Clock(500))
    with pytest.raises(RuntimeError, match="crashed"):
        by_the_deadline(lambda: os.kill(os.getpid(), signal.SIGKILL), Clock(500))
    assert by_the_deadline(os.getpid, Clock(math.inf)) == os.getpid()


@forking
def test_ctrl_c_is_passed_on_and_the_answer_awaited():
    clock = Clock(500)

    def task():
        os.kill(os.getppid(), signal.SIGINT)
        wait_until(clock.interrupted)
        return "what it has"

    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with clock.catching_interrupts():
            assert by_the_deadline(task, clock) == "what it has"
    finally:
        signal.signal(signal.SIGINT, before)


@forking
@pytest.mark.parametrize("child_is_slow", [False, True])
def test_ctrl_c_at_the_moment_of_the_fork_loses_no_answer(child_is_slow, monkeypatch):
    clock, fork = Clock(500), os.fork

    def interrupted_fork():
        if child := fork():
            clock.interrupt()
        elif child_is_slow:  # so the signal comes before the child has its own handler
            time.sleep(0.2)
        return child

    def task():
        wait_until(clock.interrupted)
        time.sleep(0.2)
        return "what it has"

    monkeypatch.setattr(os, "fork", interrupted_fork)
    before = signal.signal(signal.SIGINT, lambda *_: None)
    try:
        assert by_the_deadline(task, clock) == "what it has"
    finally:
        signal.signal(signal.SIGINT, before)
    assert signal.SIGINT not in signal.pthread_sigmask(signal.SIG_BLOCK, ())


@forking
def test_the_solvers_process_is_ended_by_its_parents_death_and_not_by_sigterm():
    script = (
        "import os, signal, time\n"
        f"from {deadline.__name__} import Clock, by_the_deadline\n"
        "def task():\n"
        "    signal.raise_signal(signal.SIGTERM), signal.raise_signal(signal.SIGHUP)\n"
        "    print(os.getpid(), flush=True), time.sleep(60)\n"
        "by_the_deadline(task, Clock(60))"
    )
    with subprocess.Popen([sys.executable, "-c", script], stdout=subprocess.PIPE) as parent:
        child = int(parent.stdout.readline())
        parent.kill()
    wait_until(lambda: has_ended(child), 20)


def test_output_comes_back_after_two_solves_that_overlap(monkeypatch, capfd):
    inside, first_done = [], threading.Event()

    class Overlapping(Stopwatch):
        """The first solve to begin is the first to end."""

        def __enter__(self):
            inside.append(self)
            wait_until(first_done.is_set if inside[0] is not self else lambda: len(inside) == 2)
            os.write(1, b"noise")
            super().__enter__()

    prepare("scip")
    monkeypatch.setattr(scip, "Stopwatch", Overlapping)
    run = partial(
        solve, small(0, devices=1, rrhs=1, antennas=1), "scip", time_limit=500, iterations=1
    )
    with ThreadPoolExecutor(2) as pool:
        first = pool.submit(run)
        first.add_done_callback(lambda _: first_done.set())
        wait_until(lambda: inside or first.done())
        assert pool.submit(run).result().mse == first.result().mse > 0
    os.write(1, b"out"), os.write(2, b"err")
    assert capfd.readouterr() == ("out", "err")


@pytest.mark.parametrize("method", ["scip", "gurobi"])
def test_a_model_is_not_handed_over_once_the_time_is_up(method, flag, monkeypatch):
    try:
        prepare(method)
    except UnavailableError as error:
        pytest.skip(str(error))
    constraints, require_time = [], running.require_time

    def counting(clock):
        constraints.append(clock)
        if len(constraints) == 5:
            flag.touch()
        require_time(clock)

    monkeypatch.setattr(f"aircran.formulations.minlp.{method}.require_time", counting)
    paper, solution = (solve(small(0), each, time_limit=500) for each in ("paper", method))
    assert (solution.stop, len(constraints)) == ("too little time to build the model", 5)
    assert solution.mse == paper.mse


def test_a_step_of_scs_is_resumed_in_slices_until_the_clock_expires(flag, monkeypatch):
    slices = []

    class Slow(scs.SCS):
        """Its time is up after 30 iterations."""

        def __init__(self, *problem, time_limit_secs, **settings):
            slices.append(time_limit_secs)
            super().__init__(*problem, max_iters=30, **settings)

        def solve(self, **options):
            answer = super().solve(**options)
            info = answer["info"]
            info["status"] = info["status"].replace("max_iters", "time_limit_secs")
            return answer

    prepare("paper-scs")
    monkeypatch.setattr(scs, "SCS", Slow)
    run = partial(solve, small(0), time_limit=500, iterations=3)
    assert run("paper-scs").mse == pytest.approx(run("paper").mse, rel=1e-5)
    assert max(slices) < 50  # a step that is begun at the last moment ends within 10%
    flag.touch()
    assert (run("paper-scs").iterations, run("paper-scs").stop) == (0, "time limit")
