"""Running a study."""

import itertools
import os
import threading
import time
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, wait
from dataclasses import dataclass

import psutil
from tqdm import tqdm

from ..arrays import number, whole
from ..errors import InputError
from ..instance import Instance
from ..io.writing import StrPath
from ..method import Limits
from . import executors
from .plan import Plan
from .store import Store, writing
from .task import Outcome, Task, failure

MAX_JOBS = 512


@dataclass(frozen=True)
class Tally:
    """How many runs a command asked for, how many were finished before, and how they ended."""

    runs: int
    reused: int
    statuses: dict[str, int]

    def __str__(self) -> str:
        ends = ", ".join(f"{count} {status}" for status, count in sorted(self.statuses.items()))
        return f"{self.runs} runs ({self.reused} reused): {ends}"


def run_study(
    instances: Iterable[StrPath | Instance],
    methods: Sequence[str],
    out: StrPath,
    limits: Limits | None = None,
    *,
    seeds: int = 1,
    jobs: int = 1,
    scheduler: str | None = None,
    memory_gb: float | None = None,
    retry: bool = False,
    progress: bool = False,
) -> Tally:
    """Run each method on each instance with `seeds` seeds, skipping what the folder already has.

    `instances` are suites, library names, files, folders or Instance objects. A run that was
    unavailable is always tried again, and one that failed with `retry`.
    """
    if whole("jobs", jobs, 1) > MAX_JOBS:
        raise InputError(f"jobs is {jobs}; give at most {MAX_JOBS}, or use a scheduler")
    if memory_gb is None:
        memory_gb = float("inf") if scheduler else 0.8 * psutil.virtual_memory().total / 1e9 / jobs
    elif number("the memory limit", memory_gb) <= 0:
        raise InputError(f"the memory limit is {memory_gb:g}; give positive gigabytes")
    plan = Plan(
        [methods] if isinstance(methods, str) else methods,
        limits or Limits(),
        whole("seeds", seeds, 1),
    )
    redo = {None, "unavailable", "error"} if retry else {None, "unavailable"}
    with writing(out) as store:
        plan.enter(store, [instances] if isinstance(instances, str | os.PathLike) else instances)
        before = Counter(plan.statuses(store))
        reused = before.total() - sum(before[status] for status in redo)
        if reused < before.total():
            place = executors.cluster(scheduler) if scheduler else executors.local(jobs)
            with place as executor, _bar(before.total(), reused, progress) as bar:
                _work(plan.tasks(store, redo, memory_gb), executor, store, bar)
        return Tally(before.total(), reused, dict(Counter(map(str, plan.statuses(store)))))


def _bar(total: int, done: int, shown: bool) -> tqdm:
    tqdm.set_lock(threading.RLock())  # its default is a semaphore, which is reported as leaked
    # In a log, a line now and then; on a terminal, a live bar.
    interval = 0.2 if os.isatty(2) else 10.0
    return tqdm(
        total=total, initial=done, unit="run", disable=not shown, mininterval=interval, smoothing=0
    )


def _work(tasks: Iterator[Task], executor: executors.Executor, store: Store, bar: tqdm) -> None:
    """Keep a few tasks ahead of the workers, and commit each result as it comes."""
    running: dict[Future[Outcome], Task] = {}
    slots, counted, failed = 0, -1.0, 0
    while True:
        if time.monotonic() > counted + 1.0:
            slots, counted = executor.slots(), time.monotonic()
        for task in itertools.islice(tasks, max(2 * slots + 1 - len(running), 0)):
            running[executor.submit(task)] = task
        if not running:
            return
        done, _ = wait(running, 1.0, FIRST_COMPLETED)
        for future in done:
            outcome = _outcome(future, running.pop(future), executor)
            store.record(outcome)
            failed += outcome.status == "error"
        store.commit()
        if failed or not slots:
            bar.set_postfix_str(
                f"{failed} failed" if slots else "waiting for workers", refresh=False
            )
        bar.update(len(done))


def _outcome(future: Future[Outcome], task: Task, executor: executors.Executor) -> Outcome:
    if future.cancelled():
        raise InputError("the scheduler dropped a run; run the same command to resume")
    if (error := future.exception()) is not None:
        executor.slots()  # raises if it is the cluster that failed, and not this run
        return failure(task, f"{type(error).__name__}: {error}")
    return future.result()
