"""Processes that start with a cold cache compile each kernel once between them."""

import sys
from collections.abc import Callable
from contextlib import ExitStack, suppress
from functools import partial
from pathlib import Path
from typing import Any

from filelock import FileLock
from numba.core.compiler_lock import global_compiler_lock
from numba.core.dispatcher import Dispatcher

PATIENCE_SECONDS = 300  # with a process that was suspended while it compiled, say


def share_compilation(package: str = __package__) -> None:
    """Let each kernel imported so far wait for a process that is compiling it, and load that.

    A kernel holds its lock while those that it calls take theirs. Calls have no cycles, so no two
    processes can wait for each other, and different kernels still compile side by side.
    """
    modules = [module for name, module in sys.modules.copy().items() if name.startswith(package)]
    kernels: set[Any] = {k for m in modules for k in vars(m).values() if isinstance(k, Dispatcher)}
    for kernel in kernels:
        if kernel.stats.cache_path and not isinstance(kernel.compile, partial):
            lock = FileLock(
                Path(kernel.stats.cache_path, f"{kernel.__module__}.{kernel.__name__}.lock")
            )
            kernel.compile = partial(_in_turn, kernel.compile, lock)


def _in_turn(load_or_compile: Callable[[Any], Any], lock: FileLock, signature: Any) -> Any:
    with global_compiler_lock, ExitStack() as held:  # always in this order, for threads' sake
        with suppress(OSError, NotImplementedError):  # a time-out, or a disk without locks
            held.enter_context(lock.acquire(PATIENCE_SECONDS))
        return load_or_compile(signature)
