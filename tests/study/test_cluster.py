import json
import os
import signal
import socket
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack

import pytest

from aircran import InputError
from aircran.study import executors, read_study, run_study
from support import finished_runs, wait_until

distributed = pytest.importorskip("distributed")


@pytest.fixture
def cluster(tmp_path):
    """A scheduler and two workers on loopback; gives its address and the workers."""
    file = tmp_path / "scheduler.json"
    common = ["--host", "127.0.0.1", "--scheduler-file", file, "--no-dashboard"]
    common += ["--dashboard-address", "127.0.0.1:0"]

    def start(*words):
        command = [sys.executable, "-m", "dask", *words, *common]
        return subprocess.Popen(command, stderr=subprocess.DEVNULL, start_new_session=True)

    processes = [start("scheduler", "--port", "0")]
    processes += [
        start("worker", "--nthreads", "1", "--local-directory", tmp_path) for _ in range(2)
    ]
    try:
        wait_until(lambda: file.exists() and file.read_text().rstrip().endswith("}"))
        address = json.loads(file.read_text())["address"]
        with distributed.Client(address, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=120)
        yield address, processes[1:]
    finally:
        for process in processes:
            if process.poll() is None:
                os.killpg(process.pid, signal.SIGKILL)
            process.wait()


def test_a_study_survives_the_loss_of_a_worker(lab, cluster):
    address, workers = cluster
    with ThreadPoolExecutor(1) as thread, ExitStack() as at_the_end:
        at_the_end.callback(lab.open_gate)  # or a failure would wait for the study for ever
        methods = lab.methods("gated")
        study = thread.submit(
            run_study, [lab.instances], methods, lab.out, seeds=12, scheduler=address
        )
        wait_until(lambda: study.done() or finished_runs(lab.out) >= 6)
        assert not study.done()
        os.killpg(workers[0].pid, signal.SIGKILL)
        lab.open_gate()
        assert study.result(timeout=120).statuses == {"feasible": 36}
    assert len({(r.solution.instance, r.seed) for r in read_study(lab.out).runs}) == 36

    crashed = run_study(
        [lab.instances / "0.json"], lab.methods("segfault"), lab.out, scheduler=address
    )
    assert crashed.statuses == {"error": 1}


def test_a_scheduler_that_does_not_answer_is_a_clear_error(lab, monkeypatch):
    monkeypatch.setattr(executors, "CONNECT_SECONDS", 0.5)
    with socket.socket() as reserved:  # a port of our own on which nothing listens
        reserved.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{reserved.getsockname()[1]}"
        with pytest.raises(InputError, match="no Dask scheduler answers"):
            run_study([lab.instances], ["paper"], lab.out, scheduler=address)
