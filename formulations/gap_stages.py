"""The designs between the paper's and the best: each undoes one shortcoming of the scheme."""

import math

import numpy as np

from aircran import Design, Instance
from aircran.arrays import Ints

from .builtin import one_blas_thread
from .kernels.bits import bit_weights, exact_bits
from .kernels.blocks import best_receiver
from .kernels.problem import MAX_BITS, Point, from_design, scale, to_design
from .search.descent import descend
from .search.walk import FINE, settle


def gap_stages(instance: Instance, design: Design) -> tuple[Design, Design, Design]:
    """The design with exact bits; then with b and m converged; then with bit moves as well."""
    g, gamma, first, budget = scale(instance)
    b, m, _ = from_design(instance, design)
    never = np.zeros(1, np.int64)

    def design_at(bits: Ints) -> Design:
        return to_design(instance, Point(b, best_receiver(g, gamma, b, bits), bits, math.nan))

    with one_blas_thread():
        bits = exact_bits(bit_weights(gamma, b, m), first, budget, MAX_BITS)
        rounded = Design(design.transmit, design.receive, bits)
        descend(g, gamma, b, bits, False, FINE, math.inf, never)
        converged = design_at(bits)
        settle(g, gamma, first, b, bits, False, FINE, math.inf, never)
        return rounded, converged, design_at(bits)
