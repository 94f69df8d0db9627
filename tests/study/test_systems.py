"""Clusters, containers and other systems. All but Linux's own behaviour is mocked."""

import errno
import fcntl
import sqlite3
import subprocess
import sys
from dataclasses import replace
from types import SimpleNamespace
from unittest.mock import Mock

import psutil
import pytest

from aircran import Answer, InputError, load
from aircran.io.locking import locked
from aircran.streams import Notices
from aircran.study import export_instances, memory, process, read_study, run_study
from aircran.study.store import writing
from support import small

WRITER = """
import sys
from aircran.study.store import writing
with writing(sys.argv[1]):
    print(flush=True), input()
"""
FORKER = """
import os, sys
hoard = b"x" * 100_000_000
if os.fork() == 0:
    own = b"y" * 50_000_000
    print(flush=True)
sys.stdin.read()
"""
PIPES = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}


def test_without_flock_a_writer_holds_a_study_just_while_it_lives(tmp_path, monkeypatch):
    monkeypatch.setattr(fcntl, "flock", Mock(side_effect=OSError(errno.ENOSYS, "not here")))
    (tmp_path / "results.lock").write_text("4242\nanother-host\n")  # as a release could leave it
    with subprocess.Popen([sys.executable, "-c", WRITER, tmp_path], **PIPES) as writer:
        writer.stdout.readline()
        with pytest.raises(InputError, match="another aircran"), writing(tmp_path):
            pass
        writer.kill()
    with writing(tmp_path) as store:
        assert store.instance_names() == []


def test_a_lock_excludes_its_own_process_too_and_can_be_taken_again(tmp_path):
    for _ in range(2):
        with locked(tmp_path / "a", 0), pytest.raises(TimeoutError), locked(tmp_path / "a", 0.06):
            pass


def test_a_disk_with_no_locks_at_all_is_named(tmp_path, monkeypatch):
    error = sqlite3.OperationalError("disk I/O error")
    error.sqlite_errorname = "SQLITE_IOERR_RDLOCK"
    monkeypatch.setattr(sqlite3, "connect", Mock(side_effect=error))
    with pytest.raises(InputError, match="its disk has no locks"), writing(tmp_path):
        pass
    (tmp_path / "results.sqlite").touch()
    with pytest.raises(InputError, match="its disk has no locks"):
        read_study(tmp_path)


def test_pages_that_a_fork_shares_count_once():
    with subprocess.Popen([sys.executable, "-c", FORKER], **PIPES) as parent:
        parent.stdout.readline()
        assert [memory.uses_over(parent.pid, mb * 1e6) for mb in (140, 200)] == [True, False]


@pytest.mark.parametrize(
    ("membership", "files", "variables", "expected"),
    [
        ("0::/", {"memory.max": "max"}, {"MEM_PER_NODE": "0"}, 2**40),
        ("0::/", {"memory.max": "1000"}, {}, 1000),
        ("0::/job/step", {"job/memory.max": "2000", "job/step/memory.max": "max"}, {}, 2000),
        ("5:cpu:/\n4:memory:/docker/id", {"memory/memory.limit_in_bytes": "3000"}, {}, 3000),
        ("", {}, {"MEM_PER_NODE": "4"}, 4 * 2**20),
        (None, {}, {"MEM_PER_CPU": "4", "CPUS_ON_NODE": "3"}, 12 * 2**20),
    ],
)
def test_the_memory_allowed_is_the_least_limit(
    tmp_path, monkeypatch, membership, files, variables, expected
):
    for name, text in (files | {"membership": membership}).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        if text is not None:
            (tmp_path / name).write_text(text and f"{text}\n")
    monkeypatch.setattr(memory, "MEMBERSHIPS", tmp_path / "membership")
    monkeypatch.setattr(memory, "GROUPS", tmp_path)
    monkeypatch.setattr(memory.os, "environ", {f"SLURM_{k}": v for k, v in variables.items()})
    monkeypatch.setattr(psutil, "virtual_memory", lambda: SimpleNamespace(total=2**40))
    assert memory.allowed() == expected


def test_a_batch_jobs_limit_holds_for_its_runs(lab, monkeypatch):
    monkeypatch.setenv("SLURM_MEM_PER_NODE", "10")
    assert run_study([small(0)], lab.methods("quiet"), lab.out).statuses == {"error": 1}


def test_on_windows_a_worker_and_its_guard_get_groups_of_their_own(monkeypatch):
    windows = Mock(CREATE_NEW_PROCESS_GROUP=0x200)
    monkeypatch.setattr(process, "subprocess", windows)
    monkeypatch.setattr(process, "threading", Mock())
    monkeypatch.setattr(process, "sys", Mock(platform="win32", path=[]))
    process.Process()
    assert [call.kwargs["creationflags"] for call in windows.Popen.call_args_list] == [0x200] * 2


def test_exported_names_differ_in_more_than_case(tmp_path):
    instances = [replace(small(i), name=name) for i, name in enumerate(["Lab", "lab", "hall"])]
    paths = export_instances(instances, tmp_path, "json")
    assert len({path.name.lower() for path in paths}) == 3
    assert [load(path).digest for path in paths] == [each.digest for each in instances]
    assert paths[2].name == "hall.json"


def test_what_several_processes_have_to_say_is_said_once(tmp_path, capfd):
    def method(instance, limits):
        Notices.say("this is slow")
        Notices.say("so is this")
        return Answer()

    Notices.say("this is slow")
    assert run_study([small(0), small(1)], method, tmp_path, jobs=2).statuses == {"unknown": 2}
    assert capfd.readouterr().err == "aircran: this is slow\naircran: so is this\n"
