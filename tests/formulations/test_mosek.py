"""MOSEK needs a licence, so here its `optimize` is replaced and the rest of its path is real."""

from dataclasses import replace

import cvxpy as cp
import numpy as np
import pytest

from aircran import solve
from aircran.formulations.kernels.problem import scale
from aircran.formulations.paper.conic import MOSEK, RelaxationProblem, TransmitProblem
from support import small

mosek = pytest.importorskip("mosek")


@pytest.fixture
def solve_with(monkeypatch):
    """Run `paper-mosek` with a function in the place of MOSEK's optimiser."""

    def run(optimize):
        monkeypatch.setattr(mosek.Task, "optimize", optimize)
        return solve(small(0), replace(MOSEK, require=None, prepare=None), iterations=2)

    return run


def stalling(task):
    """Ends with an unknown status, outside every disc and budget. CVXPY reads the duals."""
    task.puty(mosek.soltype.itr, np.linspace(7.0, 20.0, task.getnumcon()))
    task.getdouinf = lambda item: 0.25  # the seconds that it took
    return mosek.rescode.trm_stall


def failing_with(code, message="a message"):
    def optimize(*_):
        raise mosek.Error(code, message)

    return optimize


def test_a_stalled_answer_is_repaired_and_used(solve_with):
    solution = solve_with(stalling)
    assert (solution.status, "failure" in solution.stop) == ("feasible", False)
    assert solution.solver_seconds == 2 * 0.25 * solution.iterations > 0


def test_an_error_ends_the_run_with_the_design_so_far(solve_with):
    solution = solve_with(failing_with(mosek.rescode.err_space))
    assert (solution.status, solution.iterations) == ("feasible", 0)
    assert solution.stop.startswith("solver failure: MOSEK")


def test_a_licence_that_is_lost_makes_it_unavailable(solve_with):
    solution = solve_with(failing_with(mosek.rescode.err_license_expired))
    assert (solution.status, "mosek.com" in solution.message) == ("unavailable", True)


@pytest.mark.parametrize(
    ("code", "said", "words"),
    [
        ("err_flexlm", "Bad date\nin line 3.", "Bad date in line 3 (MSK_RES_ERR_FLEXLM)"),
        ("err_license_max", "", "Maximum number of licenses is reached"),
        ("err_license_server", "", "server is not responding"),
    ],
)
def test_other_trouble_with_a_licence_is_told_in_moseks_words(
    solve_with, monkeypatch, code, said, words
):
    fail = failing_with(getattr(mosek.rescode, code), said)
    during = solve_with(fail)
    monkeypatch.setattr(mosek.Env, "checkoutlicense", fail)
    for solution in (during, solve(small(0), replace(MOSEK, prepare=None))):
        assert (solution.status, solution.design) == ("unavailable", None)
        assert (words in solution.message, "mosek.com" in solution.message) == (True, False)


def test_mosek_without_a_licence_says_how_to_get_one(cli):
    result = cli("solve", "tiny-k2-r2-m2-c3-1", "--method", "paper-mosek")
    if result.code == 0:
        pytest.skip("MOSEK has a licence here")
    assert (result.code, "unavailable" in result.out, "mosek.com" in result.out) == (1, True, True)


def test_cvxpy_builds_moseks_problem_data():
    problem = scale(small(0))
    cones = [
        each(problem)
        .program.get_problem_data(cp.MOSEK, enforce_dpp=True)[0]["param_prob"]
        .cone_dims
        for each in (TransmitProblem, RelaxationProblem)
    ]
    assert cones[0].soc.count(3) >= 3  # a disc for each device
    assert cones[1].exp == 4  # a cone for each antenna
