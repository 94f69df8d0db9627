import time
from dataclasses import replace

import numpy as np
import pytest

from aircran import (
    Answer,
    Design,
    InputError,
    Method,
    UnavailableError,
    best_known,
    load,
    solve,
    split_gap,
)
from support import mse_with_best_receiver, small

INSTANCE = small(0)
SILENT = Design(np.zeros(3), np.zeros(4), np.ones(4))  # its MSE is the number of devices


@pytest.mark.parametrize(
    ("answer", "status", "mse"),
    [
        (SILENT, "feasible", 3),
        (Answer(SILENT, 2.9999), "optimal", 3),
        (Answer(SILENT, 2.9), "feasible", 3),
        (Answer(lower_bound=0.1), "bound", None),
        (Answer(), "unknown", None),
        (Answer(SILENT, 3.001), "error", None),
        (Answer(SILENT, float("nan")), "error", None),
        (replace(SILENT, transmit=np.ones(3)), "error", None),
        (Answer(SILENT, iterations=2.5), "error", None),
        (None, "error", None),
    ],
)
def test_the_checker_decides_status_and_mse(answer, status, mse):
    solution = solve(INSTANCE, lambda instance, limits: answer)
    assert (solution.status, solution.mse) == (status, mse)


def test_failures_become_results():
    def missing():
        raise UnavailableError("buy one")

    assert solve(INSTANCE, lambda *_: 1 / 0).message.startswith("ZeroDivisionError")
    assert solve(INSTANCE, Method(lambda *_: SILENT, require=missing)).status == "unavailable"


def test_an_exception_names_the_methods_own_line():
    def singular(instance, limits):
        return np.linalg.inv(np.zeros((2, 2)))

    solution = solve(INSTANCE, singular)
    line = singular.__code__.co_firstlineno + 1
    assert solution.message == f"LinAlgError: Singular matrix ({__file__}, line {line})"
    assert "np.linalg.inv(np.zeros((2, 2)))" in solution.traceback
    assert "run_method" not in solution.traceback


def test_a_bound_above_the_librarys_design_is_an_error_under_any_name():
    instance = replace(load("tiny-k2-r2-m2-c3-1"), name="renamed")
    known = best_known("tiny-k2-r2-m2-c3-1")
    poor = Design(np.zeros(2), np.zeros(4), np.ones(4))  # its MSE is 2
    false = solve(instance, lambda *_: Answer(poor, 2.0))
    assert (false.status, false.lower_bound) == ("error", None)
    assert "above the library's design for tiny-k2-r2-m2-c3-1" in false.message
    assert solve(instance, lambda *_: Answer(known.design, known.mse)).status == "optimal"
    namesake = replace(small(0, devices=2), name="tiny-k2-r2-m2-c3-1")
    assert solve(namesake, lambda *_: Answer(lower_bound=2.0)).status == "bound"


def test_preparation_runs_once_and_is_not_timed(monkeypatch):
    now = [0.0]
    monkeypatch.setattr(time, "perf_counter", lambda: now[0])
    method = Method(lambda *_: SILENT, prepare=lambda: now.__setitem__(0, now[0] + 100))
    assert [solve(INSTANCE, method).seconds for _ in range(2)] == [0, 0]
    assert now == [100]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"method": "papr"}, "did you mean paper"),
        ({"method": "nowhere.py:f"}, "no such file"),
        ({"time_limit": 0}, "time limit"),
        ({"time_limit": float("nan")}, "time limit"),
        ({"gap": 1}, "gap"),
    ],
)
def test_bad_options_raise(options, words):
    with pytest.raises(InputError, match=words):
        solve(INSTANCE, **options)


def test_the_five_steps_add_up_to_the_gap():
    instance = small(2, devices=5, antennas=3, bits=2)
    paper, exact = solve(instance, "paper"), solve(instance, "bnb")
    split = split_gap(instance, paper, exact)
    assert min(split.steps.values()) >= 0
    assert sum(split.steps.values()) == pytest.approx(1 - exact.lower_bound / paper.mse)
    assert split.excess == pytest.approx(paper.mse / exact.mse - 1, abs=1e-7)
    assert split.steps["rounding"] == pytest.approx(0, abs=1e-12)


def test_stopping_early_is_charged_to_its_own_step():
    instance = small(0, devices=4, bits=1)  # no bit can move
    paper = solve(instance, "paper", iterations=1)
    split = split_gap(instance, paper)
    assert split.steps["early stop"] > 0.01
    assert split.steps["locked bits"] == pytest.approx(0, abs=1e-9)
    assert split.converged < mse_with_best_receiver(instance, paper.design.transmit, [1] * 4)


def test_a_bound_above_another_methods_design_is_an_error():
    paper = solve(INSTANCE, "paper")
    false = solve(INSTANCE, lambda *_: Answer(lower_bound=paper.mse * 1.01))
    with pytest.raises(InputError, match="above a design"):
        split_gap(INSTANCE, paper, false)
