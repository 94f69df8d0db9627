"""What is fixed for a box before its bound is sought: linear enclosures of every curved term."""

import numpy as np

from ..compiled import Records, lean_kernel
from ..kernels.linear import abs2
from ..kernels.problem import RHO
from .box import Box
from .workspace import A2, A2P, AP, PIECES, Model, P, Workspace

# The share of the antennas' least noise whose curvature is lent to the devices. More of it shrinks
# the error from wide phase sectors, and swells that from uncertain noise.
LOAN = 0.4


@lean_kernel
def enclose(model: Model, box: Box, work: Workspace) -> None:
    """Set all that `work` holds fixed for a box."""
    _enclose_antennas(model, box, work)
    _lend_curvature(model, box, work)
    for k in range(len(box.devices)):
        ranges, device = box.devices[k], work.devices[k]
        device.axis = complex(np.cos(ranges.centre), np.sin(ranges.centre))
        device.edge = complex(np.cos(ranges.half), np.sin(ranges.half))
        _cut(ranges.low, ranges.high, device)
        for piece in range(PIECES):
            _control_points(device, piece)


@lean_kernel
def class_noise(bits: int, top: int) -> float:
    """rho of a class of bits; the top class stands for every larger one."""
    return 0.0 if bits >= top else float(RHO[bits])


@lean_kernel
def likely_class(ranges: Records, mean_bits: float) -> int:
    return int(min(max(int(mean_bits + 0.5), ranges.fewest), ranges.most))


@lean_kernel
def _enclose_antennas(model: Model, box: Box, work: Workspace) -> None:
    """Lines intercept_c - slope (S - least) above the convex 1 / (1 + rho_c S - tau), for all c."""
    for n in range(len(box.antennas)):
        ranges, antenna = box.antennas[n], work.antennas[n]
        least, width = 1.0, 0.0
        for k in range(len(box.devices)):
            low, high = box.devices[k].low, box.devices[k].high
            least += model.gamma[k, n] * low * low
            width += model.gamma[k, n] * (high - low) * (high + low)
        tau = LOAN * (1.0 + class_noise(ranges.most, model.top[n]) * least)
        rho = class_noise(likely_class(ranges, ranges.bits), model.top[n])
        base = 1.0 - tau + rho * least
        slope = rho / (base * (base + rho * width))
        antenna.least_power, antenna.power_range = least, width
        antenna.tau, antenna.slope = tau, slope
        for bits in range(ranges.fewest, ranges.most + 1):
            rho = class_noise(bits, model.top[n])
            base = 1.0 - tau + rho * least
            antenna.intercept[bits] = max(1.0 / base, 1.0 / (base + rho * width) + slope * width)


@lean_kernel
def _lend_curvature(model: Model, box: Box, work: Workspace) -> None:
    """Choose lambda with sum_k lambda_k g_k g_k^H <= diag(tau), by weighted diagonal dominance.

    With A = G^H diag(tau)^-1 G, lambda_k = x_k / sum_j |A_kj| x_j will do for any positive x.
    """
    count, antennas = model.g.shape
    for n in range(antennas):
        inverse = 1.0 / work.antennas[n].tau
        for k in range(count):
            work.scaled_g[k, n] = complex(
                model.g[k, n].real * inverse, -model.g[k, n].imag * inverse
            )
    for k in range(count):
        work.devices[k].lam = 0.0
    for k in range(count):
        for j in range(k + 1):
            total = 0j
            for n in range(antennas):
                total += work.scaled_g[k, n] * model.g[j, n]
            size = np.sqrt(abs2(total))
            work.devices[k].lam += size * box.devices[j].pull
            if j < k:
                work.devices[j].lam += size * box.devices[k].pull
    for k in range(count):
        work.devices[k].lam = (1.0 - 1e-9) * box.devices[k].pull / work.devices[k].lam


@lean_kernel
def _cut(low: float, high: float, device: Records) -> None:
    """Pieces of equal ratio in a + sqrt(lambda), the scale on which the device's term bends."""
    offset = min(np.sqrt(device.lam), 1e3)
    ratio = np.sqrt(np.sqrt((high + offset) / (low + offset)))
    device.cuts[0], device.cuts[PIECES] = low, high
    for piece in range(1, PIECES):
        before = device.cuts[piece - 1]
        device.cuts[piece] = min(max((before + offset) * ratio - offset, before), high)


@lean_kernel
def _control_points(device: Records, piece: int) -> None:
    """Five points whose convex hull holds (P, AP, A2P, A2) for every amplitude of a piece.

    Each is (1, a, a^2, a^4 + lambda a^2) / (a^2 + lambda) with every power of a replaced by its
    coefficient in the Bernstein basis of degree 4.
    """
    low, high, lam = device.cuts[piece], device.cuts[piece + 1], device.lam
    ll, lh, hh = low * low, low * high, high * high
    squares = (ll, 0.5 * (ll + lh), (ll + 4.0 * lh + hh) / 6.0, 0.5 * (lh + hh), hh)
    fourths = (ll * ll, ll * lh, lh * lh, lh * hh, hh * hh)
    for i in range(5):
        inverse, vertex = 1.0 / (squares[i] + lam), 4 * piece + i
        device.hull[P, vertex] = inverse
        device.hull[AP, vertex] = (low + 0.25 * i * (high - low)) * inverse
        device.hull[A2P, vertex] = squares[i] * inverse
        device.hull[A2, vertex] = (fourths[i] + lam * squares[i]) * inverse
