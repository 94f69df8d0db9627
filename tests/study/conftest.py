import os

import pytest

from aircran import save
from aircran.study.provenance import provenance
from support import small

METHODS = """
import ctypes, os, pathlib, signal, subprocess, sys, time
import numpy as np
from aircran import Answer, Design

HERE = pathlib.Path(__file__).parent

def quiet(instance, limits):
    with open(HERE / "calls", "a") as log:
        log.write(f"{instance.name} {limits.seed}\\n")
    count = instance.antenna_count
    return Design(np.zeros(instance.device_count), np.zeros(count), np.ones(count))

def gated(instance, limits):
    # After six calls, it waits for the test to open the gate.
    log = HERE / "calls"
    while log.exists() and log.read_text().count("\\n") >= 6 and not (HERE / "open").exists():
        time.sleep(0.02)
    return quiet(instance, limits)

def one_thread(instance, limits):
    import threadpoolctl
    assert {pool["num_threads"] for pool in threadpoolctl.threadpool_info()} == {1}
    return quiet(instance, limits)

def flaky(instance, limits):
    assert (HERE / "mended").exists(), "not yet"
    return quiet(instance, limits)

def segfault(instance, limits):
    ctypes.string_at(0)

def leave(instance, limits):
    sys.exit(3)

def hang(instance, limits):
    time.sleep(600)

def hold_the_gil(instance, limits):
    child = subprocess.Popen(["sleep", "600"])
    (HERE / "pids").write_text(f"{os.getpid()} {child.pid}\\n")
    ctypes.PyDLL(None).sleep(600)

def interrupted(instance, limits, how="caught"):
    design = quiet(instance, limits)
    if (HERE / "mended").exists():
        return design
    if how == "signal":
        os.kill(os.getpid(), signal.SIGTERM)
    return Answer(design, stop="interrupted")

def swell(instance, limits):
    hoard = np.ones(60_000_000)
    time.sleep(600 + hoard[0])
"""


class Lab:
    """Three instance files and a file of well- and ill-behaved methods."""

    def __init__(self, folder):
        self.folder, self.out, self.instances = folder, folder / "study", folder / "mine"
        (folder / "m.py").write_text(METHODS)
        for seed in range(3):
            save(small(seed), self.instances / f"{seed}.json")

    def methods(self, *names):
        return [f"{self.folder / 'm.py'}:{name}" for name in names]

    def open_gate(self):
        (self.folder / "open").touch()

    def calls(self):
        log = self.folder / "calls"
        return log.read_text().splitlines() if log.exists() else []


@pytest.fixture
def lab(tmp_path):
    return Lab(tmp_path)


@pytest.fixture
def steady_commit(tmp_path, monkeypatch):
    """A stand-in for git, so that an edit or a commit during the tests is no change of version."""
    git = tmp_path / "bin/git"
    git.parent.mkdir()
    git.write_text("#!/bin/sh\necho steady\n")
    git.chmod(0o755)
    monkeypatch.setenv("PATH", str(git.parent), prepend=os.pathsep)
    provenance.cache_clear()
    yield
    provenance.cache_clear()
