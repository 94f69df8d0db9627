"""A cache of machine code that survives edits and read-only installs, and a word when it misses."""

import hashlib
import inspect
import os
import sys
import tempfile
from functools import cache
from pathlib import Path
from typing import Any

import numba
import platformdirs
from numba.core import event

from .dispatch import Kernel

_SHARED = Path(__file__).parent, Path(__file__).parent.with_name("kernels")


def keep_code(kernel: Kernel) -> None:
    """Let a kernel use the cache, if there is anywhere to write."""
    if folder := _folder_of(kernel):
        users_setting, numba.config.CACHE_DIR = numba.config.CACHE_DIR, folder
        try:
            kernel.enable_caching()
        finally:
            numba.config.CACHE_DIR = users_setting


def _folder_of(kernel: Kernel) -> str:
    return _cache_folder(Path(inspect.getfile(kernel.py_func)).parent)


@cache
def _cache_folder(package: Path) -> str:
    """A writable folder named after the sources of a package and the shared ones, or "".

    Numba alone would keep a caller's old code when a function in another file changes.
    """
    sources = sorted({path for folder in (package, *_SHARED) for path in folder.glob("*.py")})
    digest = hashlib.sha256(b"".join(path.read_bytes() for path in sources))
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
        kernel = started.data["dispatcher"]
        if self.announced or not isinstance(kernel, Kernel):
            return
        self.announced = True
        kept = _folder_of(kernel)
        when = "first run only" if kept else "set NUMBA_CACHE_DIR to a writable folder to keep it"
        print(f"aircran: compiling, about a minute ({when})", file=sys.stderr, flush=True)

    def on_end(self, ended: Any) -> None:
        """Nothing to add."""


event.register("numba:compile", _Announcer())
