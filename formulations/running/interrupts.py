"""Ctrl-C around outside solvers that put their own handler in the place of Python's.

Left alone, such a solver stops in a process that ignores Ctrl-C, as a study's workers do, and
loses a signal that arrives after its last look at it.
"""

import signal
import sys
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from typing import TypeVar

from .clock import Clock

Result = TypeVar("Result")

GRACE_SECONDS = 0.5  # for a task to see its clock and end by itself


def ctrl_c_is_ignored() -> bool:
    return signal.getsignal(signal.SIGINT) is signal.SIG_IGN


def in_main_thread() -> bool:
    return threading.current_thread() is threading.main_thread()


def shielded(task: Callable[[], Result], clock: Clock) -> Result:
    """Run a task in a thread, while this one sees every Ctrl-C first and expires the clock.

    A signal that the main thread is waiting for is given to it, and to no solver's handler. Off
    the main thread, and on Windows, the task runs as it is.
    """
    if sys.platform == "win32" or not in_main_thread():
        return task()
    finished = signal.SIGURG  # wakes this thread, and is harmless if it comes too late
    awaited, this_thread = {signal.SIGINT, finished}, threading.get_ident()
    # Without a handler, macOS discards it before `sigwait` can see it.
    handler = signal.signal(finished, lambda *_: None)
    mask = signal.pthread_sigmask(signal.SIG_BLOCK, awaited)  # the new thread inherits it
    try:
        with ThreadPoolExecutor(1) as pool:
            future = pool.submit(task)
            future.add_done_callback(lambda _: signal.pthread_kill(this_thread, finished))
            while not future.done():
                if signal.sigwait(awaited) == signal.SIGINT and not ctrl_c_is_ignored():
                    clock.interrupt()
                    wait([future], GRACE_SECONDS)
                    _pass_on_ctrl_c()
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, mask)
        signal.signal(finished, handler or signal.SIG_DFL)
    return future.result()


def _pass_on_ctrl_c() -> None:
    """To the handler in force: that of a solver that is still at work, or else Python's."""
    signal.pthread_sigmask(signal.SIG_UNBLOCK, {signal.SIGINT})
    signal.raise_signal(signal.SIGINT)
    signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
