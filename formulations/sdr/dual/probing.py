"""Cutting off the end of a range, as far as the bound for that end still reaches the target.

The range is that of a device's noise weight, or of an antenna's power, which has only its floor
raised. The cut moves while the path is followed, so one solve finds it.
"""

from typing import NamedTuple

import numpy as np

from aircran.arrays import Floats, Ints

from ...compiled import lean_kernel
from .devices import dual_value, end_value, psi
from .path import follow, restart, step_back
from .program import Aim, Blocks, Node, Records
from .rounding import digits_for, safe_value, shorten, shortened
from .starting import load_node
from .workspace import BARRIER, DOUBT, GAP, Devices, Workspace

MAX_STEPS = 6  # few, since the next probe of the same end carries on from where this one stops
ACCURACY = 0.1  # of what the node's bound misses of the target
CUT_DIGITS = 8  # binary ones, of the distance from a cut to the range's far end

PROBE = np.dtype(
    [
        ("variable", "i8"),  # a device, or the number of devices plus an antenna
        ("end", "i8"),  # 0 for the low end, 1 for the high one
        ("at", "f8"),  # a guess at the cut; then the cut, or NaN if there is none
        ("limit", "f8"),  # where the cut cannot come: the relaxation's own value
        ("value", "f8"),  # the bound for the part that is cut off
        ("steps", "i8"),
    ]
)


class Probes(NamedTuple):
    records: Records
    starts: Floats  # a point for each; then where its path ended
    proofs: Floats  # the point that proves each cut


@lean_kernel
def probe_ends(
    work: Workspace, node: Node, none: Blocks, probes: Probes, aim: Aim, alarm: Ints
) -> int:
    """Narrow the node's ranges in turn. Returns the probes made: all, unless the alarm rings or
    one cuts off the whole of its range."""
    y, short, status, devices, margins, gains, _, pools, _ = work
    count, accuracy = margins.devices, max(ACCURACY * aim.distance, aim.least)
    for index, probe in enumerate(probes.records):
        k, start, proof = probe.variable, probes.starts[index], probes.proofs[index]
        load_node(node, devices, margins, gains.q)
        _copy(start, y, len(start))
        if k < count:
            outer, far = node.ranges[k, probe.end], node.ranges[k, 1 - probe.end]
        else:
            outer, far = node.floors[k - count], np.inf
            _copy(margins.jacobian[k - count], devices.gains, count)
        restart(margins, devices.shares, status, k >= count, len(none.cuts), 0.7 * aim.distance)
        status[BARRIER] = step_back(margins, gains, pools, none, y, 0.3 * aim.distance / aim.target)
        best = outer
        if status[BARRIER] > -np.inf:
            # The target is raised by what rounding will lose.
            best = _push(
                work, none, probe, outer, far, aim.target + 0.25 * accuracy, accuracy, proof
            )
            _copy(y, start, len(start))
        probe.at = np.nan
        if best != outer:
            _place(devices, k, probe.end, best)
            digits = digits_for(accuracy, aim.target, devices.ranges, proof)
            shorten(margins, gains, none, proof, digits, short)
            _copy(short, proof, len(proof))
            excess = dual_value(devices, proof) - aim.target * (1.0 + 1e-9)
            best = _furthest(devices, proof, k, outer, far, excess)
            _place(devices, k, probe.end, best)
            probe.value = safe_value(devices, proof)
        if best != outer and probe.value >= aim.target:
            probe.at = best
            if k < count:
                node.ranges[k, probe.end] = best
            else:
                node.floors[k - count] = best
        if alarm[0] or probe.at == far:
            return index + 1
    return len(probes.records)


@lean_kernel
def _push(
    work: Workspace,
    none: Blocks,
    probe: Records,
    outer: float,
    far: float,
    target: float,
    accuracy: float,
    proof: Floats,
) -> float:
    """Follow the path while the cut moves. Returns the best cut, with its point in `proof`."""
    y, status, devices = work.y, work.status, work.devices
    at, best = probe.at, outer
    while probe.steps < MAX_STEPS:
        _place(devices, probe.variable, probe.end, at)
        if not follow(work, none, 0.5 * accuracy):
            break
        probe.steps += 1
        excess, doubt = dual_value(devices, y) - target, status[DOUBT]
        reached = _furthest(devices, y, probe.variable, outer, far, excess)
        if abs(reached - outer) > abs(best - outer):
            best = reached
            _copy(y, proof, len(proof))
        if best == far or max(doubt, abs(excess + 0.5 * doubt)) < accuracy:
            break
        if doubt < np.inf or excess > 0.0:
            hope = excess + 0.4 * min(doubt, 2.0 * status[GAP])
            at = _next_cut(devices, y, probe, outer, at, hope)
    return best


@lean_kernel
def _copy(source: Floats, target: Floats, count: int) -> None:
    for i in range(count):
        target[i] = source[i]


@lean_kernel
def _root(value: float) -> float:
    """The scale on which cuts move. psi grows as a square root, and ranges span decades."""
    return float(np.sqrt(np.sqrt(value)))


@lean_kernel
def _place(devices: Devices, variable: int, end: int, at: float) -> None:
    if variable < len(devices.gains):
        devices.ranges[variable, 1 - end] = at
    else:
        devices.ceiling[0] = at


@lean_kernel
def _next_cut(
    devices: Devices, y: Floats, probe: Records, outer: float, at: float, excess: float
) -> float:
    """A Newton step to where the excess over the target is used up, within trust."""
    count, k = len(devices.gains), probe.variable
    if k < count:
        share = 1.0 - y[2 * count]
        slope = share * psi(y[k], share * at)[1] - y[count + k]
    else:
        slope = -y[2 * count + 1]
    fall = max(slope if probe.end else -slope, 1e-300)  # of the bound, as the cut moves inwards
    move = excess / fall * _root(at) / (4.0 * at)
    inwards, outwards = abs(_root(probe.limit) - _root(at)), abs(_root(at) - _root(outer))
    move = max(min(move, 0.5 * inwards, 3.0 * outwards), -0.7 * outwards)
    return (_root(at) + (-move if probe.end else move)) ** 4


@lean_kernel
def _furthest(
    devices: Devices, y: Floats, k: int, outer: float, far: float, excess: float
) -> float:
    """The best cut that a point proves, given how far its value exceeds the target."""
    gains, ranges = devices.gains, devices.ranges
    if k >= len(gains):
        at = min(devices.ceiling[0] + excess / y[2 * len(gains) + 1], 1e30)
        return shortened(at, CUT_DIGITS + 2, 0.0) if at > 1.01 * outer else outer
    needed = (
        min(end_value(y, gains, k, ranges[k, 0]), end_value(y, gains, k, ranges[k, 1])) - excess
    )
    if not end_value(y, gains, k, outer) >= needed:
        return outer
    if end_value(y, gains, k, far) >= needed:
        return far
    good, bad = outer, far  # the term is concave, so all between two good weights are good
    for _ in range(50):
        close = min(abs(good - far) / max(good, far), 1.0) * 0.5**CUT_DIGITS
        middle = shortened((0.5 * (_root(good) + _root(bad))) ** 4, int(3.0 - np.log2(close)), 0.5)
        if abs(good - bad) < close * good or not min(good, bad) < middle < max(good, bad):
            break
        if end_value(y, gains, k, middle) >= needed:
            good = middle
        else:
            bad = middle
    return good
