"""The lower bound of a box for given multipliers. It is valid whatever they are.

    sum_k [ lambda |z|^2 + (lambda - |zeta|^2) P + 2 chi AP + price (A2 - low^2) ]
      - sum_n [ tau |m|^2 + |eta|^2 intercept_C ]

is minimised over the box: device by device, and by a knapsack over the bits of each RRH.
"""

import numpy as np

from aircran.arrays import Floats

from ..compiled import Records, lean_kernel
from ..kernels.linear import abs2
from .box import Box
from .workspace import A2, AP, VERTICES, Model, P, Workspace

ROUNDING = 1e-12  # taken off the bound, relative to the sizes of the terms it adds up


@lean_kernel
def lower_bound(model: Model, box: Box, work: Workspace) -> float:
    """The bound for the v and m in `work`. Leaves the least corner."""
    count, antennas = model.g.shape
    v, bound, size = work.v, 0.0, 0.0
    for n in range(antennas):
        antenna, y, gross = work.antennas[n], 0j, 0.0
        for k in range(count):
            y += model.g[k, n] * v[k]
            gross += model.gamma[k, n] * abs2(v[k])
        antenna.eta = y - antenna.tau * antenna.m
        antenna.eta_squared = abs2(antenna.eta)
        bound -= antenna.tau * abs2(antenna.m)
        size += np.sqrt(gross * abs2(antenna.m))  # y may be far smaller than its terms
    for rrh in range(len(model.budget)):
        bound -= _best_bits(model, box, work, rrh)
    size -= bound
    for k in range(count):
        device, z, price = work.devices[k], 0j, 0.0
        for n in range(antennas):
            z += model.g[k, n].conjugate() * work.antennas[n].m
            price += model.gamma[k, n] * work.antennas[n].eta_squared * work.antennas[n].slope
        device.z, device.zeta, device.price = z, v[k] - device.lam * z, price
        _worst_phase(device)
        device.corner_term = np.inf
        for vertex in range(VERTICES):
            value = device_term(device, vertex, device.chi)
            if value < device.corner_term:
                device.corner_term, device.corner_vertex = value, vertex
        held, paid = device.lam * abs2(z), price * box.devices[k].low ** 2
        bound += device.corner_term + held - paid
        size += held + price * device.hull[A2, device.corner_vertex] + abs(device.corner_term)
        size += (device.lam + abs2(device.zeta)) * device.hull[P, device.corner_vertex]
    return float(bound - ROUNDING * size) if np.isfinite(bound) else -np.inf


@lean_kernel
def device_term(device: Records, vertex: int, chi: float) -> float:
    """The part of a device's term that varies over the box, at one control point."""
    return float(
        (device.lam - abs2(device.zeta)) * device.hull[P, vertex]
        + 2.0 * chi * device.hull[AP, vertex]
        + device.price * device.hull[A2, vertex]
    )


@lean_kernel
def _worst_phase(device: Records) -> None:
    """chi = the least Re(conj(zeta) exp(i phase)) over the sector, and the phasor that gives it."""
    turned, size = device.zeta * device.axis.conjugate(), np.sqrt(abs2(device.zeta))
    if size > 0.0 and -turned.real >= size * device.edge.real:
        device.chi, device.corner_phasor = -size, device.zeta * (-1.0 / size)
    else:
        device.chi = turned.real * device.edge.real - abs(turned.imag) * device.edge.imag
        edge = device.edge.conjugate() if turned.imag > 0.0 else device.edge
        device.corner_phasor = device.axis * edge


@lean_kernel
def _best_bits(model: Model, box: Box, work: Workspace, rrh: int) -> float:
    """The greatest sum of |eta_n|^2 intercept_n(C_n) within the budget, and its bits."""
    start, end = model.first[rrh], model.first[rrh + 1]
    spare, table = spare_bits(model, box, rrh), work.before
    fill_table(box, work, start, end, 1, spare, table)
    best, row = float(table[end - start, spare]), end - start
    for n in range(end - 1, start - 1, -1):
        ranges, antenna, top = box.antennas[n], work.antennas[n], -np.inf
        row -= 1
        antenna.corner_bits = ranges.fewest
        for more in range(min(ranges.most - ranges.fewest, spare) + 1):
            gain = antenna.eta_squared * antenna.intercept[ranges.fewest + more]
            value = table[row, spare - more] + gain
            if value >= top:
                top, antenna.corner_bits = value, ranges.fewest + more
        spare -= antenna.corner_bits - ranges.fewest
    return best


@lean_kernel
def spare_bits(model: Model, box: Box, rrh: int) -> int:
    """What is left of the budget when each antenna has its fewest."""
    spare: int = model.budget[rrh]
    for n in range(model.first[rrh], model.first[rrh + 1]):
        spare -= box.antennas[n].fewest
    return spare


@lean_kernel
def fill_table(
    box: Box, work: Workspace, start: int, end: int, step: int, spare: int, table: Floats
) -> None:
    """table[j, s] = the best of the first j antennas of the range, with at most s spare bits."""
    for s in range(spare + 1):
        table[0, s] = 0.0
    for j in range(abs(end - start)):
        ranges, antenna = box.antennas[start + j * step], work.antennas[start + j * step]
        gain = antenna.eta_squared * antenna.intercept[ranges.fewest]
        for s in range(spare + 1):
            table[j + 1, s] = table[j, s] + gain
        for more in range(1, ranges.most - ranges.fewest + 1):
            gain = antenna.eta_squared * antenna.intercept[ranges.fewest + more]
            for s in range(more, spare + 1):
                table[j + 1, s] = max(table[j + 1, s], table[j, s - more] + gain)
