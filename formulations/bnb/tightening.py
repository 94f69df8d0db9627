"""Cutting off the parts of a box in which its bound, for the same multipliers, reaches a target."""

import numpy as np

from ..compiled import Records, lean_kernel
from ..kernels.linear import abs2
from .bound import device_term, fill_table, spare_bits
from .box import Box
from .workspace import AP, PIECES, VERTICES, Model, Workspace

SAFETY = 1e-7  # radians by which a cut sector is left wider, for the rounding of arccos near 0


@lean_kernel
def tighten(model: Model, box: Box, work: Workspace, slack: float) -> None:
    """`slack` is the target less the bound that `work` holds the multipliers of."""
    for k in range(len(box.devices)):
        ranges, device = box.devices[k], work.devices[k]
        low, high = _live_pieces(device, device.corner_term + slack)
        ranges.low, ranges.high = device.cuts[low], device.cuts[high]
        if ranges.half > 0.0:
            limit = -np.inf  # of chi, above which no amplitude stays under the target
            for vertex in range(4 * low, 4 * high + 1):
                room = device.corner_term + slack - device_term(device, vertex, 0.0)
                if device.hull[AP, vertex] > 0.0:
                    limit = max(limit, 0.5 * room / device.hull[AP, vertex])
                elif room >= 0.0:
                    limit = np.inf
            _trim_sector(ranges, device, limit)
    for rrh in range(len(model.budget)):
        _trim_bits(model, box, work, rrh, slack)


@lean_kernel
def _live_pieces(device: Records, ceiling: float) -> tuple[int, int]:
    """The cuts that enclose every piece with a control point at or under the ceiling."""
    lowest = highest = device.corner_vertex
    for vertex in range(VERTICES):
        if device_term(device, vertex, device.chi) <= ceiling:
            lowest, highest = min(lowest, vertex), max(highest, vertex)
    return max(lowest - 1, 0) // 4, min(highest // 4 + 1, PIECES)


@lean_kernel
def _trim_sector(ranges: Records, device: Records, limit: float) -> None:
    """Remove the arc around zeta where chi is over the limit, if it covers an end of the sector."""
    size = np.sqrt(abs2(device.zeta))
    turned = device.zeta * device.axis.conjugate()
    if limit >= turned.real * device.edge.real + abs(turned.imag) * device.edge.imag or size == 0.0:
        return
    reach = np.arccos(max(limit / size, -1.0)) - SAFETY
    middle, low, high = np.arctan2(turned.imag, turned.real), -ranges.half, ranges.half
    if not reach > 0.0:
        return
    for turns in (-2.0 * np.pi, 0.0, 2.0 * np.pi):
        if abs(middle + turns + ranges.half) < reach:
            low = middle + turns + reach
        if abs(middle + turns - ranges.half) < reach:
            high = middle + turns - reach
    if low <= high:
        ranges.centre += 0.5 * (low + high)
        ranges.half = 0.5 * (high - low)


@lean_kernel
def _trim_bits(model: Model, box: Box, work: Workspace, rrh: int, slack: float) -> None:
    """Drop the classes with which even the best bits of the other antennas lose over `slack`."""
    start, end = model.first[rrh], model.first[rrh + 1]
    spare, count = spare_bits(model, box, rrh), end - start
    if spare == 0:
        return
    before, after = work.before, work.after
    fill_table(box, work, start, end, 1, spare, before)
    fill_table(box, work, end - 1, start - 1, -1, spare, after)
    needed = before[count, spare] - slack
    for j in range(count):
        ranges, antenna = box.antennas[start + j], work.antennas[start + j]
        fewest = most = antenna.corner_bits
        for bits in range(ranges.fewest, ranges.most + 1):
            left, others = spare - (bits - ranges.fewest), -np.inf
            for s in range(left + 1):
                others = max(others, before[j, s] + after[count - 1 - j, left - s])
            if others + antenna.eta_squared * antenna.intercept[bits] >= needed:
                fewest, most = min(fewest, bits), max(most, bits)
        ranges.fewest, ranges.most = fewest, most
