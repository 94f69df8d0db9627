"""Keeping what methods print away from results, and saying a thing once."""

import ctypes
import os
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, redirect_stdout, suppress
from functools import cache
from pathlib import Path


class Notices:
    """Sentences that the user should read once, however many workers have them to say."""

    relay: Callable[[str], None] | None = None  # in a worker, to the process that started it

    @staticmethod
    @cache
    def say(text: str) -> None:
        if Notices.relay:
            Notices.relay(text)
        else:
            print(f"aircran: {text}", file=sys.stderr, flush=True)


class _Shared:
    """A redirection for blocks that overlap in threads. The first in begins it, the last ends it.

    Each on its own would put back what it found, which may be the other's redirection.
    """

    def __init__(self, redirection: Callable[[], Iterator[None]]) -> None:
        self._redirection, self._held = contextmanager(redirection), ExitStack()
        self._lock, self._users = threading.Lock(), 0
        if sys.platform != "win32":
            os.register_at_fork(after_in_child=lambda: setattr(self, "_lock", threading.Lock()))

    @contextmanager
    def __call__(self) -> Iterator[None]:
        with self._lock:
            if not self._users:
                self._held.enter_context(self._redirection())
            self._users += 1
        try:
            yield
        finally:
            with self._lock:
                self._users -= 1
                if not self._users:
                    self._held.close()


@_Shared
def printing_to_stderr() -> Iterator[None]:
    """Send standard output to standard error, also that of C libraries and child processes."""
    with _redirected(1, 2), redirect_stdout(sys.stderr):
        yield


@_Shared
def silenced() -> Iterator[None]:
    """Discard both standard streams, for a solver that cannot be told to keep quiet."""
    with Path(os.devnull).open("wb") as null, _redirected(1, null.fileno()), _redirected(2, 1):
        yield


@contextmanager
def _redirected(descriptor: int, target: int) -> Iterator[None]:
    _flush()
    original = os.dup(descriptor)
    os.dup2(target, descriptor)
    try:
        yield
    finally:
        try:
            _flush()
        finally:
            os.dup2(original, descriptor)
            os.close(original)


def _flush() -> None:
    for stream in filter(None, (sys.stdout, sys.__stdout__)):
        stream.flush()
    with suppress(OSError):
        ctypes.CDLL("ucrtbase" if sys.platform == "win32" else None).fflush(None)
