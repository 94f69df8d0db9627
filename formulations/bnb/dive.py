"""The search loop: depth first below one box, until every leaf reaches a target."""

from dataclasses import dataclass

import numpy as np

from aircran.arrays import Complexes, Floats, Ints

from ..compiled import Group, Records, lean_kernel
from ..kernels.blocks import device_cost
from ..kernels.linear import abs2
from ..kernels.problem import RHO
from .box import ANTENNA_RANGE, DEVICE_RANGE, Box, keep_full_power, narrow_bits
from .branching import estimate_errors, is_point, split
from .envelopes import enclose
from .relaxation import relax
from .tightening import tighten
from .workspace import Model, Workspace

MAX_DEPTH = 1000


@dataclass(frozen=True)
class Stack(Group):
    """Open boxes, each with its parent's bound."""

    devices: Records
    antennas: Records
    bounds: Floats


@dataclass(frozen=True)
class Incumbent(Group):
    """The least MSE known to a thread, and the receiver and bits if one of its nodes found it."""

    mse: Floats  # one number
    m: Complexes
    bits: Ints


def make_stack(model: Model) -> Stack:
    devices, antennas = model.g.shape
    return Stack(
        np.zeros((MAX_DEPTH, devices), DEVICE_RANGE),
        np.zeros((MAX_DEPTH, antennas), ANTENNA_RANGE),
        np.zeros(MAX_DEPTH),
    )


@lean_kernel
def dive(
    model: Model,
    work: Workspace,
    stack: Stack,
    incumbent: Incumbent,
    level: float,
    gap: float,
    most: int,
    alarm: Ints,
) -> tuple[int, int, float]:
    """Explore from the box at the foot of the stack, for `most` nodes or until the alarm.

    The target is the lesser of `level` and the incumbent less the gap. Returns the nodes, the
    boxes left open on the stack, and a bound for all the rest.
    """
    top, nodes, closed = 0, 0, np.inf
    while top >= 0 and nodes < most and not alarm[0]:
        box = Box(stack.devices[top], stack.antennas[top])
        if not (
            narrow_bits(box.antennas, model.first, model.budget) and keep_full_power(box.devices)
        ):
            top -= 1
            continue
        nodes += 1
        target = min(level, incumbent.mse[0] - gap * (incumbent.mse[0] + model.offset))
        enclose(model, box, work)
        best, last = relax(model, box, work, target)
        bound = max(best, stack.bounds[top])
        if bound < target and np.isfinite(last):
            _try_design(model, work, incumbent)
            wide = not is_point(box, work)
            tighten(model, box, work, target - last)
            closed = min(closed, target)
            estimate_errors(model, box, work)
            room = top + 1 < len(stack.bounds)
            if room and split(box, work, Box(stack.devices[top + 1], stack.antennas[top + 1])):
                stack.bounds[top] = stack.bounds[top + 1] = bound
                top += 1
                continue
            if wide and is_point(box, work):  # its bound is still that of the wider box
                stack.bounds[top] = bound
                continue
        closed = min(closed, bound)
        top -= 1
    return nodes, top + 1, closed


@lean_kernel
def _try_design(model: Model, work: Workspace, incumbent: Incumbent) -> None:
    """The relaxation's receiver, the bits of its least corner, and the best b for them."""
    total = 0.0
    for antenna in work.antennas:
        total += (1.0 + RHO[antenna.corner_bits]) * abs2(antenna.m)
    for k in range(len(work.devices)):
        gain, w = np.sqrt(abs2(work.devices[k].z)), 0.0
        for n, antenna in enumerate(work.antennas):
            w += model.gamma[k, n] * RHO[antenna.corner_bits] * abs2(antenna.m)
        total += device_cost(gain, w, 1.0)
    if total < incumbent.mse[0]:
        incumbent.mse[0] = total
        for n, antenna in enumerate(work.antennas):
            incumbent.m[n], incumbent.bits[n] = antenna.m, antenna.corner_bits
