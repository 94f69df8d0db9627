"""One line on a terminal that says how a long solve or check is going."""

import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

QUIET_SECONDS = 1.0  # before the line first appears, so that quick work shows nothing
REFRESH_SECONDS = 0.25


class _Line:
    def __init__(self) -> None:
        self.due, self.drawn = time.monotonic() + QUIET_SECONDS, False

    def draw(self, text: str) -> None:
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
