"""The bit subproblem: minimise sum_n xi_n rho(C_n) within each RRH's budget.

`exact_bits` solves it for any quantiser. The paper relaxes and rounds it, for a rho that falls as
4^(-C) and with C_n >= 1.
"""

import numpy as np

from aircran.arrays import Complexes, Floats, Ints

from ..compiled import kernel, lean_kernel
from .blocks import received_power
from .linear import abs2
from .problem import MAX_BITS, Problem

BISECTION_TOLERANCE = 1e-9


@kernel
def bit_weights(problem: Problem, b: Complexes, m: Complexes) -> Floats:
    """xi_n = |m_n|^2 S_n."""
    xi = received_power(problem, b)
    for n in range(len(xi)):
        xi[n] *= abs2(m[n])
    return xi


@kernel
def relaxed_bits(xi: Floats, first: Ints, budget: Ints) -> Floats:
    """The continuous optimum, by reverse water-filling: C_n = max(1, log4(xi_n) - level)."""
    bits = np.empty(len(xi))
    for n in range(len(xi)):
        bits[n] = 0.5 * np.log2(xi[n])
    for i in range(len(budget)):
        level = _water_level(bits, first[i], first[i + 1], budget[i])
        for n in range(first[i], first[i + 1]):
            bits[n] = min(max(1.0, bits[n] - level), MAX_BITS)
    return bits


@kernel
def _water_level(height: Floats, start: int, end: int, budget: int) -> float:
    """Raise the level until the antennas that it leaves above one bit stay the same."""
    level, before = -np.inf, -1
    while True:
        total, above = 0.0, 0
        for n in range(start, end):
            if height[n] > level + 1.0:
                total += height[n]
                above += 1
        if above == 0:
            return np.inf
        if above == before:
            return level
        level, before = max(level, (total - budget + (end - start - above)) / above), above


@kernel
def bisection_rounding(relaxed: Floats, first: Ints, budget: Ints, tolerance: float) -> Ints:
    """The paper's rule: round up the fractions above a threshold, found by bisection."""
    bits = np.empty(len(relaxed), np.int64)
    for i in range(len(budget)):
        spare = budget[i]
        for n in range(first[i], first[i + 1]):
            bits[n] = int(relaxed[n])
            spare -= bits[n]
        low, high = 0.0, 1.0
        while high - low > tolerance:
            threshold, raised = 0.5 * (low + high), 0
            for n in range(first[i], first[i + 1]):
                raised += relaxed[n] - bits[n] > threshold
            if raised > spare:
                low = threshold
            else:
                high = threshold
                if raised == spare:
                    break  # every lower threshold that fits the budget gives these same bits
        for n in range(first[i], first[i + 1]):
            bits[n] += relaxed[n] - bits[n] > high
    return bits


@kernel
def exact_bits(xi: Floats, rho: Floats, first: Ints, budget: Ints, fewest: int) -> Ints:
    """The integer optimum: from the fewest bits each, give every next bit where it gains most."""
    bits, gain = np.empty(len(xi), np.int64), np.empty(len(xi))
    for i in range(len(budget)):
        start, end = first[i], first[i + 1]
        each = MAX_BITS if budget[i] >= MAX_BITS * (end - start) else fewest
        for n in range(start, end):
            bits[n], gain[n] = each, _next_gain(xi[n], rho, each)
        for _ in range(min(budget[i], MAX_BITS * (end - start)) - each * (end - start)):
            best = start
            for n in range(start, end):
                if gain[n] > gain[best]:
                    best = n
            bits[best] += 1
            gain[best] = _next_gain(xi[best], rho, bits[best])
    return bits


@lean_kernel
def _next_gain(weight: float, rho: Floats, bits: int) -> float:
    return weight * (rho[bits] - rho[bits + 1]) if bits < MAX_BITS else -1.0
