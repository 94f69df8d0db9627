"""Ctrl-C, and the signals with which a batch system or a closed terminal ends a run."""

import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager


@contextmanager
def catching_ctrl_c(stop: Callable[[], object]) -> Iterator[None]:
    """Let a first Ctrl-C call `stop`. Only a second raises KeyboardInterrupt."""
    usual = signal.default_int_handler
    if not _in_main_thread() or signal.getsignal(signal.SIGINT) is not usual:
        yield
        return

    def interrupt(*_: object) -> None:
        stop()
        signal.signal(signal.SIGINT, usual)

    signal.signal(signal.SIGINT, interrupt)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, usual)


@contextmanager
def ending_as_ctrl_c() -> Iterator[None]:
    """Turn SIGTERM and SIGHUP into one Ctrl-C, which is all that outside solvers listen for.

    A thread does it, since Python runs no handler while a solver has the main thread. It needs
    Ctrl-C to be heard, also in a script's background job, which would ignore it.
    """
    if sys.platform == "win32" or not _in_main_thread():
        yield
        return
    endings = [s for s in (signal.SIGTERM, signal.SIGHUP) if signal.getsignal(s) is signal.SIG_DFL]
    reader, writer = os.pipe()
    os.set_blocking(writer, False)

    def relay() -> None:
        """Only the first signal counts: `timeout` sends two, and a second Ctrl-C would abort."""
        with os.fdopen(reader, "rb", buffering=0) as arrived:
            numbers = (byte[0] for byte in iter(lambda: arrived.read(1), b""))
            if next((n for n in numbers if n in (signal.SIGINT, *endings)), None) in endings:
                os.kill(os.getpid(), signal.SIGINT)
            arrived.readall()

    threading.Thread(target=relay, daemon=True).start()
    with ExitStack() as undo, ExitStack() as in_this_process:
        if signal.getsignal(signal.SIGINT) is signal.SIG_IGN:
            undo.callback(signal.signal, signal.SIGINT, signal.SIG_IGN)
            signal.signal(signal.SIGINT, signal.default_int_handler)
        in_this_process.callback(os.close, writer)
        in_this_process.callback(signal.set_wakeup_fd, signal.set_wakeup_fd(writer))
        for number in endings:
            in_this_process.callback(signal.signal, number, signal.signal(number, lambda *_: None))
        os.register_at_fork(after_in_child=in_this_process.close)  # a pool ends its own by SIGTERM
        yield


def _in_main_thread() -> bool:
    return threading.current_thread() is threading.main_thread()
