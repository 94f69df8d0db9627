"""The time that a method has left, and how it learns that it must stop."""

import threading
import time
from collections.abc import Callable
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait
from contextlib import AbstractContextManager
from contextvars import copy_context
from typing import TypeVar

import numpy as np

from aircran.arrays import Ints
from aircran.method import INTERRUPTED, TIME_LIMIT
from aircran.signals import catching_ctrl_c

Result = TypeVar("Result")


class Clock:
    """Starts when it is made, and expires at its limit or on Ctrl-C."""

    def __init__(self, time_limit: float) -> None:
        self._start = time.perf_counter()
        self._deadline = self._start + time_limit
        self._interrupted = threading.Event()

    def elapsed(self) -> float:
        return time.perf_counter() - self._start

    def remaining(self) -> float:
        if self._interrupted.is_set():
            return 0.0
        return max(0.0, self._deadline - time.perf_counter())

    def expired(self) -> bool:
        return time.perf_counter() >= self._deadline or self._interrupted.is_set()

    def reason(self) -> str:
        """Why it has expired."""
        return INTERRUPTED if self._interrupted.is_set() else TIME_LIMIT

    def interrupt(self) -> None:
        """Expire as on Ctrl-C, for a solver that has caught the signal itself."""
        self._interrupted.set()

    def interrupted(self) -> bool:
        return self._interrupted.is_set()

    def share(self, fraction: float) -> "Clock":
        """The same clock with a fraction of the remaining time."""
        part = Clock(fraction * self.remaining())
        part._start, part._interrupted = self._start, self._interrupted
        return part

    def catching_interrupts(self) -> AbstractContextManager[None]:
        """Let a first Ctrl-C expire the clock, so that the method returns what it has."""
        return catching_ctrl_c(self.interrupt)

    def watch(
        self, *tasks: Callable[[Ints], Result], meanwhile: Callable[[], None] = lambda: None
    ) -> list[Result]:
        """Run each task in a thread, and set the flag it is given once the clock expires.

        Compiled code can neither read the time nor see a signal, but it can poll `alarm[0]`.
        This thread calls `meanwhile` whenever it looks at the clock and finds a task running.
        """
        alarm = np.array([self.expired()], np.int64)
        with ThreadPoolExecutor(len(tasks)) as pool:
            # A thread sees the progress line only in a copy of this one's context.
            futures = [pool.submit(copy_context().run, task, alarm) for task in tasks]
            try:
                while not self.expired():
                    done, running = wait(futures, min(0.05, self.remaining()), FIRST_EXCEPTION)
                    if not running or any(future.exception() for future in done):
                        break
                    meanwhile()
            finally:
                alarm[0] = 1
        return [future.result() for future in futures]


class Stopwatch:
    """Adds up the time spent inside `with` blocks, such as the calls of an outside solver."""

    def __init__(self) -> None:
        self.seconds = self._entered = 0.0

    def __enter__(self) -> None:
        self._entered = time.perf_counter()

    def __exit__(self, *_: object) -> None:
        self.seconds += time.perf_counter() - self._entered
