"""A cache of machine code, and a word when it misses. Whatever befalls it costs only time."""

import hashlib
import inspect
import os
import pickle
import tempfile
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import llvmlite
import numba
import numpy as np
import platformdirs
from numba.core import event, serialize
from numba.core.caching import FunctionCache

from aircran.streams import Notices

from .dispatch import Kernel

_SHARED = Path(__file__).parent, Path(__file__).parent.with_name("kernels")
_REMEDY = "set NUMBA_CACHE_DIR to a writable folder to keep it"


def keep_code(kernel: Kernel) -> None:
    """Let a kernel use the cache, if there is anywhere to write."""
    if folder := _cache_folder(Path(inspect.getfile(kernel.py_func)).parent):
        users_setting, numba.config.CACHE_DIR = numba.config.CACHE_DIR, folder
        try:
            with suppress(RuntimeError):  # Numba has found nowhere after all
                kernel._cache = _Cache(kernel.py_func, folder)
        finally:
            numba.config.CACHE_DIR = users_setting


class _Cache(FunctionCache):  # type: ignore[misc]
    def __init__(self, function: Any, folder: str) -> None:
        super().__init__(function)
        sources = Path(folder).name, self._impl.locator.get_source_stamp()
        self._cache_file = _Entries(Path(self.cache_path, self._impl.filename_base), sources)

    def save_overload(self, signature: Any, result: Any) -> None:
        try:
            super().save_overload(signature, result)
        except OSError as error:
            Notices.say(f"the compiled code is not kept: {error.strerror}; {_REMEDY}")


class _Entries:
    """A file for each signature, processor and compiler, which begins with its own checksum.

    Numba's files have none, and its index can name one that still holds other code.
    """

    def __init__(self, stem: Path, sources: object) -> None:
        self._stem, self._sources = stem, repr(sources).encode()

    def load(self, key: object) -> Any:
        with suppress(OSError):
            checksum, _, content = self._path(key).read_bytes().partition(b"\n")
            if checksum == self._checksum(content):
                stored_key, code = pickle.loads(content)
                return code if stored_key == key else None
        return None

    def save(self, key: object, code: object) -> None:
        content = serialize.dumps((key, code))
        self._path(key).write_bytes(self._checksum(content) + b"\n" + content)

    def _path(self, key: object) -> Path:
        made_by = repr((key, numba.__version__, llvmlite.__version__, np.__version__))
        return Path(f"{self._stem}.{hashlib.sha256(made_by.encode()).hexdigest()[:16]}.nbc")

    def _checksum(self, content: bytes) -> bytes:
        return hashlib.sha256(self._sources + content).hexdigest().encode()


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
    """Says why a first run is slow."""

    def on_start(self, started: Any) -> None:
        if isinstance(kernel := started.data["dispatcher"], Kernel):
            when = "first run only" if kernel.stats.cache_path else _REMEDY
            Notices.say(f"compiling, about a minute ({when})")

    def on_end(self, ended: Any) -> None:
        """Nothing to add."""


event.register("numba:compile", _Announcer())
