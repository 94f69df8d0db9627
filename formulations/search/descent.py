"""Local descent for fixed bits: projected L-BFGS on the receiver or on the transmit scalars."""

import numpy as np

from aircran.arrays import Complexes, Floats, Ints

from ..compiled import kernel, lean_kernel
from ..kernels.blocks import best_receiver, best_transmit
from .by_receiver import log_mse_of_receiver
from .by_transmit import coordinates, inverse_curvatures, log_mse_of_transmit, transmit_at

MEMORY = 6
MAX_STEPS = 5000
MAX_MOVE = 1.0  # in log-amplitude or radians
REFRESH = 20  # steps between updates of the transmit scalars' metric
PATIENCE = 15.0


@kernel
def descend(
    g: Complexes,
    gamma: Floats,
    b: Complexes,
    bits: Ints,
    by_receiver: bool,
    tolerance: float,
    goal: float,
    alarm: Ints,
) -> float:
    """Improve b in place and return its log MSE.

    Stops when recent progress is under `tolerance`, or when PATIENCE times that progress would
    still not bring the value down to `goal`.
    """
    if by_receiver:
        m, count = best_receiver(g, gamma, b, bits), len(bits)
        x = np.empty(2 * count)
        for n in range(count):
            x[n], x[count + n] = m[n].real, m[n].imag
    else:
        x = coordinates(b)
    value = _minimise(g, gamma, x, bits, by_receiver, tolerance, goal, alarm)
    if by_receiver:
        for n in range(count):
            m[n] = complex(x[n], x[count + n])
    better = best_transmit(g, gamma, m, bits) if by_receiver else transmit_at(x)
    for k in range(len(b)):
        b[k] = better[k]
    return value


@kernel
def _minimise(
    g: Complexes,
    gamma: Floats,
    x: Floats,
    bits: Ints,
    by_receiver: bool,
    tolerance: float,
    goal: float,
    alarm: Ints,
) -> float:
    size, capped = len(x), 0 if by_receiver else len(g)
    # Steps on the receiver are smaller and cheaper, so more of them are judged together.
    window = 6 + len(g) // 6 if by_receiver else 3 + len(g) // 20
    gradient, new_gradient, metric = np.empty(size), np.empty(size), np.empty(size)
    direction, trial, recent = np.empty(size), np.empty(size), np.empty(window)
    moves, changes = np.empty((MEMORY, size)), np.empty((MEMORY, size))
    scratch = np.empty((2, MEMORY))
    value = _evaluate(g, gamma, x, bits, by_receiver, gradient, metric)
    stretch, stored = np.exp(value), 0 * size  # not a literal, which would compile callees twice
    for step in range(MAX_STEPS):
        if not by_receiver and step % REFRESH == 0:
            metric = inverse_curvatures(g, gamma, x, bits)
        _direction(x, capped, gradient, metric, stretch, moves, changes, stored, scratch, direction)
        length, new_value = 1.0, np.inf
        while length > 1e-6 and not new_value < value and not alarm[0]:
            for i in range(size):
                trial[i] = x[i] + max(-MAX_MOVE, min(MAX_MOVE, direction[i])) * length
            for i in range(capped):
                trial[i] = min(trial[i], 0.0)
            new_value = _evaluate(g, gamma, trial, bits, by_receiver, new_gradient, metric)
            length *= 0.25
        recent[step % window] = value
        if not new_value < value:
            if stored == 0 or alarm[0]:
                break
            stored = 0
            continue

        slot, along, across = stored % MEMORY, 0.0, 0.0
        for i in range(size):
            moves[slot, i] = trial[i] - x[i]
            changes[slot, i] = new_gradient[i] - gradient[i] if trial[i] != x[i] else 0.0
            along += moves[slot, i] * changes[slot, i]
            across += changes[slot, i] ** 2 * metric[i]
            x[i], gradient[i] = trial[i], new_gradient[i]
        if along > 0.0:
            scratch[0, slot], stretch, stored = along, along / across, stored + 1
        else:
            stretch, stored = 3.0 * stretch, 0  # the function bends down here: stride out
        value = new_value
        if step + 1 >= window:
            progress = recent[(step + 1) % window] - value
            if progress < tolerance or value - PATIENCE * progress > goal:
                break
    return value


@kernel
def _evaluate(
    g: Complexes,
    gamma: Floats,
    x: Floats,
    bits: Ints,
    by_receiver: bool,
    gradient: Floats,
    metric: Floats,
) -> float:
    if by_receiver:
        return log_mse_of_receiver(g, gamma, x, bits, gradient, metric)
    return log_mse_of_transmit(g, gamma, x, bits, gradient)


@lean_kernel
def _direction(
    x: Floats,
    capped: int,
    gradient: Floats,
    metric: Floats,
    stretch: float,
    moves: Floats,
    changes: Floats,
    stored: int,
    scratch: Floats,
    out: Floats,
) -> None:
    """The two-loop recursion, leaving out amplitudes that press against full power."""
    size, oldest = len(x), max(0, stored - MEMORY)
    for i in range(size):
        out[i] = 0.0 if i < capped and x[i] >= 0.0 and gradient[i] < 0.0 else -gradient[i]
    for index in range(stored - 1, oldest - 1, -1):
        slot, total = index % MEMORY, 0.0
        for i in range(size):
            total += moves[slot, i] * out[i]
        scratch[1, slot] = weight = total / scratch[0, slot]
        for i in range(size):
            out[i] -= weight * changes[slot, i]
    for i in range(size):
        out[i] *= stretch * metric[i]
    for index in range(oldest, stored):
        slot, total = index % MEMORY, 0.0
        for i in range(size):
            total += changes[slot, i] * out[i]
        weight = scratch[1, slot] - total / scratch[0, slot]
        for i in range(size):
            out[i] += weight * moves[slot, i]
    for i in range(capped):
        if x[i] >= 0.0 and gradient[i] < 0.0:
            out[i] = 0.0
