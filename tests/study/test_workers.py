import os
import signal
import subprocess
import sys
import time
from types import SimpleNamespace
from unittest.mock import Mock

import psutil
import pytest

from aircran import Answer, Limits
from aircran.study import isolation, read_study, run_study
from support import has_ended, small, wait_until

HEAVY = """
import pathlib, time
import numpy as np
from aircran import Answer

WEIGHTS = np.ones(50_000_000)
with pathlib.Path(__file__).with_name("calls").open("a") as log:
    log.write("imported\\n")

def f(instance, limits):
    time.sleep(0.15)  # for a look at its memory
    return Answer()
"""
KERNELS = """
import numba
from aircran.formulations.compiled.sharing import share_compilation

@numba.njit(cache=True)
def inner(x):
    return x + 1

@numba.njit(cache=True)
def outer(x):
    return 2 * inner(x)

share_compilation("__main__")
print(flush=True)
input()
assert outer(1) == 4
print(sum(kernel.stats.cache_misses.total() for kernel in (inner, outer)))
"""


def test_a_method_that_loads_400_mb_is_imported_once(lab):
    (lab.folder / "heavy.py").write_text(HEAVY)
    tally = run_study([lab.instances], [f"{lab.folder}/heavy.py:f"], lab.out)
    assert (tally.statuses, lab.calls()) == ({"unknown": 3}, ["imported"])


def test_an_interrupted_run_is_neither_stored_nor_tried_for_ever(cli, lab):
    methods = ",".join(lab.methods("interrupted", "interrupted[how=signal]"))
    command = ["run", lab.instances / "0.json", "--methods", methods, "--out", lab.out]
    result = cli(*command)
    assert (result.code, "2 unfinished" in result.out, len(lab.calls())) == (1, True, 4)
    assert read_study(lab.out).runs == []
    (lab.folder / "mended").touch()
    assert "(0 reused): 2 feasible" in cli(*command).out


def test_neither_a_worker_that_holds_the_gil_nor_its_child_outlives_the_parent(lab):
    words = ["run", lab.instances, "--methods", *lab.methods("hold_the_gil"), "--out", lab.out]
    parent = subprocess.Popen([sys.executable, "-m", "aircran", *words, "--time-limit", "500"])
    pids = lab.folder / "pids"
    try:
        wait_until(lambda: pids.exists() and pids.read_text().endswith("\n"))
        family = [psutil.Process(int(pid)) for pid in pids.read_text().split()]
    finally:
        os.kill(parent.pid, signal.SIGKILL)
        parent.wait()
    wait_until(lambda: all(has_ended(each.pid) for each in family), 30)


@pytest.fixture
def leaps(monkeypatch):
    """The seconds that pass in each stage, on a clock that otherwise stands still."""
    seconds, now, enter = {}, [0.0], isolation._Course.enter

    def leaping(course, entered):
        enter(course, entered)
        now[0] += seconds[entered.stage]

    monkeypatch.setattr(isolation, "time", SimpleNamespace(perf_counter=lambda: now[0]))
    monkeypatch.setattr(isolation._Course, "enter", leaping)
    return seconds


@pytest.mark.parametrize("seconds", [100, 200])
def test_the_check_has_an_allowance_of_its_own(lab, leaps, seconds):
    def slow_to_check(instance, limits):
        import aircran.solving

        judge, pause = aircran.solving.judge, 0.3 if seconds == 100 else 600
        aircran.solving.judge = lambda *given, **more: time.sleep(pause) or judge(*given, **more)
        return Answer()

    leaps.update(run=100, check=seconds)
    run_study([small(0)], slow_to_check, lab.out, Limits(100))
    solution = read_study(lab.out).runs[0].solution
    if seconds == 100:
        assert solution.status == "unknown"
    else:
        assert ("of checking its answer" in solution.message, solution.seconds) == (True, 100)


def test_a_preparation_that_never_ends_is_waited_for_once(lab, monkeypatch):
    """As when nothing compiled can be kept, and a crowded machine compiles too slowly."""
    (lab.folder / "endless.py").write_text("import time\ntime.sleep(600)")
    monkeypatch.setattr(isolation, "PREPARE_SECONDS", 0.1)
    monkeypatch.setattr(isolation, "Process", started := Mock(wraps=isolation.Process))
    tally = run_study([lab.instances], [f"{lab.folder}/endless.py:f"], lab.out)
    assert (tally.statuses, started.call_count) == ({"error": 3}, 1)
    assert all("preparation" in run.solution.message for run in read_study(lab.out).runs)


def test_two_cold_processes_compile_each_kernel_once(tmp_path):
    (tmp_path / "kernels.py").write_text(KERNELS)
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "bufsize": 0}
    both = [subprocess.Popen([sys.executable, tmp_path / "kernels.py"], **pipes) for _ in range(2)]
    for process in both:
        process.stdout.readline()
    for process in both:
        process.stdin.write(b"\n")
    assert sorted(int(process.communicate()[0]) for process in both) == [0, 2]
