"""One step of block Frank-Wolfe: every phase, amplitude and RRH gets a step length of its own.

To second order, moves change the relaxation by their slopes, their uncoupled curvatures and
|L^-1 r|^2, where r adds up their right-hand sides and L is the factor of the last solve.
"""

import numpy as np

from ..compiled import inlined_kernel, lean_kernel
from ..kernels.linear import abs2
from .bound import device_term
from .workspace import A2, A2P, AP, VERTICES, Model, P, Workspace


@lean_kernel
def improve(model: Model, work: Workspace) -> None:
    """Move each block of the relaxed point toward its least corner."""
    invert_factor(work)
    for k in range(len(work.devices)):
        work.moves_made[k] = 0.0
    for rrh in range(len(model.budget)):
        _move_bits(model, work, rrh)
    for k in range(len(work.devices)):
        _move_phase(work, k)
        _move_amplitude(model, work, k)


@lean_kernel
def invert_factor(work: Workspace) -> None:
    """Put column k of L^-1 diag(amplitude) in row k of `inverse`, and find each stiffness."""
    factor, inverse = work.factor, work.inverse
    for i in range(len(factor)):
        inverse[i, i] = work.devices[i].amplitude * factor[i, i].real
        for k in range(i):
            total = 0j
            for j in range(k, i):
                total -= factor[i, j] * inverse[k, j]
            inverse[k, i] = complex(total.real * factor[i, i].real, total.imag * factor[i, i].real)
    for k in range(len(factor)):
        device, norm = work.devices[k], 0.0
        for i in range(k, len(factor)):
            norm += abs2(inverse[k, i])
        share = max(device.mean[A2P], 1e-30)
        device.stiffness = max(norm / share - device.lam, 0.0) / share


@inlined_kernel
def _move_phase(work: Workspace, k: int) -> None:
    device, made = work.devices[k], work.moves_made
    turn = device.corner_phasor - device.phasor
    change, coupling = turn * device.mean[AP], 0j
    for j in range(k, len(made)):
        coupling += made[j].conjugate() * work.inverse[k, j]
    push = change * (1.0 / max(device.mean[A2P], 1e-30))
    slope = 2.0 * (change * device.zeta.conjugate() + push * coupling).real
    length = _step_length(slope, device.stiffness * abs2(change))
    device.phasor += turn * length
    push *= length
    for j in range(k, len(made)):
        made[j] += push * work.inverse[k, j]


@inlined_kernel
def _move_amplitude(model: Model, work: Workspace, k: int) -> None:
    device = work.devices[k]
    chi = (device.phasor * device.zeta.conjugate()).real
    vertex, least = 0, np.inf
    for candidate in range(VERTICES):
        value = device_term(device, candidate, chi)
        if value < least:
            vertex, least = candidate, value
    dp = device.hull[P, vertex] - device.mean[P]
    dap = device.hull[AP, vertex] - device.mean[AP]
    da2 = device.hull[A2, vertex] - device.mean[A2]
    slope = (device.lam - abs2(device.zeta)) * dp + 2.0 * chi * dap + device.price * da2
    if slope < 0.0:
        for n in range(len(work.antennas)):
            antenna = work.antennas[n]
            antenna.inverse_noise_step = -antenna.slope * model.gamma[k, n] * da2
        curvature = _move_noise(model, work, 0, len(work.antennas))
        change, inverse = device.phasor * dap - device.zeta * dp, 1.0 / max(device.mean[A2P], 1e-30)
        work.move[k] += change * inverse
        length = _take(work, slope, curvature - device.lam * abs2(change) * inverse)
        for row in range(4):
            device.mean[row] += length * (device.hull[row, vertex] - device.mean[row])


@inlined_kernel
def _move_bits(model: Model, work: Workspace, rrh: int) -> None:
    start, end = model.first[rrh], model.first[rrh + 1]
    slope, moved = 0.0, False
    for n in range(start, end):
        antenna = work.antennas[n]
        antenna.inverse_noise_step = antenna.intercept[antenna.corner_bits] - antenna.mean_intercept
        slope -= antenna.eta_squared * antenna.inverse_noise_step
        moved |= antenna.inverse_noise_step != 0.0
    if not moved:
        return
    # A point that overspends, as a parent's may, looks better than the corner but has to go.
    length = _take(work, slope if slope < 0.0 else -np.inf, _move_noise(model, work, start, end))
    for n in range(start, end):
        antenna = work.antennas[n]
        antenna.mean_intercept += length * antenna.inverse_noise_step
        square = antenna.intercept[antenna.corner_bits] ** 2
        antenna.mean_intercept_squared += length * (square - antenna.mean_intercept_squared)
        antenna.mean_bits += length * (antenna.corner_bits - antenna.mean_bits)


@inlined_kernel
def _move_noise(model: Model, work: Workspace, start: int, end: int) -> float:
    """Set the move's right-hand side from these antennas' steps. Returns their own curvature."""
    curvature, move = 0.0, work.move
    for k in range(len(move)):
        move[k] = 0.0
    for n in range(start, end):
        antenna = work.antennas[n]
        damped = antenna.inverse_noise_step * antenna.damping
        curvature += antenna.eta_squared * damped * antenna.inverse_noise_step * antenna.tau
        change = complex(antenna.eta.real * damped, antenna.eta.imag * damped)
        for k in range(len(move)):
            move[k] -= model.g[k, n].conjugate() * change
    return curvature


@inlined_kernel
def _take(work: Workspace, slope: float, curvature: float) -> float:
    """Take the best share of the move, given the moves already made, and return that share."""
    made, move = work.moves_made, work.move
    for i in range(len(move) - 1, -1, -1):
        total = 0j
        for k in range(i + 1):
            total += work.inverse[k, i] * move[k]
        move[i] = total
        curvature += abs2(total)
        slope += 2.0 * (made[i].conjugate() * total).real
    length = _step_length(slope, curvature)
    for i in range(len(move)):
        made[i] += complex(length * move[i].real, length * move[i].imag)
    return length


@inlined_kernel
def _step_length(slope: float, curvature: float) -> float:
    """The least of slope t + curvature t^2 for t from 0 to 1."""
    if not slope < 0.0:
        return 0.0
    return 1.0 if -slope >= 2.0 * curvature else -0.5 * slope / curvature
