"""The designs between the paper's and the best: each undoes one shortcoming of the scheme."""

import math
from functools import cache

import numpy as np

from aircran import Design, Instance, generate
from aircran.arrays import Ints

from .builtin import one_blas_thread
from .kernels.bits import bit_weights, exact_bits
from .kernels.problem import from_design, scale, to_design
from .points import equal_bits, point_at
from .running.clock import Clock
from .search.polishing import FINE, converge, polish

Stages = tuple[tuple[Design, Design, Design], bool]


def gap_stages(instance: Instance, design: Design, seconds: float) -> Stages:
    """The design with exact bits; then with b and m converged; then with bit moves as well.

    With them comes whether `seconds` were enough. If not, the last two fall short of their names.
    """
    with one_blas_thread():
        _warm_up()
        return _stages(instance, design, Clock(seconds))


@cache
def _warm_up() -> None:
    """Loading or compiling the kernels must not use up an instance's time."""
    instance = generate(devices=2, rrhs=1, antennas=2)
    problem = scale(instance)
    start = point_at(problem, np.ones(2, np.complex128), equal_bits(problem))
    _stages(instance, to_design(instance, start), Clock(math.inf))


def _stages(instance: Instance, design: Design, clock: Clock) -> Stages:
    problem = scale(instance)
    b, m, _ = from_design(instance, design)
    weights = bit_weights(problem, b, m)
    bits = exact_bits(weights, problem.rho, problem.first, problem.budget, 1)
    start = point_at(problem, b, bits)
    rounded = Design(design.transmit, design.receive, to_design(instance, start).bits)

    def improve(alarm: Ints) -> Stages:
        converged = converge(problem, start, FINE, alarm)
        unlocked = polish(problem, converged, FINE, alarm)
        designs = rounded, to_design(instance, converged), to_design(instance, unlocked)
        return designs, not alarm[0]

    return clock.watch(improve)[0]
