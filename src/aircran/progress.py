"""What long work tells on its way: a line for the terminal, and checkpoints of its answer."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from typing import Any

QUIET_SECONDS = 1.0  # before the line first appears, so that quick work shows nothing
REFRESH_SECONDS = 0.25
CHECKPOINT_SECONDS = 60.0
CHECKPOINT_SHARE = 0.1  # of a run, at most, since a large certificate is slow to build and check


class _Line:
    def __init__(self) -> None:
        self.due, self.drawn = time.monotonic() + QUIET_SECONDS, False

    def draw(self, text: str) -> None:
        with suppress(OSError):  # the terminal has closed, and the work must still be saved
            print(f"\r{text}\x1b[K", end="", file=sys.stderr, flush=True)
        self.due, self.drawn = time.monotonic() + REFRESH_SECONDS, True


_line: ContextVar[_Line | None] = ContextVar("line", default=None)


@contextmanager
def showing_progress() -> Iterator[None]:
    """Show what `progress` is told inside the block, if standard error is a terminal."""
    line = _Line() if sys.stderr.isatty() else None
    token = _line.set(line)
    try:
        yield
    finally:
        _line.reset(token)
        if line and line.drawn:
            line.draw("")


def progress(text: str) -> None:
    """Say how the work stands. It costs nearly nothing when nobody is watching."""
    if (line := _line.get()) and time.monotonic() >= line.due:
        line.draw(text)


class _Checkpoints:
    def __init__(self, keep: Callable[[Any], None], time_limit: float) -> None:
        self.keep, self.due = keep, time.monotonic() + CHECKPOINT_SECONDS
        self.last = time.monotonic() + (1 - CHECKPOINT_SHARE) * time_limit  # or it might overrun

    def take(self, present: Callable[[], object]) -> None:
        start = time.monotonic()
        try:
            self.keep(present())
        except Exception as error:  # a full disk, say, must not end the run
            with suppress(OSError):
                print(f"aircran: a checkpoint failed: {error}", file=sys.stderr)
        self.due = start + max(CHECKPOINT_SECONDS, (time.monotonic() - start) / CHECKPOINT_SHARE)


_checkpoints: ContextVar[_Checkpoints | None] = ContextVar("checkpoints", default=None)


@contextmanager
def keeping_checkpoints(keep: Callable[[Any], None], time_limit: float) -> Iterator[None]:
    """About once a minute, give `keep` the answer that `checkpoint` is offered inside the block."""
    token = _checkpoints.set(_Checkpoints(keep, time_limit))
    try:
        yield
    finally:
        _checkpoints.reset(token)


def checkpoint(present: Callable[[], object]) -> None:
    """Offer a function that builds the present Answer or Design. It is called only when due."""
    if (keeper := _checkpoints.get()) and keeper.due <= time.monotonic() < keeper.last:
        keeper.take(present)
