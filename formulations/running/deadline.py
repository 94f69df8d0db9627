"""A hard end for work that does not look at the clock, or not often enough.

Pyomo and CVXPY cannot be stopped while they build a model, and on a large one SCIP and SCS go on
for many seconds past their own time limits.
"""

import ctypes
import math
import os
import signal
import sys
import traceback
from collections.abc import Callable
from contextlib import suppress
from multiprocessing import Pipe
from multiprocessing.connection import Connection
from typing import NoReturn, TypeVar

import psutil

from .clock import Clock
from .interrupts import ctrl_c_is_ignored

Result = TypeVar("Result")

POLL_SECONDS = 0.05
# Past the time limit. A report allows 10% and a second, of which the rest is left for the kill.
GRACE_SHARE, GRACE_SECONDS = 0.08, 0.7
_PR_SET_PDEATHSIG = 1  # asks Linux for a signal when the parent ends


class OverrunError(RuntimeError):
    """A task was killed, since it went on after its clock had expired."""


def by_the_deadline(task: Callable[[], Result], clock: Clock) -> Result:
    """Run a task in a copy of this process, which is killed if it outlasts the clock.

    Only its result or its exception comes back. A program that it starts gets Ctrl-C at the limit,
    and is killed with it. Without a time limit the task runs as it is, and so it does outside
    Linux, where a process with numerical libraries cannot be forked safely.
    """
    limit = clock.elapsed() + clock.remaining()  # now, since after Ctrl-C no time remains
    if sys.platform != "linux" or limit == math.inf:
        return task()
    sys.stdout.flush()  # or both processes would write what is in the buffer
    receiver, sender = Pipe(duplex=False)
    parent = os.getpid()
    if (child := _fork(clock)) == 0:
        receiver.close()
        _perform(task, sender, parent)
    try:
        sender.close()
        _await_reply(child, receiver, clock, limit)
        result: Result | Exception = receiver.recv()
    except EOFError:
        raise RuntimeError("the solver's process crashed, or ran out of memory") from None
    finally:
        _signal_programs(child, signal.SIGKILL)
        os.kill(child, signal.SIGKILL)
        os.waitpid(child, 0)
        receiver.close()
    if isinstance(result, Exception):
        raise result
    return result


def _fork(clock: Clock) -> int:
    """Ctrl-C is held back meanwhile: Python drops one that comes before the child is ready."""
    mask = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        if (child := os.fork()) == 0 and not ctrl_c_is_ignored():
            # It may come twice, from the terminal and from the parent.
            signal.signal(signal.SIGINT, lambda *_: clock.interrupt())
            mask.discard(signal.SIGINT)
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, mask)
    return child


def _perform(task: Callable[[], object], sender: Connection, parent: int) -> NoReturn:
    try:
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, ctypes.c_ulong(signal.SIGKILL))
        if os.getppid() != parent:  # it has ended already
            os._exit(0)
        # A batch system sends these to every process. The parent decides what they mean.
        for ending in (signal.SIGTERM, signal.SIGHUP):
            signal.signal(ending, signal.SIG_IGN)
        sender.send(task())
    except Exception as error:
        error.add_note(traceback.format_exc())  # a traceback is not pickled
        sender.send(error)
    finally:
        os._exit(0)


def _await_reply(child: int, receiver: Connection, clock: Clock, limit: float) -> None:
    while not clock.expired():
        if receiver.poll(min(POLL_SECONDS, clock.remaining())):
            return
    if clock.interrupted():
        os.kill(child, signal.SIGINT)
    else:  # a terminal's Ctrl-C has reached them, and at a second one they would write no answer
        _signal_programs(child, signal.SIGINT)
    if not receiver.poll(GRACE_SHARE * limit + GRACE_SECONDS * min(limit, 1.0)):
        raise OverrunError


def _signal_programs(child: int, number: int) -> None:
    for program in psutil.Process(child).children(recursive=True):
        with suppress(psutil.Error):
            program.send_signal(number)
