"""Processes that start with a cold cache compile each kernel once between them."""

import subprocess
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import Any

import numba
from numba.core import event
from numba.core.compiler_lock import global_compiler_lock
from numba.core.dispatcher import Dispatcher

from aircran.io.locking import locked

PATIENCE_SECONDS = 300  # with a process that was suspended while it compiled, say


def share_compilation(package: str = __package__.rpartition(".")[0]) -> None:
    """Let each kernel imported so far wait for a process that is compiling it, and load that.

    Each kernel has a lock of its own, so different ones still compile side by side.
    """
    modules = [module for name, module in sys.modules.copy().items() if name.startswith(package)]
    kernels: set[Any] = {k for m in modules for k in vars(m).values() if isinstance(k, Dispatcher)}
    for kernel in kernels:
        if kernel.stats.cache_path and not isinstance(kernel.compile, partial):
            lock = Path(kernel.stats.cache_path, f"{kernel.__module__}.{kernel.__name__}.lock")
            kernel.compile = partial(_in_turn, kernel.compile, lock)


def _in_turn(load_or_compile: Callable[[Any], Any], lock: Path, signature: Any) -> Any:
    with global_compiler_lock, ExitStack() as held:  # always in this order, for threads' sake
        with suppress(OSError):  # a time-out, or a disk without locks
            held.enter_context(locked(lock, PATIENCE_SECONDS))
        return load_or_compile(signature)


@contextmanager
def helped_by(task: Callable[[], None]) -> Iterator[None]:
    """If anything has to be compiled inside the block, a second process runs the task meanwhile.

    It fills the cache and nothing else, so its failure only costs time. It ends with the block.
    """
    helper = _Helper(task)
    try:
        with event.install_listener("numba:compile", helper):
            yield
    finally:
        if helper.process:
            helper.process.kill()
            helper.process.wait()


class _Helper(event.Listener):  # type: ignore[misc]
    def __init__(self, task: Callable[[], None]) -> None:
        self.process: subprocess.Popen[bytes] | None = None
        self._script = (
            "import sys; sys.path[:] = sys.argv[1:];"
            f"from {task.__module__} import {task.__name__} as task;"
            f"from {__name__} import share_compilation; share_compilation(); task()"
        )
        is_python = sys.executable and not hasattr(sys, "frozen")
        self._wanted = bool(is_python) and numba.config.NUMBA_NUM_THREADS > 1

    def on_start(self, started: Any) -> None:
        if self._wanted and started.data["dispatcher"].stats.cache_path:
            self._wanted, quiet = False, subprocess.DEVNULL
            command = [sys.executable, "-c", self._script, *map(str, sys.path)]
            with suppress(OSError):
                self.process = subprocess.Popen(command, stdin=quiet, stdout=quiet, stderr=quiet)

    def on_end(self, ended: Any) -> None:
        """Nothing to add."""
