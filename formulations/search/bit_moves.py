"""Moving bits between two antennas of an RRH, with the receiver optimised again.

With Z = (D + E E^H)^-1 and m = Z E t, adding the diagonal Delta to D on a pair of antennas changes
the MSE by exactly m^H (I + Delta Z)^-1 Delta m, taken on that pair. An antenna that is off
has the finite noise of rho[0] here, so the same moves switch antennas on and off.
"""

from collections.abc import Iterator

import numpy as np

from aircran.arrays import Complexes, Floats, Ints

from ..compiled import kernel, lean_kernel
from ..kernels.bits import bit_weights
from ..kernels.blocks import antenna_noise, mmse_receiver, received_power, whitened
from ..kernels.linear import abs2, factorise, gram_plus_identity
from ..kernels.problem import MAX_BITS, Point, Problem

MAX_SHIFT = 8  # bits in one move
FAINT = 1e-8  # of the MSE: a gain that is not worth a trial
TIES = 6  # moves that `nearest_ties` suggests


def nearest_ties(problem: Problem, point: Point) -> Iterator[Ints]:
    """The bits after each of the moves of one bit that come nearest to paying with m held."""
    weights, bits, rho = bit_weights(problem, point.b, point.m), point.bits, problem.rho
    loss = weights * (rho[np.maximum(bits - 1, 0)] - rho[bits])
    gain = weights * (rho[bits] - rho[np.minimum(bits + 1, MAX_BITS)])
    rrh = np.repeat(np.arange(len(problem.budget)), np.diff(problem.first))
    allowed = (
        (rrh[:, None] == rrh) & (bits > problem.min_bits)[:, None] & (gain > FAINT * point.mse)
    )
    np.fill_diagonal(allowed, False)
    givers, takers = np.nonzero(allowed)
    for move in np.argsort(loss[givers] / gain[takers], kind="stable")[:TIES]:
        moved = bits.copy()
        moved[[givers[move], takers[move]]] += (-1, 1)
        yield moved


@kernel
def move_bits(problem: Problem, b: Complexes, bits: Ints, least: float, alarm: Ints) -> int:
    """Make the best move of each RRH in turn while any gains `least`. Returns the moves made."""
    power, scales = received_power(problem, b), antenna_noise(problem, b, bits)
    for n in range(len(scales)):
        scales[n] = 1.0 / np.sqrt(scales[n])
    m = mmse_receiver(problem.g, b, problem.targets, scales)
    z = _inverse_covariance(problem.g, b, scales)
    rrhs, made, idle, rrh = len(problem.budget), 0, 0, 0
    while idle < rrhs and made < 4 * len(bits) and not alarm[0]:
        change, giver, taker, shift = _best_move(problem, z, m, power, bits, rrh)
        if change < -least:
            _add_bits(problem.rho, z, m, power, bits, giver, -shift)
            _add_bits(problem.rho, z, m, power, bits, taker, shift)
            made, idle = made + 1, 0
        else:
            idle += 1
        rrh = (rrh + 1) % rrhs
    return made


@kernel
def _inverse_covariance(g: Complexes, b: Complexes, scales: Floats) -> Complexes:
    """Z = D^(-1/2) (I - Y^H Y) D^(-1/2), with Y = L^-1 F^H and L L^H = I + F^H F."""
    y = whitened(g, b, scales)
    factor = gram_plus_identity(y)
    factorise(factor)
    antennas = len(scales)
    adjoint = np.empty((antennas, len(b)), np.complex128)
    for k in range(len(b)):
        for j in range(k):
            for n in range(antennas):
                y[k, n] -= factor[k, j] * y[j, n]
        for n in range(antennas):
            y[k, n] *= factor[k, k].real
            adjoint[n, k] = y[k, n].conjugate()
    z = gram_plus_identity(adjoint)
    for n in range(antennas):
        z[n, n] -= 2.0
        for p in range(n + 1):
            z[n, p] *= -scales[n] * scales[p]
            z[p, n] = z[n, p].conjugate()
    return z


@lean_kernel
def _best_move(
    problem: Problem, z: Complexes, m: Complexes, power: Floats, bits: Ints, rrh: int
) -> tuple[float, int, int, int]:
    """The change in the MSE, the giver, the taker and the number of bits."""
    start, end, rho = problem.first[rrh], problem.first[rrh + 1], problem.rho
    best = (0.0, 0, 0, 0)
    for n in range(start, end):
        for shift in range(1, min(bits[n] - problem.min_bits, MAX_SHIFT) + 1):
            more = power[n] * (rho[bits[n] - shift] - rho[bits[n]])
            giver = 1.0 + more * z[n, n].real
            for p in range(start, end):
                if p == n or bits[p] + shift > MAX_BITS:
                    continue
                less = power[p] * (rho[bits[p] + shift] - rho[bits[p]])
                taker = 1.0 + less * z[p, p].real
                cross = 2.0 * more * less * (m[n].conjugate() * z[n, p] * m[p]).real
                top = more * taker * abs2(m[n]) + less * giver * abs2(m[p]) - cross
                bottom = giver * taker - more * less * abs2(z[n, p])
                if bottom > 0.0 and top < best[0] * bottom:
                    best = (top / bottom, n, p, shift)
    return best


@kernel
def _add_bits(
    rho: Floats, z: Complexes, m: Complexes, power: Floats, bits: Ints, n: int, shift: int
) -> None:
    """Change one antenna's bits, and follow with Z and m by Sherman-Morrison."""
    delta = power[n] * (rho[bits[n] + shift] - rho[bits[n]])
    bits[n] += shift
    weight, row, lead = delta / (1.0 + delta * z[n, n].real), z[n].copy(), m[n]
    for i in range(len(m)):
        scaled = weight * row[i].conjugate()
        m[i] -= scaled * lead
        for j in range(len(m)):
            z[i, j] -= scaled * row[j]
