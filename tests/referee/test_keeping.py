"""`solve --out` loses no result, and harms no file."""

import json
import signal
import subprocess
import sys
from types import SimpleNamespace

import pytest

from aircran import check, load, load_solution, progress, save
from support import small, wait_until

NAME = "tiny-k2-r2-m2-c3-1"
METHODS = """
import multiprocessing, os, signal, time
from pathlib import Path
from aircran import Answer, Design
from aircran.progress import checkpoint

SILENT = Design([0, 0], [0] * 4, [1] * 4)

def quick(instance, limits):
    return SILENT

def endless(instance, limits):
    try:
        Path("began").touch()
        while True:
            time.sleep(0.01)
    except KeyboardInterrupt:
        time.sleep(0.2)  # for a second signal to arrive
        return Answer(SILENT, stop="interrupted")

def late(instance, limits):
    def trace():  # which is read while the answer is judged
        os.kill(os.getpid(), signal.SIGTERM)
        time.sleep(0.5)
        yield from ()
    return Answer(SILENT, trace=trace())

def pooled(instance, limits):
    forking = multiprocessing.get_context("fork")
    began = forking.Event()
    child = forking.Process(target=lambda: (began.set(), time.sleep(60)))
    child.start(); began.wait(30); child.terminate(); child.join(30)
    return Answer(SILENT, stop=str(child.exitcode))

def crashing(instance, limits):
    checkpoint(lambda: Answer(SILENT, 0.01))
    checkpoint(lambda: Answer(SILENT, 99.0))
    1 / 0
"""


@pytest.fixture
def start(tmp_path):
    (tmp_path / "m.py").write_text(METHODS)
    started = []

    def solving(method, out="s.json", ctrl_c=signal.SIG_DFL, **options):
        command = [sys.executable, "-m", "aircran", "solve", NAME, "--method", f"m.py:{method}"]
        started.append(
            subprocess.Popen(
                [*command, "--out", out],
                cwd=tmp_path,
                preexec_fn=lambda: [
                    signal.signal(signal.SIGINT, ctrl_c),
                    signal.signal(signal.SIGHUP, signal.SIG_DFL),
                ],
                **options,
            )
        )
        return started[-1]

    yield solving
    for process in started:
        process.kill()
        process.wait()


@pytest.mark.parametrize(
    ("signals", "ctrl_c"),
    [
        ([signal.SIGINT], signal.SIG_DFL),
        ([signal.SIGHUP, signal.SIGTERM], signal.SIG_DFL),
        ([signal.SIGTERM], signal.SIG_IGN),
    ],
    ids=["ctrl-c", "twice", "background"],
)
def test_a_signal_keeps_the_result_though_its_reader_is_gone(start, tmp_path, signals, ctrl_c):
    process = start("endless", ctrl_c=ctrl_c, stdout=subprocess.PIPE)
    wait_until((tmp_path / "began").exists)
    process.stdout.close()
    for number in signals:
        process.send_signal(number)
    assert process.wait(60) == 0
    assert load_solution(tmp_path / "s.json").stop == "interrupted"


def test_a_signal_during_the_check_loses_nothing(start, tmp_path):
    assert start("late").wait(60) == 0
    assert load_solution(tmp_path / "s.json").mse == 2


def test_a_method_can_still_end_its_own_processes(start, tmp_path):
    assert start("pooled").wait(60) == 0
    assert load_solution(tmp_path / "s.json").stop == str(-signal.SIGTERM)


def test_the_last_checkpoint_that_passed_the_check_outlives_a_crash(cli, tmp_path, monkeypatch):
    monkeypatch.setattr(progress, "CHECKPOINT_SECONDS", 0)
    monkeypatch.setattr(progress, "CHECKPOINT_SHARE", 1 - 1e-9)
    (tmp_path / "m.py").write_text(METHODS)
    options = ["--method", f"{tmp_path}/m.py:crashing", "--time-limit", "inf"]
    result = cli("solve", NAME, *options, "--out", tmp_path / "s.json")
    kept = load_solution(tmp_path / "s.json")
    assert (result.code, "a checkpoint failed" in result.err) == (1, True)
    assert (kept.stop, kept.lower_bound, check(load(NAME), kept).ok) == ("checkpoint", 0.01, True)


@pytest.mark.parametrize(("cost", "times"), [(1, [60, 120, 180, 240]), (15, [60, 210])])
def test_checkpoints_take_a_small_share_of_a_run(monkeypatch, cost, times):
    now, taken = [0], []
    monkeypatch.setattr(progress, "time", SimpleNamespace(monotonic=lambda: now[0]))

    def present():
        now[0] += cost
        return now[0] - cost

    with progress.keeping_checkpoints(taken.append, 310):
        while now[0] < 310:
            progress.checkpoint(present)
            now[0] += 1
    assert taken == times


@pytest.mark.parametrize("out", ["file/s.json", "x" * 300, "/proc/s.json"])
def test_an_unwritable_out_is_refused_before_the_work(cli, tmp_path, out):
    (tmp_path / "file").touch()
    (tmp_path / "m.py").write_text("def f(instance, limits):\n    print('worked')")
    result = cli("solve", NAME, "--method", f"{tmp_path}/m.py:f", "--out", tmp_path / out)
    assert (result.code, "cannot be written" in result.err) == (2, True)
    assert "worked" not in result.err


@pytest.mark.parametrize("mode", ["a", "w"])
def test_a_log_behind_dev_stdout_is_added_to(start, tmp_path, mode):
    with (tmp_path / "log").open(mode) as log:
        print("earlier", file=log, flush=True)
        assert start("quick", "/dev/stdout", stdout=log).wait(60) == 0
    earlier, document, heading, *_ = (tmp_path / "log").read_text().splitlines()
    assert (earlier, json.loads(document)["mse"], NAME in heading) == ("earlier", 2, True)


@pytest.mark.parametrize("name", ["i.json", "i.npz"])
def test_a_replaced_file_keeps_its_mode(tmp_path, name):
    save(small(0), path := tmp_path / name)
    path.chmod(0o640)
    save(small(1), path)
    assert (path.stat().st_mode & 0o777, load(path).digest) == (0o640, small(1).digest)
