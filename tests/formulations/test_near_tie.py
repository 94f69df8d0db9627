"""Why a back end of Algorithm 1 may end 1.9% from the closed form on `paper-c5-3`."""

from dataclasses import replace

import numpy as np
import pytest

from aircran import load
from aircran.formulations.kernels.problem import scale
from aircran.formulations.paper.algorithm import alternate
from aircran.formulations.paper.closed_form import closed_form_steps
from aircran.formulations.running.clock import Clock


def test_an_error_within_a_solvers_tolerance_in_the_third_pass_moves_a_bit():
    problem, clock, costs = scale(load("paper-c5-3")), Clock(500), []
    exact = closed_form_steps(problem, clock)

    def nudged(xi):
        bits = exact.relax(xi)
        costs.append(xi @ 4.0**-bits)
        if len(costs) == 3:
            bits[[8, 10]] += [5e-5, -5e-5]
            assert xi @ 4.0**-bits < costs[-1] * (1 + 1e-8)
        return bits

    ends = [
        alternate(problem, each, clock, 50)[0] for each in (exact, replace(exact, relax=nudged))
    ]
    assert 1 - ends[1].mse / ends[0].mse == pytest.approx(0.019, abs=5e-4)
    assert not np.array_equal(ends[0].bits, ends[1].bits)
