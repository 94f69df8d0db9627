"""Ctrl-C, sent while an outside solver is at work."""

import os
import signal
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import pytest
import scs

from aircran import UnavailableError, generate, solve
from aircran.formulations.paper.cone_solvers import Scs
from aircran.formulations.running.clock import Clock
from aircran.formulations.running.interrupts import shielded
from aircran.solving import prepare
from support import small

# Methods, each with an instance that it does not finish soon.
LONG = {
    "scip": small(0, devices=6),
    "gurobi": small(0, devices=6),
    **{f"paper-{name}": generate() for name in ("scs", "ecos", "clarabel", "highs")},
}


@contextmanager
def ctrl_c(handler, after, every=None):
    """Handle SIGINT with `handler`, and send it from a thread, which needs the GIL to do so."""
    done = threading.Event()

    def send():
        signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
        while signal.getsignal(signal.SIGINT) is signal.default_int_handler and not done.wait(0.01):
            pass  # until the method has begun
        pause = after
        while not done.wait(pause):
            os.kill(os.getpid(), signal.SIGINT)
            pause = every

    before, sender = signal.signal(signal.SIGINT, handler), threading.Thread(target=send)
    sender.start()
    try:
        yield
    finally:
        done.set()
        sender.join()
        signal.signal(signal.SIGINT, before)


@pytest.fixture(params=LONG)
def method(request):
    try:
        prepare(request.param)
    except UnavailableError as error:
        pytest.skip(str(error))
    return request.param + ("[starts=1000000]" if "paper" in request.param else "")


def test_it_ends_the_run_as_interrupted(method):
    with ctrl_c(signal.default_int_handler, after=0.3):
        solution = solve(LONG[method.partition("[")[0]], method, time_limit=600)
    assert (solution.stop, solution.status) == ("interrupted", "feasible")


def test_a_process_that_ignores_it_is_not_disturbed(method):
    with ctrl_c(signal.SIG_IGN, after=0.0, every=0.005):
        solution = solve(LONG[method.partition("[")[0]], method, time_limit=0.4)
    assert solution.stop in ("time limit", "too little time to build the model")


def test_it_is_seen_even_if_another_handler_swallows_it():
    clock = Clock(60)

    def work():
        while not clock.expired():
            os.kill(os.getpid(), signal.SIGINT)
            time.sleep(0.01)

    with ctrl_c(lambda *_: None, after=None):
        shielded(work, clock)
    assert clock.reason() == "interrupted"


@pytest.mark.parametrize(
    ("handler", "stop"),
    [(signal.default_int_handler, "interrupted"), (signal.SIG_IGN, "iteration limit")],
)
def test_off_the_main_thread_the_solvers_status_decides(handler, stop, monkeypatch):
    prepare("paper-scs")
    call, statuses = Scs._call, [scs.SIGINT]

    def interrupted_once(self, data):
        answer = call(self, data)
        if statuses:
            answer["info"]["status_val"] = statuses.pop()
        return answer

    monkeypatch.setattr(Scs, "_call", interrupted_once)
    with ctrl_c(handler, after=None), ThreadPoolExecutor(1) as pool:
        assert pool.submit(solve, small(0), "paper-scs", iterations=3).result().stop == stop


def test_the_signal_that_ends_the_wait_has_a_handler_as_macos_needs(monkeypatch):
    """There a signal that would be ignored is discarded, even while it is blocked."""
    handlers, send = [], signal.pthread_kill

    def noting(thread, number):
        handlers.append(signal.getsignal(number))
        send(thread, number)

    monkeypatch.setattr(signal, "pthread_kill", noting)
    assert shielded(lambda: "done", Clock(60)) == "done"
    assert [callable(each) for each in handlers] == [True]
    assert signal.getsignal(signal.SIGURG) is signal.SIG_DFL
