"""What we add to Numba: groups of arrays, a cache, and a second process that helps to compile."""

import copy
import errno
import os
import runpy
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

import numba
import numpy as np
import pytest

from aircran.formulations.compiled import Group, lean_kernel
from aircran.streams import Notices

PAIR = np.dtype([("count", "i8"), ("value", "c16")])
KERNELS = """
import pathlib, time
from aircran.formulations.compiled import kernel
from aircran.formulations.compiled.sharing import helped_by

DONE = pathlib.Path(__file__).with_name("done")

@kernel
def early(x):
    return x + 1

@kernel
def late(x):
    return 2 * x

def aside():
    late(1)
    DONE.touch()

def main():
    with helped_by(aside):
        early(1)
        while not DONE.exists():
            time.sleep(0.05)
        print(late(4), early.stats.cache_misses.total(), late.stats.cache_misses.total())
"""


@dataclass(frozen=True)
class Inner(Group):
    cube: np.ndarray
    scale: float


@dataclass(frozen=True)
class Outer(Group):
    row: int
    inner: Inner
    pairs: np.ndarray
    out: np.ndarray


@lean_kernel
def weighted(group, column):
    return group.inner.scale * group.inner.cube[group.row][column, -1]


@lean_kernel
def fill(group):
    for i in range(len(group.out)):
        group.out[i] = weighted(group, i) + group.pairs[i].value * weighted(group, 0)


def outer():
    rng, pairs = np.random.default_rng(0), np.zeros(3, PAIR)
    pairs["value"] = rng.random(3) * 1j
    return Outer(1, Inner(rng.random((2, 3, 4)), 0.7), pairs, np.zeros(3, complex))


def test_a_kernel_reads_and_writes_a_group_as_python_does():
    group = outer()
    fill(group)
    last = 0.7 * group.inner.cube[1, :, -1]
    assert group.out == pytest.approx(last + group.pairs["value"] * last[0])
    assert weighted(group, 2) == pytest.approx(last[2])  # a callee can be called from Python too


def test_a_copy_of_a_group_has_memory_of_its_own():
    group = outer()
    twin = copy.deepcopy(group)
    fill(twin)
    assert twin.out.all()
    assert not group.out.any()


def test_a_group_refuses_an_array_that_a_kernel_would_misread():
    with pytest.raises(ValueError, match="contiguous"):
        Inner(np.zeros((2, 3, 4)).T, 1.0)


def test_a_second_process_compiles_what_the_first_needs_later(tmp_path):
    (tmp_path / "two_kernels.py").write_text(KERNELS)
    env = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path), "NUMBA_NUM_THREADS": "2"}
    command = [sys.executable, "-c", "import two_kernels; two_kernels.main()"]
    output = subprocess.check_output(command, cwd=tmp_path, env=env, text=True, timeout=300)
    assert output.split() == ["8", "1", "0"]


@pytest.fixture
def halved(tmp_path, monkeypatch):
    """Calls a kernel as a new process would, and tells whether it had to be compiled."""
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    source = tmp_path / "half.py"
    source.write_text(
        "from aircran.formulations.compiled import kernel\n@kernel\ndef half(x): return x / 2"
    )

    def call(x):
        monkeypatch.setitem(sys.modules, "half", sys.modules[__name__])
        half = runpy.run_path(str(source), run_name="half")["half"]
        return half(x), bool(half.stats.cache_misses)

    yield call
    Notices.say.cache_clear()


@pytest.mark.parametrize(
    "damage",
    [lambda _: b"", lambda old: old[: len(old) // 2], lambda old: old.replace(b"ELF", b"ELK")],
    ids=["empty", "cut", "changed"],
)
def test_a_damaged_cache_is_compiled_again_once(halved, tmp_path, damage):
    assert [halved(3), halved(3)] == [(1.5, True), (1.5, False)]
    for file in tmp_path.rglob("*.nb?"):
        file.write_bytes(damage(file.read_bytes()))
    assert [halved(3), halved(3)] == [(1.5, True), (1.5, False)]


def test_a_full_disk_costs_no_result_and_revives_no_old_code(halved, monkeypatch, capsys):
    def full(path, content):
        path.write_text("")
        raise OSError(errno.ENOSPC, "No space left on device")

    halved(3)
    with monkeypatch.context() as patch:
        patch.setattr(numba, "__version__", "99.0")
        with monkeypatch.context() as disk:
            disk.setattr(Path, "write_bytes", full)
            assert [halved(3), halved(3j)] == [(1.5, True), (1.5j, True)]
        assert halved(3) == (1.5, True)
    assert halved(3) == (1.5, False)
    assert capsys.readouterr().err.count("is not kept: No space left on device") == 1
