"""The inside of a worker's process: it reads tasks, and answers each with stages and an outcome."""

import faulthandler
import os
import pickle
import signal
from collections.abc import Callable
from dataclasses import replace
from functools import cache
from typing import Any, NamedTuple

from ..errors import InputError
from ..method import INTERRUPTED, Method
from ..solving import Stage, prepare, run_method
from ..streams import Notices
from ..tracebacks import describe, method_traceback
from .provenance import provenance
from .sources import MethodSource
from .task import Outcome, Task, failure, outcome_of
from .user_code import ImportLog


class Entered(NamedTuple):
    """A run has reached a stage. If the process dies there, this is what it was made with."""

    stage: Stage
    made_with: dict[str, Any]


Reply = Entered | str | Outcome | None  # text is a notice; None ends a run that was interrupted


def serve() -> None:
    """Leave Ctrl-C to the parent, and keep the pipes to it out of a method's reach."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    faulthandler.enable()
    tasks, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)

    def send(reply: Reply) -> None:
        replies.write(pickle.dumps(reply))  # in one piece, since any thread may give a notice
        replies.flush()

    Notices.relay = send
    server = _Server(send)
    while tasks.peek(1):
        send(server.perform(pickle.load(tasks)))


class _Server:
    """It is given methods of one home only, so every import is on their account."""

    def __init__(self, send: Callable[[Reply], None]) -> None:
        self._send = send
        self._imports: ImportLog | None = None
        self._methods: dict[tuple[str, str], Method] = {}

    def perform(self, task: Task) -> Outcome | None:
        try:
            method = self._method(task.method)
            solution = run_method(task.instance, method, task.limits, self._enter)
            if solution.stop == INTERRUPTED:
                return None
            solution = replace(solution, method=task.method.spec)
            return outcome_of(task.key, solution, self._made_with())
        except KeyboardInterrupt:
            return None
        except Exception as error:  # it cannot be imported, or its answer cannot be stored
            message = str(error) if isinstance(error, InputError) else describe(error)
            trace = method_traceback(error.__cause__ or error)
            return failure(task, self._made_with(), message=message, traceback=trace)

    def _method(self, source: MethodSource) -> Method:
        """It is imported once, as part of its preparation, whatever then happens to its file."""
        if self._imports is None and not source.is_built_in:
            self._imports = ImportLog(source)
        load = cache(source.load)
        deferred = Method(lambda *given: load().run(*given), prepare=lambda: prepare(load()))
        return self._methods.setdefault((source.spec, source.version), deferred)

    def _enter(self, stage: Stage) -> None:
        self._send(Entered(stage, self._made_with()))

    def _made_with(self) -> dict[str, Any]:
        return provenance() | ({"code": self._imports.record()} if self._imports else {})
