"""Descent on the MSE of free alignment, as a function of the transmit scalars alone.

A point x holds the K log-amplitudes, each at most 0, and then the K phases.
"""

import numpy as np

from aircran.arrays import Complexes, Floats, Ints

from ..compiled import kernel
from ..kernels.blocks import best_receiver, device_gains, noise_scales, noise_weights, whitened
from ..kernels.linear import abs2, factorise, forward, gram_plus_identity
from ..kernels.problem import Problem
from ..kernels.simd import padded
from .lbfgs import STEPS, Memory, make_memory, remember, shape_direction

MAX_STEPS = 5000
MAX_MOVE = 1.0  # in log-amplitude or radians
REFRESH = 20  # steps between updates of the metric


def better_transmit(
    problem: Problem, b: Complexes, bits: Ints, tolerance: float, alarm: Ints
) -> Complexes:
    """The local optimum that b leads to, for these bits. The tolerance is on the log MSE."""
    return _minimise(problem, b, bits, make_memory(padded(2 * len(b))), tolerance, alarm)


@kernel
def _minimise(
    problem: Problem, b: Complexes, bits: Ints, memory: Memory, tolerance: float, alarm: Ints
) -> Complexes:
    """Projected L-BFGS, until the progress of the last few steps is under the tolerance."""
    devices, size = len(b), 2 * len(b)
    x, trial, recent = coordinates(b), np.empty(size), np.empty(3 + devices // 20)
    gradient, trial_gradient = np.empty(size), np.empty(size)
    direction, metric = np.zeros(memory.moves.shape[1]), np.zeros(memory.moves.shape[1])
    value = log_mse_of_transmit(problem, x, bits, gradient)
    stretch, stored = np.exp(value), 0
    for step in range(MAX_STEPS):
        if step % REFRESH == 0:
            inverse_curvatures(problem, x, bits, metric)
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
            reached = log_mse_of_transmit(problem, trial, bits, trial_gradient)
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
    return transmit_at(x)


@kernel
def transmit_at(x: Floats) -> Complexes:
    count = len(x) // 2
    b = np.empty(count, np.complex128)
    for k in range(count):
        amplitude = np.exp(x[k])
        b[k] = complex(amplitude * np.cos(x[count + k]), amplitude * np.sin(x[count + k]))
    return b


@kernel
def coordinates(b: Complexes) -> Floats:
    """The inverse of `transmit_at`."""
    x = np.empty(2 * len(b))
    for k in range(len(b)):
        x[k] = 0.5 * np.log(min(max(abs2(b[k]), 1e-24), 1.0))
        x[len(b) + k] = np.arctan2(b[k].imag, b[k].real)
    return x


@kernel
def log_mse_of_transmit(problem: Problem, x: Floats, bits: Ints, gradient: Floats) -> float:
    """The log of the MSE under the best receiver. Its gradient is the one at a fixed receiver."""
    b = transmit_at(x)
    m = best_receiver(problem, b, bits)
    u, w = device_gains(problem.g, m), noise_weights(problem, m, bits)
    total, rho, targets = 0.0, problem.rho, problem.targets
    for n in range(len(m)):
        total += (1.0 + rho[bits[n]]) * abs2(m[n])
    for k in range(len(b)):
        gain, noise = u[k] * b[k], w[k] * abs2(b[k])
        total += abs2(gain - targets[k]) + noise
        gradient[k] = 2.0 * (abs2(gain) - targets[k] * gain.real + noise)
        gradient[len(b) + k] = 2.0 * targets[k] * gain.imag
    for i in range(len(x)):
        gradient[i] /= total
    return float(np.log(total))


@kernel
def inverse_curvatures(problem: Problem, x: Floats, bits: Ints, out: Floats) -> None:
    """1 / (2 t_k^2 W_kk) for both coordinates of device k, with W = (I + F^H F)^-1.

    That is about the MSE's inverse second derivative, which spans decades between devices.
    """
    b = transmit_at(x)
    factor = gram_plus_identity(whitened(problem.g, b, noise_scales(problem, b, bits)))
    factorise(factor)
    column = np.empty(len(b), np.complex128)
    for k in range(len(b)):
        for j in range(len(b)):
            column[j] = j == k
        forward(factor, column)
        total = 0.0
        for j in range(k, len(b)):
            total += abs2(column[j])
        out[k] = out[len(b) + k] = 0.5 / (problem.targets[k] ** 2 * total)
