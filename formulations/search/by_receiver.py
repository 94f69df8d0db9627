"""The MSE as a function of the receiver alone. A point x holds Re m and then Im m.

It costs no linear solve, but bends sharply wherever a device reaches full power.
"""

import numpy as np

from aircran.arrays import Complexes, Floats, Ints

from ..compiled import kernel
from ..kernels.problem import RHO

SIGNAL_SHARE = 0.1  # of the signal's curvature at fixed b, since most devices adapt to m


@kernel
def log_mse_of_receiver(
    g: Complexes, gamma: Floats, x: Floats, bits: Ints, gradient: Floats, metric: Floats
) -> float:
    """The log of the MSE under the best transmit scalars, where x holds Re m and then Im m.

    Also gives its gradient, and in `metric` an estimate of the MSE's inverse curvatures.
    """
    count = len(bits)
    weight, power, total = np.empty(count), np.ones(count), 0.0
    for n in range(count):
        weight[n] = RHO[bits[n]] * (x[n] ** 2 + x[count + n] ** 2)
        gradient[n] = gradient[count + n] = 0.0
    real, imag = gradient[:count], gradient[count:]
    m_real, m_imag = x[:count], x[count:]
    for k in range(len(g)):
        u_real = u_imag = w = 0.0
        for n in range(count):
            u_real += m_real[n] * g[k, n].real + m_imag[n] * g[k, n].imag
            u_imag += m_real[n] * g[k, n].imag - m_imag[n] * g[k, n].real
            w += gamma[k, n] * weight[n]
        gain = np.sqrt(u_real**2 + u_imag**2) + 1e-150
        amplitude = min(1.0, gain / (gain * gain + w))
        error = 1.0 - amplitude * gain
        total += error * error
        pull_real, pull_imag = error * amplitude / gain * u_real, error * amplitude / gain * u_imag
        for n in range(count):
            real[n] -= pull_real * g[k, n].real + pull_imag * g[k, n].imag
            imag[n] -= pull_real * g[k, n].imag - pull_imag * g[k, n].real
            power[n] += gamma[k, n] * amplitude * amplitude
    for n in range(count):
        noise = 1.0 + RHO[bits[n]] * power[n]
        total += noise * (m_real[n] ** 2 + m_imag[n] ** 2)
        real[n] += noise * m_real[n]
        imag[n] += noise * m_imag[n]
        metric[n] = metric[count + n] = 0.5 / (noise + SIGNAL_SHARE * (power[n] - 1.0))
    for i in range(len(x)):
        gradient[i] *= 2.0 / total
    return float(np.log(total))
