"""The end of a solve: its point goes back into the node, with what it tells of the relaxation."""

from typing import NamedTuple

import numpy as np

from aircran.arrays import Floats, Ints

from ....compiled import lean_kernel
from ....kernels.blocks import device_cost
from ....kernels.simd import get
from .devices import psi
from .program import MAX_BLOCK, Blocks, Node
from .rounding import fix_block, safe_value, shorten
from .starting import copy_into
from .workspace import Workspace, X


class Relaxed(NamedTuple):
    """What a solve tells of the relaxation."""

    power: Floats  # S; on entry, the one at which the node's Q was fitted
    weights: Floats  # where it puts each noise weight
    secant_losses: Floats  # how far psi is above its secant there
    losses: Floats  # what each device would cost at its relaxed gain and weight, above its charge
    plan: Ints  # the top and rank of each antenna of a free block, in the search of allocations


@lean_kernel
def finish(
    work: Workspace, node: Node, blocks: Blocks, relaxed: Relaxed, digits: int, wanted: float
) -> float:
    """Round the verified blocks and the point into the node, and return their bound.

    A nearly singular block needs more digits to keep the wanted value.
    """
    power, value = work.margins.power, -np.inf
    copy_into(relaxed.power, power, len(power))
    for precision in range(digits, 50, 5):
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
    lam, shares, ends = work.y[k], work.devices.shares[k], work.devices.ranges[k]
    relaxed.weights[k] = weight = shares[0] * ends[0] + shares[1] * ends[1]
    secant = shares[0] * psi(lam, ends[0])[0] + shares[1] * psi(lam, ends[1])[0]
    relaxed.secant_losses[k] = psi(lam, weight)[0] - secant

    gain = np.sqrt(max(get(work.products.gg, (X, k, k)).real, 0.0))
    cost = device_cost(gain, weight, 1.0) + rounded_lam * gain**2
    relaxed.losses[k] = relaxed.secant_losses[k] + max(cost - psi(rounded_lam, weight)[0], 0.0)
