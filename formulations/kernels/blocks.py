"""The MSE, and the closed forms of the transmit scalars and of the receiver.

S_n = 1 + sum_k power_kn |b_k|^2      D_n = 1 + sum_k error_kn |b_k|^2 + rho_n S_n
u_k = m^H g_k                         MSE = sum_k |u_k b_k - t_k|^2 + sum_n D_n |m_n|^2

The closed forms are those of free alignment. `points` makes designs for either kind.

A kernel that allocates takes a field of the problem before its loops. Inside them, each use would
count a reference.
"""

import numpy as np

from aircran.arrays import Complexes, Floats, Ints

from ..compiled import kernel, lean_kernel
from .linear import abs2, backward, factorise, forward, gram_plus_identity
from .problem import Problem


@kernel
def received_power(problem: Problem, b: Complexes) -> Floats:
    """S."""
    power = np.ones(problem.g.shape[1])
    _add_devices(power, problem.power, b)
    return power


@kernel
def antenna_noise(problem: Problem, b: Complexes, bits: Ints) -> Floats:
    """D. At an antenna that is off, it is that of the stand-in rho[0]."""
    noise, rho = received_power(problem, b), problem.rho
    for n in range(len(noise)):
        noise[n] = 1.0 + rho[bits[n]] * noise[n]
    _add_devices(noise, problem.error, b)
    return noise


@lean_kernel
def _add_devices(total: Floats, rates: Floats, b: Complexes) -> None:
    """Add sum_k rates_kn |b_k|^2."""
    for k in range(len(b)):
        sent = abs2(b[k])
        for n in range(len(total)):
            total[n] += rates[k, n] * sent


@kernel
def device_gains(g: Complexes, m: Complexes) -> Complexes:
    """u."""
    u = np.empty(len(g), np.complex128)
    for k in range(len(g)):
        total = 0j
        for n in range(len(m)):
            total += m[n].conjugate() * g[k, n]
        u[k] = total
    return u


@kernel
def noise_weights(problem: Problem, m: Complexes, bits: Ints) -> Floats:
    """w_k = sum_n |m_n|^2 (error_kn + rho_n power_kn): the noise that a unit of power causes."""
    error, power, rho = problem.error, problem.power, problem.rho
    energy, quantised = np.empty(len(m)), np.empty(len(m))
    for n in range(len(m)):
        energy[n] = abs2(m[n])
        quantised[n] = rho[bits[n]] * energy[n]
    w = np.empty(len(problem.g))
    for k in range(len(w)):
        total = 0.0
        for n in range(len(m)):
            total += error[k, n] * energy[n] + power[k, n] * quantised[n]
        w[k] = total
    return w


@kernel
def mse(problem: Problem, b: Complexes, m: Complexes, bits: Ints) -> float:
    """It is the true one if m_n is 0 at every antenna that is off."""
    u, noise = device_gains(problem.g, m), antenna_noise(problem, b, bits)
    total, targets = 0.0, problem.targets
    for k in range(len(b)):
        total += abs2(u[k] * b[k] - targets[k])
    for n in range(len(m)):
        total += noise[n] * abs2(m[n])
    return total


@lean_kernel
def best_amplitude(gain: float, weight: float, target: float) -> float:
    """The a <= 1 that minimises (t_k - a |u_k|)^2 + a^2 w_k, from |u_k|, w_k and t_k."""
    pull, curvature = target * gain, gain * gain + weight
    return 1.0 if pull >= curvature else pull / curvature


@lean_kernel
def device_cost(gain: float, weight: float, target: float) -> float:
    """That minimum: the device's misalignment, and the noise that it causes."""
    amplitude = best_amplitude(gain, weight, target)
    return (target - amplitude * gain) ** 2 + amplitude * amplitude * weight


@kernel
def best_transmit(problem: Problem, m: Complexes, bits: Ints) -> Complexes:
    """b_k has the phase of conj(u_k) and the best amplitude."""
    b, w = device_gains(problem.g, m), noise_weights(problem, m, bits)
    targets = problem.targets
    for k in range(len(b)):
        gain = np.sqrt(abs2(b[k]))
        if gain > 1e-150:
            b[k] = b[k].conjugate() * (best_amplitude(gain, w[k], targets[k]) / gain)
        else:
            b[k] = 0.0
    return b


@kernel
def noise_scales(problem: Problem, b: Complexes, bits: Ints) -> Floats:
    """D^(-1/2), which is 0 at an antenna that is off."""
    scales = antenna_noise(problem, b, bits)
    for n in range(len(scales)):
        scales[n] = 1.0 / np.sqrt(scales[n]) if bits[n] else 0.0
    return scales


@kernel
def whitened(g: Complexes, b: Complexes, scales: Floats) -> Complexes:
    """F = D^(-1/2) G diag(b), returned as its K x N adjoint."""
    rows = np.empty(g.shape, np.complex128)
    for k in range(len(b)):
        for n in range(len(scales)):
            z = g[k, n] * b[k]
            rows[k, n] = complex(z.real * scales[n], -z.imag * scales[n])
    return rows


@kernel
def best_receiver(problem: Problem, b: Complexes, bits: Ints) -> Complexes:
    """The MMSE receiver."""
    return mmse_receiver(problem.g, b, problem.targets, noise_scales(problem, b, bits))


@kernel
def mmse_receiver(g: Complexes, b: Complexes, targets: Floats, scales: Floats) -> Complexes:
    """m = D^(-1/2) F (I + F^H F)^-1 t = D^(-1/2) (I + F F^H)^-1 F t, whichever is smaller."""
    devices, antennas = g.shape
    rows = whitened(g, b, scales)
    e = np.empty(devices, np.complex128)
    for k in range(devices):
        e[k] = targets[k]
    if devices <= antennas:
        _solve_gram(rows, e)
    m = np.zeros(antennas, np.complex128)
    for k in range(devices):
        for n in range(antennas):
            m[n] += rows[k, n].conjugate() * e[k]
    if devices > antennas:
        columns = np.empty((antennas, devices), np.complex128)
        for k in range(devices):
            for n in range(antennas):
                columns[n, k] = rows[k, n].conjugate()
        _solve_gram(columns, m)
    for n in range(antennas):
        m[n] *= scales[n]
    return m


@kernel
def _solve_gram(rows: Complexes, x: Complexes) -> None:
    factor = gram_plus_identity(rows)
    factorise(factor)
    forward(factor, x)
    backward(factor, x)
