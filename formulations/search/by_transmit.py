"""The MSE as a function of the transmit scalars alone, with its derivatives.

A point x holds the K log-amplitudes, each at most 0, and then the K phases.
"""

import numpy as np

from aircran.arrays import Complexes, Floats, Ints

from ..compiled import kernel
from ..kernels.blocks import best_receiver, device_gains, noise_scales, power_prices, whitened
from ..kernels.linear import abs2, factorise, forward, gram_plus_identity
from ..kernels.problem import RHO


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
def log_mse_of_transmit(
    g: Complexes, gamma: Floats, x: Floats, bits: Ints, gradient: Floats
) -> float:
    """The log of the MSE under the best receiver. Its gradient is the one at a fixed receiver."""
    b = transmit_at(x)
    m = best_receiver(g, gamma, b, bits)
    u, w = device_gains(g, m), power_prices(gamma, m, bits)
    total = 0.0
    for n in range(len(m)):
        total += (1.0 + RHO[bits[n]]) * abs2(m[n])
    for k in range(len(b)):
        gain, noise = u[k] * b[k], w[k] * abs2(b[k])
        total += abs2(gain - 1.0) + noise
        gradient[k] = 2.0 * (abs2(gain) - gain.real + noise)
        gradient[len(b) + k] = 2.0 * gain.imag
    for i in range(len(x)):
        gradient[i] /= total
    return float(np.log(total))


@kernel
def inverse_curvatures(g: Complexes, gamma: Floats, x: Floats, bits: Ints, out: Floats) -> None:
    """1 / (2 W_kk) for both coordinates of device k, with W = (I + F^H F)^-1.

    That is about the MSE's inverse second derivative, which spans decades between devices.
    """
    b = transmit_at(x)
    factor = gram_plus_identity(whitened(g, b, noise_scales(gamma, b, bits)))
    factorise(factor)
    column = np.empty(len(b), np.complex128)
    for k in range(len(b)):
        for j in range(len(b)):
            column[j] = j == k
        forward(factor, column)
        total = 0.0
        for j in range(k, len(b)):
            total += abs2(column[j])
        out[k] = out[len(b) + k] = 0.5 / total
