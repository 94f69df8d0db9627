"""Where tasks run: on this machine, or on a Dask cluster."""

import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from queue import SimpleQueue
from typing import NamedTuple

from ..errors import InputError, UnavailableError
from .isolation import Worker, run_on_cluster
from .task import Outcome, Task

CONNECT_SECONDS = 10


class Executor(NamedTuple):
    submit: Callable[[Task], Future[Outcome]]
    slots: Callable[[], int]  # how many tasks can run at once, now


@contextmanager
def local(jobs: int) -> Iterator[Executor]:
    cancelled = threading.Event()
    workers = [Worker(cancelled) for _ in range(jobs)]
    idle: SimpleQueue[Worker] = SimpleQueue()
    for worker in workers:
        idle.put(worker)

    def run(task: Task) -> Outcome:
        worker = idle.get()
        try:
            return worker.run(task)
        finally:
            idle.put(worker)

    threads = ThreadPoolExecutor(jobs)
    try:
        yield Executor(lambda task: threads.submit(run, task), lambda: jobs)
    finally:
        cancelled.set()
        threads.shutdown(cancel_futures=True)
        for worker in workers:
            worker.close()


@contextmanager
def cluster(address: str) -> Iterator[Executor]:
    """The scheduler runs a task again elsewhere if its worker is lost."""
    try:
        from distributed import Client
    except ImportError:
        raise UnavailableError("a scheduler needs Dask; install the extra `cluster`") from None
    try:
        client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"{address}: no Dask scheduler answers ({error}); start one with `dask scheduler`"
        ) from None

    def slots() -> int:
        if client.status != "running":
            raise InputError(f"{address}: the scheduler is gone; run the same command to resume")
        return int(sum(client.nthreads().values()))

    with client:
        executor = client.get_executor(pure=False)
        yield Executor(lambda task: executor.submit(run_on_cluster, task), slots)
