"""Taking a design to its local optimum of the true MSE, with all antennas awake."""

import numpy as np

from aircran.arrays import Complexes, Ints

from ..compiled import kernel
from ..kernels.problem import Problem
from ..kernels.simd import padded
from .bit_moves import move_bits
from .by_transmit import coordinates, inverse_curvatures, log_mse_of_transmit, transmit_at
from .lbfgs import STEPS, Memory, make_memory, remember, shape_direction

FINE = 1e-12  # a tolerance on the log MSE that leaves nothing to gain
MAX_STEPS = 5000
MAX_MOVE = 1.0  # in log-amplitude or radians
REFRESH = 20  # steps between updates of the metric


def polish(problem: Problem, b: Complexes, bits: Ints, tolerance: float, alarm: Ints) -> None:
    """Alternate descent and bit moves, in place."""
    g, gamma, first, _ = problem
    value = converge(problem, b, bits, tolerance, alarm)
    while not alarm[0]:
        trial_b, trial_bits = b.copy(), bits.copy()
        if not move_bits(g, gamma, first, b, trial_bits, tolerance * np.exp(value), alarm):
            return
        if not (trial := converge(problem, trial_b, trial_bits, tolerance, alarm)) < value:
            return
        value, b[:], bits[:] = trial, trial_b, trial_bits


def converge(problem: Problem, b: Complexes, bits: Ints, tolerance: float, alarm: Ints) -> float:
    """Improve b in place for these bits, and return its log MSE."""
    return _minimise(problem, b, bits, make_memory(padded(2 * len(b))), tolerance, alarm)


@kernel
def _minimise(
    problem: Problem, b: Complexes, bits: Ints, memory: Memory, tolerance: float, alarm: Ints
) -> float:
    """Projected L-BFGS, until the progress of the last few steps is under the tolerance."""
    (g, gamma, _, _), devices, size = problem, len(b), 2 * len(b)
    x, trial, recent = coordinates(b), np.empty(size), np.empty(3 + devices // 20)
    gradient, trial_gradient = np.empty(size), np.empty(size)
    direction, metric = np.zeros(memory.moves.shape[1]), np.zeros(memory.moves.shape[1])
    value = log_mse_of_transmit(g, gamma, x, bits, gradient)
    stretch, stored = np.exp(value), 0
    for step in range(MAX_STEPS):
        if step % REFRESH == 0:
            inverse_curvatures(g, gamma, x, bits, metric)
        for i in range(size):
            pressing = i < devices and x[i] >= 0.0 and gradient[i] < 0.0  # against full power
            direction[i] = 0.0 if pressing else -gradient[i]
        shape_direction(memory, stored, stretch, metric, direction, size)
        length, reached = 1.0, np.inf
        while length > 1e-6 and not reached < value and not alarm[0]:
            for i in range(size):
                trial[i] = x[i] + max(-MAX_MOVE, min(MAX_MOVE, direction[i])) * length
            for k in range(devices):
                trial[k] = 0.0 if x[k] >= 0.0 and gradient[k] < 0.0 else min(trial[k], 0.0)
            reached = log_mse_of_transmit(g, gamma, trial, bits, trial_gradient)
            length *= 0.25
        recent[step % len(recent)] = value
        if not reached < value:
            if stored == 0 or alarm[0]:
                break
            stored = 0
            continue
        for i in range(size):
            memory.moves[stored % STEPS, i] = trial[i] - x[i]
            memory.changes[stored % STEPS, i] = (trial_gradient[i] - gradient[i]) * (
                trial[i] != x[i]
            )
            x[i], gradient[i] = trial[i], trial_gradient[i]
        (stored, stretch), value = remember(memory, stored, stretch, metric, size), reached
        if step + 1 >= len(recent) and recent[(step + 1) % len(recent)] - value < tolerance:
            break
    better = transmit_at(x)
    for k in range(devices):
        b[k] = better[k]
    return value
