"""One run, and what happens to it inside a worker process."""

import os
import signal
import threading
import time
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from ..errors import UnavailableError
from ..instance import Instance
from ..io.native.documents import solution_document
from ..io.writing import to_json
from ..method import Limits
from ..solution import Solution
from ..solving import prepare, run_method
from .provenance import provenance


@dataclass(frozen=True)
class Task:
    key: str
    instance: Instance
    method: str  # as the user named it
    location: str  # the same, with a file's path made absolute
    version: str  # of a method in a file: the hash of its text
    limits: Limits
    memory_gb: float


class Outcome(NamedTuple):
    """Plain text, so that nothing a method made has to be unpickled outside its worker."""

    key: str
    status: str
    solution: str
    provenance: str


def outcome_of(key: str, solution: Solution, made_with: dict[str, Any] | None = None) -> Outcome:
    document = to_json(solution_document(solution))
    return Outcome(key, solution.status, document, to_json(made_with or provenance()))


def failure(task: Task, message: str, seconds: float | None = None) -> Outcome:
    name, digest = task.instance.name, task.instance.digest
    solution = Solution(
        name, task.method, "error", seconds=seconds, message=message, instance_hash=digest
    )
    return outcome_of(task.key, solution)


_prepared: set[tuple[str, str]] = set()


def start_worker(parent: int) -> None:
    """Leave Ctrl-C and standard output to the parent, and do not outlive it."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    os.dup2(2, 1)

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.2)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


def prepare_task(task: Task) -> None:
    with suppress(UnavailableError):  # the run itself will say so
        prepare(task.location)
    provenance()
    _prepared.add((task.location, task.version))


def run_task(task: Task) -> Outcome | None:
    """None if this process has yet to prepare the method, for which the run has no time."""
    if (task.location, task.version) not in _prepared:
        return None
    solution = run_method(task.instance, task.location, task.limits)
    return outcome_of(task.key, replace(solution, method=task.method))
