"""Running a task in a process of its own, which is killed if it overruns or swells."""

import multiprocessing
import os
import re
import threading
import time
from collections.abc import Callable
from concurrent.futures import wait
from contextlib import suppress
from typing import Any

import loky
import psutil
from loky.process_executor import TerminatedWorkerError

from .task import Outcome, Task, failure, prepare_task, run_task, start_worker

GRACE_SECONDS, GRACE_SHARE = 3.0, 0.2  # beyond the time limit, for the answer and its check
PREPARE_SECONDS = 600.0
POLL_SECONDS = 0.05
IDLE_SECONDS = 300  # after which a process that a cluster's worker left behind ends
_ONE_THREAD = dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"
)

_starting = threading.Lock()
_local = threading.local()


class _LostError(Exception):
    """The process gave no answer."""


class Worker:
    """One process, started when it is needed and replaced when it is lost."""

    def __init__(self, cancelled: threading.Event) -> None:
        self._pool: Any = None
        self._pid = 0
        self._cancelled = cancelled

    def run(self, task: Task) -> Outcome:
        allowed = task.limits.time_limit * (1 + GRACE_SHARE) + GRACE_SECONDS
        began = None
        try:
            while True:
                self._start(task)
                began = time.perf_counter()
                outcome: Outcome | None = self._call(run_task, task, allowed)
                if outcome is not None:
                    return outcome
                began = None
                self._call(prepare_task, task, PREPARE_SECONDS)
        except _LostError as error:
            seconds = None if began is None else time.perf_counter() - began
            self.close()
            return failure(task, str(error), seconds)

    def close(self) -> None:
        if self._pool is not None:
            self._pool.shutdown(wait=True, kill_workers=True)
            self._pool = None

    def _start(self, task: Task) -> None:
        if self._pool is None:
            with _starting:
                self._pool = loky.ProcessPoolExecutor(
                    1,
                    timeout=IDLE_SECONDS,
                    initializer=start_worker,
                    initargs=(os.getpid(),),
                    env=_ONE_THREAD,
                )
                started = self._pool.submit(os.getpid)
            self._pid = self._result(started, task, PREPARE_SECONDS)

    def _call(self, function: Callable[[Task], Any], task: Task, seconds: float) -> Any:
        try:
            future = self._pool.submit(function, task)
        except TerminatedWorkerError:  # it died between runs, through no fault of this one
            self.close()
            return None
        result = self._result(future, task, seconds)
        if function is prepare_task:  # the pool replaces a process that has idled or grown
            self._pid = self._result(self._pool.submit(os.getpid), task, seconds)
        return result

    def _result(self, future: Any, task: Task, seconds: float) -> Any:
        deadline = time.perf_counter() + seconds
        while not wait([future], POLL_SECONDS).done:
            if self._cancelled.is_set():
                raise _LostError("cancelled")
            if time.perf_counter() > deadline:
                raise _LostError(f"killed after {seconds:.3g} s, well past its time limit")
            if self._memory_gb() > task.memory_gb:
                raise _LostError(f"killed for using over {task.memory_gb:.3g} GB of memory")
        error = future.exception()
        if isinstance(error, TerminatedWorkerError):
            code = re.search(r"\{(.+?)\}", str(error))
            raise _LostError(f"its process crashed: {code[1] if code else 'no exit code'}")
        if error is not None:
            raise _LostError(f"{type(error).__name__}: {error}")
        return future.result()

    def _memory_gb(self) -> float:
        with suppress(psutil.Error):
            process = psutil.Process(self._pid or None)
            family = [process, *process.children(recursive=True)] if self._pid else []
            return float(sum(each.memory_info().rss for each in family)) / 1e9
        return 0.0


def run_on_cluster(task: Task) -> Outcome:
    """What a thread of a Dask worker does with a task."""
    if not hasattr(_local, "worker"):
        multiprocessing.current_process().daemon = False  # Dask's are, and could start no process
        _local.worker = Worker(threading.Event())
    worker: Worker = _local.worker
    return worker.run(task)
