"""The driver, with a prover whose work for each gap is known."""

import math

import pytest

import aircran.progress
from aircran import Limits, check, generate, solve
from aircran.formulations.bounds.contract import Pace, Proof
from aircran.formulations.bounds.driver import Driver
from aircran.formulations.kernels.problem import scale
from aircran.formulations.running.clock import Clock
from aircran.formulations.search.annealing import Search
from aircran.solving import judge
from support import small


class PowerLaw:
    """A gap takes its inverse cube in work. Short of that, a task proves nothing."""

    pace = Pace(first_work=10.0)

    def prove(self, task):
        needed = (1 - task.target / task.design.mse) ** -3
        reached = needed <= task.most_work
        task.advance(min(needed, task.most_work), 1, 0.0)
        return Proof(task.target if reached else 0.0, lambda: {"target": task.target})


def driven(work, gap=1e-4):
    clock = Clock(math.inf)
    driver = Driver(Search(scale(small(0)), 0, clock), Limits(gap=gap), clock)
    spent = driver.run(PowerLaw(), clock, work)
    return driver.answer(), 1 - driver.bound / driver.search.best.mse, spent


@pytest.mark.parametrize("work", [1e3, 1e5, 1e7])
def test_the_last_task_gets_most_of_the_work_and_its_certificate_is_kept(work):
    answer, gap, spent = driven(work)
    assert 0.5 * work < gap**-3 <= spent <= work
    assert (answer.certificate, answer.stop) == ({"target": answer.lower_bound}, "iteration limit")


def test_it_goes_no_further_than_the_gap_that_is_asked_for():
    answer, gap, _ = driven(1e9, gap=0.05)
    assert (answer.stop, gap) == ("gap reached", pytest.approx(0.05, rel=2e-3))


@pytest.mark.parametrize("method", ["auto", "sdr"])
def test_a_gap_of_zero_ends_at_the_limit_of_precision(method):
    assert solve(small(0), method, gap=0, time_limit=600).stop == "limit of precision"


@pytest.mark.parametrize("size", [(8, 2, 4), (30, 12, 4)], ids=["tree", "chain"])
def test_checkpoints_have_the_bound_of_the_task_under_way(size, monkeypatch):
    monkeypatch.setattr(aircran.progress, "CHECKPOINT_SECONDS", 0)
    monkeypatch.setattr(aircran.progress, "CHECKPOINT_SHARE", 1 - 1e-9)
    instance, answers = small(0, *size, bits=2), []
    with aircran.progress.keeping_checkpoints(answers.append, math.inf):
        whole = solve(instance, iterations=60 if size[0] < 10 else 4)
    last = judge(instance, "auto", answers[-2], None, 1e-4)
    assert (last.status, check(instance, last).bound) == ("feasible", "verified")
    assert whole.trace[-1].lower_bound >= last.lower_bound > 1.01 * answers[0].lower_bound


def test_auto_chooses_the_prover_by_the_instance():
    def kind(**scenario):
        return solve(generate(**scenario), iterations=20).certificate["kind"]

    many = {"devices": 20, "rrhs": 1, "antennas": 4, "snr_db": 10}
    assert kind(**many, bits_per_antenna=math.inf) == kind(**many, bits_per_antenna=20) == "phases"
    assert kind(devices=6, bits_per_antenna=2, rrhs=2, antennas=2) == "sdr-tree"
