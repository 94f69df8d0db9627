import os
import signal
import sqlite3
import subprocess
import sys
from contextlib import closing
from dataclasses import replace

import psutil
import pytest

from aircran import InputError, Limits, load, save, solve
from aircran.study import isolation, read_study, run_study, score_solutions
from aircran.study.store import writing
from support import finished_runs, has_ended, small, wait_until


def test_runs_are_stored_with_design_trace_and_provenance(lab, monkeypatch):
    monkeypatch.setenv("OPENBLAS_NUM_THREADS", "2")
    tally = run_study([lab.instances], ["paper", *lab.methods("one_thread")], lab.out, jobs=2)
    assert (tally.runs, tally.statuses) == (6, {"feasible": 6})
    run = read_study(lab.out).runs[0]
    assert run.solution.mse == pytest.approx(solve(small(0), "paper").mse, rel=1e-9)
    assert run.solution.design is not None
    assert len(run.solution.trace) > 2
    assert run.limits["time_limit"] == 10
    assert {"numba", "aircran"} <= run.provenance["versions"].keys()


def test_only_what_changed_runs_again(lab):
    def new_runs(names, **options):
        before = len(lab.calls())
        run_study([lab.instances], lab.methods(*names), lab.out, **options)
        return len(lab.calls()) - before

    assert new_runs(["quiet"]) == 3
    assert new_runs(["one_thread", "quiet"]) == 3
    assert new_runs(["quiet", "one_thread"]) == 0
    assert new_runs(["quiet"], limits=Limits(time_limit=5)) == 3
    assert new_runs(["quiet"], seeds=2) == 3  # seed 0 with the first limits is still there
    save(replace(small(9), name=small(0).name), lab.instances / "0.json")
    assert new_runs(["quiet"]) == 1
    study = read_study(lab.out)
    assert all(
        r.solution.instance_hash == study.instances[r.solution.instance].digest for r in study.runs
    )
    with (lab.folder / "m.py").open("a") as file:
        file.write("# edited\n")
    assert new_runs(["quiet"]) == 3


def test_crashes_and_memory_become_results(lab):
    methods = lab.methods("segfault", "leave", "swell", "quiet")
    run_study([small(0)], methods, lab.out, Limits(time_limit=500), memory_gb=0.3, jobs=2)
    *failed, last = (run.solution for run in read_study(lab.out).runs)
    for solution, word in zip(failed, ["SIGSEGV", "SystemExit", "memory"], strict=True):
        assert (solution.status, word in solution.message) == ("error", True), solution
    assert last.status == "feasible"


def test_an_overrun_becomes_a_result(lab, monkeypatch):
    monkeypatch.setattr(isolation, "GRACE_SECONDS", 0.0)
    run_study([small(0)], lab.methods("hang"), lab.out, Limits(time_limit=0.1))
    solution = read_study(lab.out).runs[0].solution
    assert (solution.status, "time limit" in solution.message) == ("error", True)


