"""The designs between the paper's and the best: each undoes one shortcoming of the scheme."""

import math

import numpy as np

from aircran import Design, Instance

from .builtin import one_blas_thread
from .kernels.bits import bit_weights, exact_bits
from .kernels.blocks import point_at
from .kernels.problem import MAX_BITS, from_design, scale, to_design
from .search.descent import descend
from .search.walk import FINE, settle


def gap_stages(instance: Instance, design: Design) -> tuple[Design, Design, Design]:
    """The design with exact bits; then with b and m converged; then with bit moves as well."""
    problem = scale(instance)
    g, gamma, first, budget = problem
    b, m, _ = from_design(instance, design)
    never = np.zeros(1, np.int64)

    with one_blas_thread():
        bits = exact_bits(bit_weights(gamma, b, m), first, budget, MAX_BITS)
        rounded = Design(design.transmit, design.receive, bits)
        descend(g, gamma, b, bits, False, FINE, math.inf, never)
        converged = to_design(instance, point_at(problem, b, bits))
        settle(g, gamma, first, b, bits, False, FINE, math.inf, never)
        return rounded, converged, to_design(instance, point_at(problem, b, bits))
