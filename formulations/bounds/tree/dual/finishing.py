"""The end of a solve: its point goes back into the node, with what it tells of the relaxation."""

from typing import NamedTuple

import numpy as np

from aircran.arrays import Floats, Ints

from ....compiled import lean_kernel
from ....kernels.simd import get
from .devices import psi
from .program import Blocks, Node
from .rounding import MOST_DIGITS, digits_for, fix_block, safe_value, shorten
from .settings import MAX_BLOCK, ROUNDING_LOSS
from .starting import copy_into
from .workspace import Workspace, X

MORE_DIGITS = 5  # for each further try


class Relaxed(NamedTuple):
    """What a solve tells of the relaxation."""

    power: Floats  # S; on entry, the one at which the node's Q was fitted
    weights: Floats  # where it puts each noise weight
    secant_losses: Floats  # how far psi is above its secant there
    losses: Floats  # what each device would cost at its relaxed gain and weight, above its charge
    plan: Ints  # the cap and rank of each antenna of a free block, in its enumeration


@lean_kernel
def finish(
    work: Workspace,
    node: Node,
    blocks: Blocks,
    relaxed: Relaxed,
    target: float,
    surplus: float,
    lost: float,
) -> float:
    """Round the verified blocks and the point into the node, and return their bound.

    The point was `surplus` above the target before its blocks were scaled, which `lost` so much.
    A nearly singular block needs more digits to keep what is left.
    """
    power, value = work.margins.power, -np.inf
    accuracy = max(0.5 * surplus, work.state[0].accuracy)
    wanted = target + surplus - lost - ROUNDING_LOSS * accuracy
    copy_into(relaxed.power, power, len(power))
    for precision in range(
        digits_for(accuracy, target, work.devices, work.y), MOST_DIGITS + MORE_DIGITS, MORE_DIGITS
    ):
        for block in range(len(blocks.sizes)):
            fix_block(work.gains, blocks, block, work.trial, relaxed.power, precision + 1)
        shorten(work, blocks.cuts, work.y, precision, node.y)
        value = safe_value(work.devices, node.y)
        if value >= wanted:
            break
    copy_into(relaxed.power, power, len(power))  # which the rounding has moved
    for n in range(len(power)):
        for a in range(MAX_BLOCK):
            node.q[n, a] = work.gains.q[n, a]
    for k in range(work.slots.devices):
        _report_device(work, k, node.y[k], relaxed)
    return value


@lean_kernel
def _report_device(work: Workspace, k: int, rounded_lam: float, relaxed: Relaxed) -> None:
    devices, lam, secant = work.devices, work.y[k], 0.0
    shares, ends = devices.shares[k], devices.ranges[k]
    relaxed.weights[k] = weight = shares[0] * ends[0] + shares[1] * ends[1]
    for end in range(2):
        secant += shares[end] * psi(devices, k, lam, ends[end])[0]
    relaxed.secant_losses[k] = psi(devices, k, lam, weight)[0] - secant

    square, target = max(get(work.products.gg, (X, k, k)).real, 1e-300), devices.targets[k]
    amplitude = min(target * np.sqrt(square) / (square + devices.free * weight), 1.0)
    cost = devices.free * (target - amplitude * np.sqrt(square)) ** 2 + amplitude**2 * weight
    charge = secant - rounded_lam * square
    relaxed.losses[k] = max(cost - charge, relaxed.secant_losses[k])
