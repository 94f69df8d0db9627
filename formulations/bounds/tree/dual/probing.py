"""Cutting off the end of a range, as far as the bound for that end still reaches the target.

The range is that of a device's noise weight, or of an antenna's power, which has only its floor
raised. The cut moves while the path is followed, so one solve finds it.
"""

from typing import NamedTuple

import numpy as np

from aircran.arrays import Floats, Ints

from ....compiled import Records, lean_kernel
from .barrier import restart, step_back
from .devices import dual_value, end_value, end_values, psi
from .path import follow
from .program import Aim, Blocks, Node
from .rounding import digits_for, safe_value, shorten, shortened
from .starting import copy_into, load_node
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


class Ends(NamedTuple):
    """Of the range that is probed."""

    outer: float  # the one that is to be cut off
    far: float


@lean_kernel
def probe_ends(
    work: Workspace, node: Node, fixed: Blocks, probes: Probes, aim: Aim, alarm: Ints
) -> int:
    """Narrow the node's ranges in turn. `fixed` has its cuts, and no free block. Returns the
    probes made: all, unless the alarm rings or one cuts off the whole of its range."""
    count, accuracy = work.slots.devices, max(ACCURACY * aim.distance, aim.least)
    # The path aims above the target by what rounding will lose.
    raised = Aim(aim.target + 0.25 * accuracy, aim.distance, accuracy)
    for index, probe in enumerate(probes.records):
        k, start, proof = probe.variable, probes.starts[index], probes.proofs[index]
        ends = _load_probe(work, node, probe)
        copy_into(work.y, start, len(start))
        restart(work, k >= count, len(fixed.cuts), 0.7 * aim.distance)
        work.status[BARRIER] = step_back(work, fixed, 0.3 * aim.distance / aim.target)
        best = ends.outer
        if work.status[BARRIER] > -np.inf:
            best = _push(work, fixed, probe, ends, raised, proof, alarm)
            copy_into(start, work.y, len(start))
        probe.at = np.nan
        if best != ends.outer:
            _place(work.devices, probe, best)
            digits = digits_for(accuracy, aim.target, work.devices, proof)
            shorten(work, fixed.cuts, proof, digits, work.trial)
            copy_into(proof, work.trial, len(proof))
            excess = dual_value(work.devices, proof) - aim.target * (1.0 + 1e-9)
            best = _furthest(work.devices, proof, k, ends, excess)
            _place(work.devices, probe, best)
            probe.value = safe_value(work.devices, proof)
        if best != ends.outer and probe.value >= aim.target:
            probe.at = best
            if k < count:
                node.ranges[k, probe.end] = best
            else:
                node.floors[k - count] = best
        if alarm[0] or probe.at == ends.far:
            return index + 1
    return len(probes.records)


@lean_kernel
def _load_probe(work: Workspace, node: Node, probe: Records) -> Ends:
    k, count = probe.variable, work.slots.devices
    load_node(work, node)
    if k < count:
        return Ends(node.ranges[k, probe.end], node.ranges[k, 1 - probe.end])
    copy_into(work.devices.gamma, work.margins.jacobian[k - count], count)
    return Ends(node.floors[k - count], np.inf)


@lean_kernel
def _push(
    work: Workspace, fixed: Blocks, probe: Records, ends: Ends, aim: Aim, proof: Floats, alarm: Ints
) -> float:
    """Follow the path while the cut moves. Returns the best cut, with its point in `proof`."""
    y, status, devices = work.y, work.status, work.devices
    at, best = probe.at, ends.outer
    while probe.steps < MAX_STEPS and not alarm[0]:
        _place(devices, probe, at)
        if not follow(work, fixed, 0.5 * aim.least):
            break
        probe.steps += 1
        excess, doubt = dual_value(devices, y) - aim.target, status[DOUBT]
        reached = _furthest(devices, y, probe.variable, ends, excess)
        if abs(reached - ends.outer) > abs(best - ends.outer):
            best = reached
            copy_into(proof, y, len(proof))
        if best == ends.far or max(doubt, abs(excess + 0.5 * doubt)) < aim.least:
            break
        if doubt < np.inf or excess > 0.0:
            hope = excess + 0.4 * min(doubt, 2.0 * status[GAP])
            at = _next_cut(devices, y, probe, ends.outer, at, hope)
    return best


@lean_kernel
def _fourth_root(value: float) -> float:
    """The scale on which cuts move. psi grows as a square root, and ranges span decades."""
    return float(np.sqrt(np.sqrt(value)))


@lean_kernel
def _place(devices: Devices, probe: Records, at: float) -> None:
    """Make the program that of the part which a cut here takes off."""
    if probe.variable < devices.slots.devices:
        devices.ranges[probe.variable, 1 - probe.end] = at
    else:
        devices.ceiling[0] = at


@lean_kernel
def _next_cut(
    devices: Devices, y: Floats, probe: Records, outer: float, at: float, excess: float
) -> float:
    """A Newton step to where the excess over the target is used up, within trust."""
    slots, k = devices.slots, probe.variable
    if k < slots.devices:
        share = 1.0 - y[slots.kappa]
        slope = share * psi(y[k], share * at)[1] - y[slots.mu + k]
    else:
        slope = -y[slots.pi]
    fall = max(slope if probe.end else -slope, 1e-300)  # of the bound, as the cut moves inwards
    here = _fourth_root(at)
    move = excess / fall * here / (4.0 * at)
    inwards, outwards = abs(_fourth_root(probe.limit) - here), abs(here - _fourth_root(outer))
    move = max(min(move, 0.5 * inwards, 3.0 * outwards), -0.7 * outwards)
    return (here + (-move if probe.end else move)) ** 4


@lean_kernel
def _furthest(devices: Devices, y: Floats, k: int, ends: Ends, excess: float) -> float:
    """The best cut that a point proves, given how far its value exceeds the target."""
    outer, far = ends
    if k >= devices.slots.devices:
        at = min(devices.ceiling[0] + excess / y[devices.slots.pi], 1e30)
        return shortened(at, CUT_DIGITS + 2, 0.0) if at > 1.01 * outer else outer
    low, high = end_values(devices, y, k)
    needed = min(low, high) - excess
    if not end_value(devices, y, k, outer) >= needed:
        return outer
    if end_value(devices, y, k, far) >= needed:
        return far
    good, bad = outer, far  # the term is concave, so all between two good weights are good
    for _ in range(50):
        close = min(abs(good - far) / max(good, far), 1.0) * 0.5**CUT_DIGITS
        middle = (0.5 * (_fourth_root(good) + _fourth_root(bad))) ** 4
        middle = shortened(middle, int(3.0 - np.log2(close)), 0.5)
        if abs(good - bad) < close * good or not min(good, bad) < middle < max(good, bad):
            break
        if end_value(devices, y, k, middle) >= needed:
            good = middle
        else:
            bad = middle
    return good
