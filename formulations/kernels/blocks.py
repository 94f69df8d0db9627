"""The MSE, and the closed forms of the transmit scalars and of the receiver.

S_n = 1 + sum_k gamma_kn |b_k|^2      D_n = 1 + rho_n S_n      u_k = m^H g_k
MSE = sum_k |u_k b_k - 1|^2 + sum_n D_n |m_n|^2
"""

import numpy as np

from aircran.arrays import Complexes, Floats, Ints

from ..compiled import kernel, lean_kernel
from .linear import abs2, backward, factorise, forward, gram_plus_identity
from .problem import RHO, Point, Problem


@kernel
def received_power(gamma: Floats, b: Complexes) -> Floats:
    """S."""
    power = np.ones(gamma.shape[1])
    for k in range(len(b)):
        sent = abs2(b[k])
        for n in range(len(power)):
            power[n] += gamma[k, n] * sent
    return power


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
def power_prices(gamma: Floats, m: Complexes, bits: Ints) -> Floats:
    """w_k = sum_n rho_n gamma_kn |m_n|^2: the quantisation noise that a unit of power causes."""
    weight = np.empty(len(m))
    for n in range(len(m)):
        weight[n] = RHO[bits[n]] * abs2(m[n])
    w = np.empty(len(gamma))
    for k in range(len(gamma)):
        total = 0.0
        for n in range(len(m)):
            total += gamma[k, n] * weight[n]
        w[k] = total
    return w


@kernel
def mse(g: Complexes, gamma: Floats, b: Complexes, m: Complexes, bits: Ints) -> float:
    u, power = device_gains(g, m), received_power(gamma, b)
    total = 0.0
    for k in range(len(b)):
        total += abs2(u[k] * b[k] - 1.0)
    for n in range(len(m)):
        total += (1.0 + RHO[bits[n]] * power[n]) * abs2(m[n])
    return total


@lean_kernel
def best_amplitude(gain: float, weight: float) -> float:
    """The a <= 1 that minimises (1 - a |u_k|)^2 + a^2 w_k, from |u_k| and w_k."""
    curvature = gain * gain + weight
    return 1.0 if gain >= curvature else gain / curvature


@lean_kernel
def device_cost(gain: float, weight: float) -> float:
    """That minimum: the device's error, and the quantisation noise that it causes."""
    amplitude = best_amplitude(gain, weight)
    return (1.0 - amplitude * gain) ** 2 + amplitude * amplitude * weight


@kernel
def best_transmit(g: Complexes, gamma: Floats, m: Complexes, bits: Ints) -> Complexes:
    """b_k has the phase of conj(u_k) and the best amplitude."""
    b, w = device_gains(g, m), power_prices(gamma, m, bits)
    for k in range(len(b)):
        gain = np.sqrt(abs2(b[k]))
        if gain > 1e-150:
            b[k] = b[k].conjugate() * (best_amplitude(gain, w[k]) / gain)
        else:
            b[k] = 0.0
    return b


@kernel
def noise_scales(gamma: Floats, b: Complexes, bits: Ints) -> Floats:
    """D^(-1/2)."""
    scales = received_power(gamma, b)
    for n in range(len(scales)):
        scales[n] = 1.0 / np.sqrt(1.0 + RHO[bits[n]] * scales[n])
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
def best_receiver(g: Complexes, gamma: Floats, b: Complexes, bits: Ints) -> Complexes:
    """m = D^(-1/2) F (I + F^H F)^-1 1 = D^(-1/2) (I + F F^H)^-1 F 1, whichever is smaller."""
    devices, antennas = g.shape
    scales = noise_scales(gamma, b, bits)
    rows = whitened(g, b, scales)
    e = np.ones(devices, np.complex128)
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


def point_at(problem: Problem, b: Complexes, bits: Ints) -> Point:
    """The design with these transmit scalars and bits, and the best receiver for them."""
    m = best_receiver(problem.g, problem.gamma, b, bits)
    return Point(b, m, bits, mse(problem.g, problem.gamma, b, m, bits))


def anchor_device(g: Complexes, b: Complexes, m: Complexes) -> int:
    """The device whose phase matters most in a design. A common phase is free, so trees fix its."""
    error = (1.0 - device_gains(g, m) * b).real
    return int(np.argmax(error * (1.0 - error)))
