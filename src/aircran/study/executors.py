"""Where tasks run: on this machine, or on a Dask cluster."""

import json
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager, suppress
from pathlib import Path
from queue import SimpleQueue
from typing import NamedTuple

from ..errors import InputError, UnavailableError
from .isolation import Worker, run_on_cluster
from .task import Outcome, Task

CONNECT_SECONDS = 10
SCHEDULER_FILE_SECONDS = 60  # for a scheduler that was started a moment ago


class Executor(NamedTuple):
    submit: Callable[[Task], Future[Outcome | None]]  # None for a run that was interrupted
    slots: Callable[[], int]  # how many tasks can run at once, now
    interruptions: tuple[type[Exception], ...] = ()  # errors that mean the same as None


@contextmanager
def local(jobs: int) -> Iterator[Executor]:
    cancelled = threading.Event()
    workers = [Worker(cancelled) for _ in range(jobs)]
    idle: SimpleQueue[Worker] = SimpleQueue()
    for worker in workers:
        idle.put(worker)

    def run(task: Task) -> Outcome | None:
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
    """At an address, or that in a scheduler's file. A lost worker's tasks run again elsewhere."""
    try:
        from distributed import Client, KilledWorker
    except ImportError:
        raise UnavailableError("a scheduler needs Dask; install the extra `cluster`") from None
    address = _address_in(Path(address)) if address.endswith(".json") else address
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
        yield Executor(lambda task: executor.submit(run_on_cluster, task), slots, (KilledWorker,))


def _address_in(file: Path) -> str:
    """Dask's own client would wait for the file for ever."""
    deadline = time.monotonic() + SCHEDULER_FILE_SECONDS
    while time.monotonic() < deadline:
        with suppress(OSError, ValueError, KeyError, TypeError):
            return str(json.loads(file.read_bytes())["address"])
        time.sleep(0.2)
    raise InputError(
        f"{file}: holds no scheduler's address; start `dask scheduler --scheduler-file {file}`"
    )