def test_failures_are_shown_and_can_be_retried(cli, lab):
    command = ["run", lab.instances, "--methods", *lab.methods("flaky"), "--out", lab.out]
    result = cli(*command)
    assert (result.code, "not yet" in result.out) == (1, True)
    (lab.folder / "mended").touch()
    assert cli(*command).code == 1
    assert cli(*command, "--retry").code == 0


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_a_stopped_study_resumes_with_nothing_lost_or_doubled(cli, lab, stop):
    words = [
        "run",
        lab.instances,
        "--methods",
        *lab.methods("gated"),
        "--seeds",
        "8",
        "--out",
        lab.out,
    ]
    process = subprocess.Popen(
        [sys.executable, "-m", "aircran", *words],
        stderr=subprocess.PIPE,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    wait_until(lambda: finished_runs(lab.out) >= 3)
    assert "another aircran is writing" in cli(*words).err
    family = psutil.Process(process.pid).children(recursive=True)
    (os.killpg if stop == signal.SIGINT else os.kill)(process.pid, stop)
    errors = process.communicate(timeout=60)[1]
    assert b"Traceback" not in errors
    assert (b"resumes the study" in errors) == (stop != signal.SIGKILL)
    wait_until(lambda: all(has_ended(each.pid) for each in family))

    done, calls = finished_runs(lab.out), len(lab.calls())
    assert 3 <= done <= 6
    lab.open_gate()
    assert cli(*words).code == 0
    assert len(lab.calls()) - calls == 24 - done
    assert len({(r.solution.instance, r.seed) for r in read_study(lab.out).runs}) == 24


def test_a_full_disk_is_a_clear_error_and_keeps_what_was_stored(lab, monkeypatch):
    run_study([small(0)], lab.methods("quiet"), lab.out)
    connect = sqlite3.connect

    def cramped(*args, **options):
        db = connect(*args, **options)
        db.execute("PRAGMA max_page_count = 1")  # no more than it has
        return db

    with monkeypatch.context() as patch:
        patch.setattr(sqlite3, "connect", cramped)
        with pytest.raises(InputError, match="disk is full"):
            run_study(["paper"], ["paper"], lab.out)
    assert len(read_study(lab.out).runs) == 1


def test_a_newer_or_foreign_store_is_refused(lab):
    with writing(lab.out), closing(sqlite3.connect(lab.out / "results.sqlite")) as db:
        db.execute("PRAGMA user_version = 2")
    with pytest.raises(InputError, match="upgrade"):
        read_study(lab.out)
    (lab.out / "results.sqlite").write_text("something else entirely")
    with pytest.raises(InputError, match="not a database"):
        read_study(lab.out)


@pytest.mark.parametrize("text", [b'"instance_hash"', b'"bandwidth_hz"', b"CREATE TABLE plan"])
@pytest.mark.parametrize("byte", [b"\xff", b"}"])
def test_one_bad_byte_in_a_store_is_a_clear_error(lab, text, byte):
    score_solutions([solve(load("tiny-k2-r2-m2-c3-1"), "paper")], lab.out)
    file = lab.out / "results.sqlite"
    file.write_bytes(file.read_bytes().replace(text, byte + text[1:]))
    with pytest.raises(InputError, match=r"results\.sqlite: .*another folder"):
        read_study(lab.out)


def test_bad_requests_are_refused_before_anything_runs(lab):
    for instances, methods, words in (
        ([small(0), replace(small(1), name=small(0).name)], lab.methods("quiet"), "two different"),
        ([small(0), "nowhere.json"], lab.methods("quiet"), "no such file"),
        ([small(0)], [*lab.methods("quiet"), "nonsense"], "unknown method"),
    ):
        with pytest.raises(InputError, match=words):
            run_study(instances, methods, lab.out)
    assert lab.calls() == []


def test_outside_solutions_are_judged_by_the_checker(lab):
    good = replace(solve(load("tiny-k2-r2-m2-c3-1"), "paper"), method="theirs")
    cheat = replace(good, design=replace(good.design, bits=[9] * 4))
    score_solutions([replace(good, mse=1e-9), cheat], lab.out)
    first, second = (run.solution for run in read_study(lab.out).runs)
    assert (first.mse, second.status) == (good.mse, "error")
    with pytest.raises(InputError, match="neither in the study"):
        score_solutions([solve(small(0), "paper")], lab.out)


def test_two_methods_each_import_the_module_beside_them(tmp_path):
    specs = []
    for count, name in enumerate("ab", 1):
        (tmp_path / name).mkdir()
        (tmp_path / name / "own_model.py").write_text(f"STEPS = {count}")
        (tmp_path / name / "net.py").write_text(
            "from aircran import Answer\nfrom own_model import STEPS\n"
            "def f(instance, limits, x=0): return Answer(iterations=STEPS)"
        )
        specs.append(f"{name}={tmp_path / name}/net.py:f[x=1]")
    assert [solve(small(0), spec).iterations for spec in specs] == [1, 2]
    run_study([small(0)], specs, tmp_path / "study")
    assert [run.solution.iterations for run in read_study(tmp_path / "study").runs] == [1, 2]
