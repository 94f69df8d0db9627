"""One step of block Frank-Wolfe: every phase, amplitude and RRH gets a step length of its own.

To second order, moves change the relaxation by their slopes, their uncoupled curvatures and
|L^-1 r|^2, where r adds up their right-hand sides and L is the factor of the last solve.
"""

import numpy as np

from ..compiled import inlined_kernel, lean_kernel
from ..kernels.linear import abs2
from .bound import device_term
from .workspace import AP, MADE, MOVE, VERTICES, Model, P, Q, Workspace, X


@lean_kernel
def improve(model: Model, work: Workspace) -> None:
    """Move each block of the relaxed point toward its least corner."""
    invert_factor(work)
    for k in range(len(work.devices)):
        work.vectors[MADE, k] = 0.0
    for i in range(len(model.budget)):
        _move_bits(model, work, model.first[i], model.first[i + 1])
    for k in range(len(work.devices)):
        _move_phase(work, k)
        _move_amplitude(model, work, k)


@lean_kernel
def invert_factor(work: Workspace) -> None:
    """Put column k of L^-1 diag(root) in row k of `inverse`, and find each device's stiffness."""
    factor, inverse = work.factor, work.inverse
    for i in range(len(factor)):
        inverse[i, i] = work.devices[i].root * factor[i, i].real
        for k in range(i):
            total = 0j
            for j in range(k, i):
                total -= factor[i, j] * inverse[k, j]
            inverse[k, i] = complex(total.real * factor[i, i].real, total.imag * factor[i, i].real)
    for k in range(len(factor)):
        device, norm = work.devices[k], 0.0
        for i in range(k, len(factor)):
            norm += abs2(inverse[k, i])
        share = max(device.mean[Q], 1e-30)
        device.stiffness = max(norm / share - device.lam, 0.0) / share


@inlined_kernel
def _move_phase(work: Workspace, k: int) -> None:
    device, made = work.devices[k], work.vectors[MADE]
    turn = device.corner - device.phasor
    change, coupling = turn * device.mean[AP], 0j
    for j in range(k, len(made)):
        coupling += made[j].conjugate() * work.inverse[k, j]
    push = change * (1.0 / max(device.mean[Q], 1e-30))
    slope = 2.0 * (change * device.zeta.conjugate() + push * coupling).real
    length = _step_length(slope, device.stiffness * abs2(change))
    device.phasor += turn * length
    push *= length
    for j in range(k, len(made)):
        made[j] += push * work.inverse[k, j]


@inlined_kernel
def _move_amplitude(model: Model, work: Workspace, k: int) -> None:
    device, hull = work.devices[k], work.hull
    chi = (device.phasor * device.zeta.conjugate()).real
    vertex, least = 0, np.inf
    for candidate in range(VERTICES):
        value = device_term(device, hull, k, candidate, chi)
        if value < least:
            vertex, least = candidate, value
    dp, dap = hull[k, P, vertex] - device.mean[P], hull[k, AP, vertex] - device.mean[AP]
    dx = hull[k, X, vertex] - device.mean[X]
    slope = (device.lam - abs2(device.zeta)) * dp + 2.0 * chi * dap + device.price * dx
    if slope < 0.0:
        for n in range(len(work.antennas)):
            work.antennas[n].shift = -work.antennas[n].slope * model.gamma[k, n] * dx
        curvature = _shift_antennas(model, work, 0, len(work.antennas))
        change, inverse = device.phasor * dap - device.zeta * dp, 1.0 / max(device.mean[Q], 1e-30)
        work.vectors[MOVE, k] += change * inverse
        length = _take(work, slope, curvature - device.lam * abs2(change) * inverse)
        for row in range(4):
            device.mean[row] += length * (hull[k, row, vertex] - device.mean[row])


@inlined_kernel
def _move_bits(model: Model, work: Workspace, start: int, end: int) -> None:
    slope, moved = 0.0, False
    for n in range(start, end):
        antenna = work.antennas[n]
        antenna.shift = antenna.kappa[antenna.choice] - antenna.mean_kappa
        slope -= antenna.weight * antenna.shift
        moved |= antenna.shift != 0.0
    if not moved:
        return
    # A point that overspends, as a parent's may, looks better than the corner but has to go.
    length = _take(
        work, slope if slope < 0.0 else -np.inf, _shift_antennas(model, work, start, end)
    )
    for n in range(start, end):
        antenna = work.antennas[n]
        antenna.mean_kappa += length * antenna.shift
        antenna.mean_square += length * (antenna.kappa[antenna.choice] ** 2 - antenna.mean_square)
        antenna.mean_bits += length * (antenna.choice - antenna.mean_bits)


@inlined_kernel
def _shift_antennas(model: Model, work: Workspace, start: int, end: int) -> float:
    """Set the move's right-hand side from changes of d. Returns their uncoupled curvature."""
    curvature, move = 0.0, work.vectors[MOVE]
    for k in range(len(move)):
        move[k] = 0.0
    for n in range(start, end):
        antenna = work.antennas[n]
        shift = antenna.shift * antenna.damping
        curvature += antenna.weight * shift * antenna.shift * antenna.tau
        change = complex(antenna.eta.real * shift, antenna.eta.imag * shift)
        for k in range(len(move)):
            move[k] -= model.g[k, n].conjugate() * change
    return curvature


@inlined_kernel
def _take(work: Workspace, slope: float, curvature: float) -> float:
    """Take the best share of the move, given the moves already made, and return that share."""
    made, move = work.vectors[MADE], work.vectors[MOVE]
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
