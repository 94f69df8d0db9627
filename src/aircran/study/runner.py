"""Running a study."""

import itertools
import os
import threading
import time
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import FIRST_COMPLETED, Future, wait
from dataclasses import dataclass

from tqdm import tqdm

from ..arrays import number, whole
from ..errors import InputError
from ..io.writing import StrPath
from ..markup import one_line
from ..method import Limits
from ..progress import QUIET_SECONDS
from . import executors, memory
from .instances import Sources, instances_in
from .plan import Plan
from .reuse import Review
from .sources import Methods
from .store import Store, writing
from .task import Outcome, Task, failure

MAX_JOBS = 512
MEMORY_SHARE = 0.8  # for the runs; the rest is for this process and the system
COMMIT_SECONDS = 0.1  # between commits, each of which waits for the disk longer than a quick run
ATTEMPTS = 2  # at a run that is interrupted, before it is left unfinished


@dataclass(frozen=True)
class Tally:
    """How many runs a command asked for, how many were finished before, and how they ended.

    `notes` are sentences on runs that were hidden, made again, or reused from other versions.
    """

    runs: int
    reused: int
    statuses: dict[str, int]
    notes: tuple[str, ...] = ()

    def __str__(self) -> str:
        ends = ", ".join(f"{count} {status}" for status, count in sorted(self.statuses.items()))
        notes = (f"note: {one_line(note)}" for note in self.notes)
        return "\n".join([f"{self.runs} runs ({self.reused} reused): {ends}", *notes])


def run_study(
    instances: Sources,
    methods: Methods,
    out: StrPath,
    limits: Limits | None = None,
    *,
    seeds: int = 1,
    jobs: int = 1,
    scheduler: str | None = None,
    memory_gb: float | None = None,
    retry: bool = False,
    progress: bool = False,
    fresh: bool = False,
) -> Tally:
    """Run each method on each instance with `seeds` seeds, skipping what the folder already has.

    `instances` are suites, library names, files, folders, studies or Instance objects. `methods`
    are names or functions, in a list or in a dict by label. A run that was unavailable is always
    tried again, one that failed with `retry`, and every one with `fresh`.
    """
    if whole("jobs", jobs, 1) > MAX_JOBS:
        raise InputError(f"jobs is {jobs}; give at most {MAX_JOBS}, or use a scheduler")
    if memory_gb is None:
        memory_gb = float("inf") if scheduler else MEMORY_SHARE * memory.allowed() / 1e9 / jobs
    elif number("the memory limit", memory_gb) <= 0:
        raise InputError(f"the memory limit is {memory_gb:g}; give positive gigabytes")
    plan = Plan(methods, limits or Limits(), whole("seeds", seeds, 1))
    redo = {"unavailable", "error"} if retry else {"unavailable"}
    review = Review(redo, fresh)
    with writing(out) as store:
        listed = instances_in(instances, store)
        plan.enter(store, _bar(progress, iterable=listed, unit=" instances", delay=QUIET_SECONDS))
        review.examine(store, plan.runs(store))
        if review.reused < len(plan):
            place = executors.cluster(scheduler) if scheduler else executors.local(jobs)
            counts = {"total": len(plan), "initial": review.reused, "unit": "run"}
            with place as executor, _bar(progress, **counts) as bar:
                store.set_aside(review.outdated)  # at once, so that old and new never mix
                store.commit()
                try:
                    _work(plan.tasks(store, redo, memory_gb), executor, store, bar)
                finally:
                    store.commit()
        statuses = Counter(store.status(key) or "unfinished" for _, key in plan.runs(store))
    return Tally(len(plan), review.reused, dict(statuses), (*plan.notes(), *review.notes()))


def _bar(shown: bool, **options: object) -> tqdm:
    tqdm.set_lock(threading.RLock())  # its default is a semaphore, which is reported as leaked
    # In a log, a line now and then; on a terminal, a live bar.
    interval = 0.2 if os.isatty(2) else 10.0
    return tqdm(disable=not shown, mininterval=interval, smoothing=0, **options)


def _work(tasks: Iterator[Task], executor: executors.Executor, store: Store, bar: tqdm) -> None:
    """Keep a few tasks ahead of the workers, and store the results as they come."""
    running: dict[Future[Outcome | None], tuple[Task, int]] = {}  # with the attempt's number
    slots, counted, committed, failed = 0, -1.0, -1.0, 0
    while True:
        if time.monotonic() > counted + 1.0:
            slots, counted = executor.slots(), time.monotonic()
        for task in itertools.islice(tasks, max(2 * slots + 1 - len(running), 0)):
            running[executor.submit(task)] = task, 1
        if not running:
            return
        done, _ = wait(running, COMMIT_SECONDS, FIRST_COMPLETED)
        ended = len(done)
        for future in done:
            task, attempt = running.pop(future)
            if (outcome := _outcome(future, task, executor)) is not None:
                store.record(outcome)
                failed += outcome.status == "error"
            elif attempt < ATTEMPTS:
                running[executor.submit(task)] = task, attempt + 1
                ended -= 1
        if time.monotonic() > committed + COMMIT_SECONDS:
            store.commit()
            committed = time.monotonic()
        if failed or not slots:
            bar.set_postfix_str(
                f"{failed} failed" if slots else "waiting for workers", refresh=False
            )
        bar.update(ended)


def _outcome(
    future: Future[Outcome | None], task: Task, executor: executors.Executor
) -> Outcome | None:
    """None if the run was interrupted."""
    if future.cancelled():
        raise InputError("the scheduler dropped a run; run the same command to resume")
    if (error := future.exception()) is not None:
        executor.slots()  # raises if it is the cluster that failed, and not this run
        if isinstance(error, executor.interruptions):
            return None
        return failure(task, message=f"{type(error).__name__}: {error}")
    return future.result()
