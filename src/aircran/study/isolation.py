"""Running a task in a process of its own, which is killed if it overruns or swells."""

import threading
import time
from queue import Empty
from typing import Any

from ..solving import Stage
from ..streams import Notices
from .process import EndedError, Process
from .serving import Entered
from .task import Outcome, Task, failure

GRACE_SECONDS, GRACE_SHARE = 3.0, 0.2  # beyond the time limit; the check gets as long as the run
PREPARE_SECONDS = 900.0
POLL_SECONDS = 0.05
IDLE_SECONDS = 300  # after which a cluster's worker ends its processes
MAX_PROCESSES = 8  # that one worker keeps; only one of them runs at a time
_STOP_SIGNALS = ("SIGINT", "SIGTERM", "SIGHUP")  # sent by a person or a batch system

_OVERRUNS: dict[Stage, str] = {
    "preparation": "killed after {:.3g} s of imports and preparation",
    "run": "killed after {:.3g} s, well past its time limit",
    "check": "killed after {:.3g} s of checking its answer, which came in time",
}

_local = threading.local()


class _Course:
    """The stages that a run has been through, by this process's clock."""

    def __init__(self) -> None:
        self.stage: Stage = "preparation"
        self.made_with: dict[str, Any] | None = None
        self._began = time.perf_counter()
        self._took: dict[Stage, float] = {}

    def enter(self, entered: Entered) -> None:
        self._took[self.stage] = self.elapsed()
        self.stage, self.made_with, self._began = *entered, time.perf_counter()

    def elapsed(self) -> float:
        return time.perf_counter() - self._began

    def seconds_in(self, stage: Stage) -> float | None:
        return self.elapsed() if stage == self.stage else self._took.get(stage)


class Worker:
    """Runs one task at a time, in processes that are started when needed and replaced when lost.

    Each file or package of methods has its own process. Otherwise two methods with a `utils.py`
    each would both get the one that was imported first.
    """

    def __init__(self, cancelled: threading.Event) -> None:
        self._processes: dict[str, tuple[str, Process]] = {}  # by home, with its command
        self._cancelled = cancelled
        # Why a method could not be prepared, by command and method. Each try may take 15 minutes.
        self._unprepared: dict[tuple[str, str], str] = {}

    def run(self, task: Task) -> Outcome | None:
        """None if the run was interrupted, and so says nothing about the method."""
        if reason := self._unprepared.get((task.command, task.method.name)):
            return failure(task, message=f"not tried, since an earlier run was {reason}")
        process, course = self._process(task), _Course()
        process.send(task)
        trouble = None
        while not (trouble or self._cancelled.is_set()):
            try:
                reply = process.receive(POLL_SECONDS)
            except Empty:
                trouble = _trouble(task, process, course)
            except EndedError as ended:
                if str(ended) in _STOP_SIGNALS:
                    break
                trouble = f"its process crashed: {ended}"
            else:
                if isinstance(reply, str):
                    Notices.say(reply)
                elif isinstance(reply, Entered):
                    course.enter(reply)
                else:
                    return reply
        seconds = course.seconds_in("run")
        if trouble and course.stage == "preparation" and course.elapsed() > PREPARE_SECONDS:
            self._unprepared[task.command, task.method.name] = trouble
        self._end(task.method.home)
        return (
            failure(task, course.made_with, message=trouble, seconds=seconds) if trouble else None
        )

    def close(self) -> None:
        for home in [*self._processes]:
            self._end(home)

    def _process(self, task: Task) -> Process:
        home = task.method.home
        command = "" if task.method.is_built_in else task.command
        if home in self._processes:
            started_for, process = self._processes[home]
            if started_for == command and process.alive:
                return process
            self._end(home)
        elif len(self._processes) == MAX_PROCESSES:
            self._end([*self._processes][-1])  # methods take turns, so the newest is needed last
        self._processes[home] = command, Process()
        return self._processes[home][1]

    def _end(self, home: str) -> None:
        self._processes.pop(home)[1].close()


def _trouble(task: Task, process: Process, course: _Course) -> str | None:
    """Why a process must be killed, if it must."""
    allowed = task.limits.time_limit * (1 + GRACE_SHARE) + GRACE_SECONDS
    allowed = PREPARE_SECONDS if course.stage == "preparation" else allowed
    if course.elapsed() > allowed:
        return _OVERRUNS[course.stage].format(allowed)
    if process.uses_over(task.memory_gb):
        return f"killed for using over {task.memory_gb:.3g} GB of memory"
    return None


def run_on_cluster(task: Task) -> Outcome | None:
    """What a thread of a Dask worker does with a task."""
    if hasattr(_local, "worker"):
        _local.idling.cancel()
        _local.idling.join()
    else:
        _local.worker = Worker(threading.Event())
    worker: Worker = _local.worker
    try:
        return worker.run(task)
    finally:
        _local.idling = threading.Timer(IDLE_SECONDS, worker.close)
        _local.idling.daemon = True
        _local.idling.start()
