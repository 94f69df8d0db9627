"""Compiling with Numba: a cache that survives edits and read-only installs, and a warning."""

import hashlib
import inspect
import os
import sys
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import platformdirs
from numba.core import event

Function = TypeVar("Function", bound=Callable[..., Any])

# Sums may be reordered and fused, but infinities and NaN keep their meaning.
_FAST_MATH = {"reassoc", "contract", "nsz", "arcp"}


def kernel(function: Function) -> Function:
    """Compile a function at its first call, and keep the machine code for later processes."""
    return _compile(function)


def lean_kernel(function: Function) -> Function:
    """A kernel that allocates nothing, and so is spared the counting of references to arrays."""
    return _compile(function, _nrt=False)


def inlined_kernel(function: Function) -> Function:
    """A lean kernel for an inner loop. Inlining every kernel would triple the compile time."""
    return _compile(function, _nrt=False, forceinline=True)


def inner_kernel(function: Function) -> Function:
    """A lean kernel that only other kernels may call. With no way in from Python, which would
    crash, it compiles several times as fast."""
    return _compile(function, _nrt=False, no_cpython_wrapper=True)


def pasted_kernel(function: Function) -> Function:
    """A part of one kernel, pasted into it, since each level of calls compiles all below again."""
    return _compile(function, _nrt=False, inline="always")


def _compile(function: Function, **options: bool | str) -> Function:
    folder = _cache_folder(Path(inspect.getfile(function)).parent)
    # Options left unsaid would be inherited from whichever kernel calls this one first.
    options = {
        "_nrt": True,
        "forceinline": False,
        "nogil": True,
        "no_cfunc_wrapper": True,
        "no_cpython_wrapper": False,
    } | options
    options["cache"] = bool(folder)
    users_setting, numba.config.CACHE_DIR = numba.config.CACHE_DIR, folder
    try:
        compiled = numba.njit(function, fastmath=_FAST_MATH, error_model="numpy", **options)
    finally:
        numba.config.CACHE_DIR = users_setting
    return cast("Function", compiled)


@cache
def _cache_folder(package: Path) -> str:
    """A writable folder named after the sources of a package and of the shared kernels.

    Numba alone would keep a caller's old code when a function in another file changes.
    """
    sources = sorted({*package.glob("*.py"), *Path(__file__).with_name("kernels").glob("*.py")})
    digest = hashlib.sha256(b"".join(path.read_bytes() for path in (Path(__file__), *sources)))
    root = os.environ.get("NUMBA_CACHE_DIR") or platformdirs.user_cache_dir("aircran")
    folder = Path(root, f"{package.name}-{digest.hexdigest()[:12]}")
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return ""
    return str(folder)


class _Announcer(event.Listener):  # type: ignore[misc]
    """Says once why a first run is slow."""

    announced = False

    def on_start(self, started: Any) -> None:
        function = started.data["dispatcher"].py_func
        if self.announced or not function.__module__.startswith(__package__):
            return
        self.announced = True
        kept = _cache_folder(Path(inspect.getfile(function)).parent)
        when = "first run only" if kept else "set NUMBA_CACHE_DIR to a writable folder to keep it"
        print(f"aircran: compiling, a minute or two ({when})", file=sys.stderr, flush=True)

    def on_end(self, ended: Any) -> None:
        """Nothing to add."""


event.register("numba:compile", _Announcer())
