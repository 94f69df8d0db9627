"""Cutting off the end of a range, as far as the bound for that end still reaches the target.

The range is that of a device's noise weight, or of an antenna's power, which has only its floor
raised. The cut moves while the path is followed, so one solve finds it.
"""

from typing import NamedTuple

import numpy as np

from aircran.arrays import Floats, Ints

from ....compiled import Records, lean_kernel
from . import settings
from .barrier import restart, step_back
from .devices import dual_value, end_value, end_values, psi
from .path import iterate
from .program import Aim, Blocks, Node
from .rounding import digits_for, safe_value, shorten, shortened
from .starting import copy_into, load_node
from .workspace import Devices, Workspace

HIGHEST_FLOOR = 1e30  # above any power that an instance allows
CLEARANCE = 1e-9  # of the target, kept for what `safe_value` takes off
BISECTIONS = 50  # more than the digits of a cut need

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
    count, accuracy = work.slots.devices, max(settings.PROBE_ACCURACY * aim.distance, aim.tolerance)
    # The path aims above the target by what rounding will lose.
    raised = Aim(aim.target + settings.ROUNDING_LOSS * accuracy, aim.distance, accuracy)
    for index, probe in enumerate(probes.records):
        k, start, proof = probe.variable, probes.starts[index], probes.proofs[index]
        ends = _load_probe(work, node, probe)
        best, first, probe.at = ends.outer, probe.at, np.nan
        copy_into(work.y, start, len(start))
        restart(work, len(fixed.cuts), settings.PROBE_GAP * aim.distance, accuracy)
        if step_back(work, fixed, settings.PROBE_ROOM * aim.distance / aim.target):
            best = _push(work, fixed, probe, first, ends, raised, proof, alarm)
            copy_into(start, work.y, len(start))
        if best != ends.outer:
            _round_cut(work, fixed, probe, best, ends, aim.target, proof)
        if k < count and not np.isnan(probe.at):
            node.ranges[k, probe.end] = probe.at
        elif not np.isnan(probe.at):
            node.floors[k - count] = probe.at
        if alarm[0] or probe.at == ends.far:
            return index + 1
    return len(probes.records)


@lean_kernel
def _round_cut(
    work: Workspace,
    fixed: Blocks,
    probe: Records,
    at: float,
    ends: Ends,
    target: float,
    proof: Floats,
) -> None:
    """Shorten the proof, and record the cut that it then proves, if any."""
    devices = work.devices
    _place(devices, probe, at)
    shorten(
        work,
        fixed.cuts,
        proof,
        digits_for(work.state[0].accuracy, target, devices, proof),
        work.trial,
    )
    copy_into(proof, work.trial, len(proof))
    surplus = dual_value(devices, proof) - target * (1.0 + CLEARANCE)
    at = _furthest(devices, proof, probe.variable, ends, surplus)
    _place(devices, probe, at)
    probe.value = safe_value(devices, proof)
    if at != ends.outer and probe.value >= target:
        probe.at = at


@lean_kernel
def _load_probe(work: Workspace, node: Node, probe: Records) -> Ends:
    k, count = probe.variable, work.slots.devices
    load_node(work, node)
    if k < count:
        return Ends(node.ranges[k, probe.end], node.ranges[k, 1 - probe.end])
    copy_into(work.devices.power, work.margins.jacobian[k - count], count)
    return Ends(node.floors[k - count], np.inf)


@lean_kernel
def _push(
    work: Workspace,
    fixed: Blocks,
    probe: Records,
    at: float,
    ends: Ends,
    aim: Aim,
    proof: Floats,
    alarm: Ints,
) -> float:
    """Follow the path while the cut moves. Returns the best cut, with its point in `proof`."""
    y, state, devices, best = work.y, work.state[0], work.devices, ends.outer
    while probe.steps < settings.PROBE_STEPS and not alarm[0]:
        _place(devices, probe, at)
        if not iterate(work, fixed):
            break
        probe.steps += 1
        surplus, to_gain = dual_value(devices, y) - aim.target, state.suboptimality
        reached = _furthest(devices, y, probe.variable, ends, surplus)
        if abs(reached - ends.outer) > abs(best - ends.outer):
            best = reached
            copy_into(proof, y, len(proof))
        if best == ends.far or max(to_gain, abs(surplus + 0.5 * to_gain)) < aim.tolerance:
            break
        if to_gain < np.inf or surplus > 0.0:
            hope = surplus + settings.PROBE_HOPE * min(to_gain, 2.0 * state.gap)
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
    devices: Devices, y: Floats, probe: Records, outer: float, at: float, surplus: float
) -> float:
    """A Newton step to where the surplus over the target is used up, within trust."""
    slots, k = devices.slots, probe.variable
    if k < slots.devices:
        share = 1.0 - y[slots.kappa]
        slope = share * psi(devices, k, y[k], share * at)[1] - y[slots.mu + k]
    else:
        slope = -y[slots.pi]
    fall = max(slope if probe.end else -slope, 1e-300)  # of the bound, as the cut moves inwards
    here = _fourth_root(at)
    move = surplus / fall * here / (4.0 * at)
    inwards, outwards = abs(_fourth_root(probe.limit) - here), abs(here - _fourth_root(outer))
    move = min(move, settings.TRUST_AHEAD * inwards, settings.TRUST_GROWTH * outwards)
    move = max(move, -settings.TRUST_BACK * outwards)
    return (here + (-move if probe.end else move)) ** 4


@lean_kernel
def _furthest(devices: Devices, y: Floats, k: int, ends: Ends, surplus: float) -> float:
    """The best cut that a point proves, given how far its value exceeds the target."""
    outer, far = ends
    if k >= devices.slots.devices:
        at = min(devices.ceiling[0] + surplus / y[devices.slots.pi], HIGHEST_FLOOR)
        return (
            shortened(at, settings.CUT_DIGITS + 2, 0.0)
            if at > settings.LEAST_RISE * outer
            else outer
        )
    low, high = end_values(devices, y, k)
    needed = min(low, high) - surplus
    if not end_value(devices, y, k, outer) >= needed:
        return outer
    if end_value(devices, y, k, far) >= needed:
        return far
    good, bad = outer, far  # the term is concave, so all between two good weights are good
    for _ in range(BISECTIONS):
        close = min(abs(good - far) / max(good, far), 1.0) * 0.5**settings.CUT_DIGITS
        middle = (0.5 * (_fourth_root(good) + _fourth_root(bad))) ** 4
        middle = shortened(middle, int(3.0 - np.log2(close)), 0.5)
        if abs(good - bad) < close * good or not min(good, bad) < middle < max(good, bad):
            break
        if end_value(devices, y, k, middle) >= needed:
            good = middle
        else:
            bad = middle
    return good
