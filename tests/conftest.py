import os

# Before NumPy is imported. Idle BLAS threads spin, on the core that the other worker needs.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import threading
from types import SimpleNamespace

import pytest
from hypothesis import settings

from aircran.cli.main import main
from aircran.study import executors
from aircran.study.isolation import Worker

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=50, database=None)
settings.load_profile("seeded")

# With a cold cache, one worker compiles for the manual while the other runs what needs little or
# nothing compiled, and then compiles from the far end. The short files come last, to even them out.
ORDER = (
    "project/test_docs",
    "data_exchange/",
    "library/test_published",
    "project/test_packaging",
    "study/test_cluster",
    "study/test_workers",
    "study/test_reuse",
    "study/test_runner",
    "formulations/test_sdr",
    "formulations/test_every_method",
    "study/",
    "formulations/",
    "report/",
)


def pytest_collection_modifyitems(items):
    def place(item):
        matches = (i for i, start in enumerate(ORDER) if item.nodeid.startswith(f"tests/{start}"))
        return next(matches, len(ORDER))

    items.sort(key=place)


@pytest.fixture(scope="session")
def lasting_worker():
    worker = Worker(threading.Event())
    yield worker, threading.Lock()
    worker.close()


@pytest.fixture(scope="module")
def warm_studies(lasting_worker):
    """Studies run the built-in methods in one process that outlives them, as on a cluster.

    A new process spends seconds on loading a method. Other methods get theirs as usual.
    """
    lasting, in_use = lasting_worker

    class Borrowing(Worker):
        def run(self, task):
            if not task.method.is_built_in:
                return super().run(task)
            with in_use:
                return lasting.run(task)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(executors, "Worker", Borrowing)
        yield


@pytest.fixture
def cli(capsys):
    """Run a command in this process; gives its code, out and err."""

    def run(*words):
        try:
            code = main([str(word) for word in words])
        except SystemExit as stop:
            code = stop.code
        out, err = capsys.readouterr()
        return SimpleNamespace(code=code, out=out, err=err)

    return run
