"""Which device's sector to split, and where."""

import math

from ....compiled import Records, inlined_kernel, lean_kernel
from ....kernels.linear import abs2
from ....kernels.simd import get
from .storage import RADIANS, TURN, Tree, copy_node

NONE = -1
HALF_TURN = TURN // 2
FIRST_CUTS = TURN // 64  # a first cut is a multiple of this angle, and so packs into a byte


@lean_kernel
def device_to_split(tree: Tree, node: int) -> tuple[int, float]:
    """Of those whose |u| is short of what the bound pays for. Also about what a split gains."""
    best, most = NONE, 0.0
    for k in range(len(tree.g)):
        device, size = tree.devices[node, k], abs2(get(tree.u, (0, k)))
        if size < device.radius**2 and device.width > 1:
            # What lies behind the chord is for the ascent to mend.
            short = device.radius - max(math.sqrt(size), device.radius * device.cos)
            promise = short * _price(tree, device, k, short)
            if promise > most:
                best, most = k, promise
    return best, most


@inlined_kernel
def _price(tree: Tree, device: Records, k: int, short: float) -> float:
    """What it costs to raise |u| by one unit, at a guess."""
    rules = tree.rules
    if not rules.quarters:
        return short / (tree.free + tree.gains[k])
    price = short * (
        rules.by_shortfall / (tree.free + tree.gains[k])
        + rules.by_reach / (tree.free + device.reach)
    )
    price += rules.by_lam * device.lam * device.radius + rules.by_chord * device.chord
    if device.width == TURN:
        return price * rules.first_split
    return price * (1.0 + rules.by_width * device.sin)


@lean_kernel
def split(tree: Tree, node: int, k: int, other: int) -> None:
    """Halve a sector, and log that. The first half goes to `other`, and the second stays."""
    start, width = tree.devices[node, k].start, tree.devices[node, k].width
    cut, tally = width // 2, tree.tally[0]
    if width == TURN and tree.rules.quarters:
        u = get(tree.u, (0, k))
        start = int(math.atan2(u.imag, u.real) / (RADIANS * FIRST_CUTS) + 64.5) * FIRST_CUTS % TURN
    tree.splits[tally.rows, 0], tree.splits[tally.rows, 1] = k, start if width == TURN else cut
    tally.rows += 1
    tree.heads[node].changed = k
    copy_node(tree, node, other)
    cos, sin = math.cos(0.5 * RADIANS * cut), math.sin(0.5 * RADIANS * cut)
    middle = RADIANS * (start + cut)
    border = complex(math.cos(middle), math.sin(middle))
    for side in range(2):
        device = tree.devices[node if side else other, k]
        device.start, device.width = (start + side * cut) % TURN, cut
        device.cos, device.sin = 0.0 if cut == HALF_TURN else cos, sin
        device.middle = border * complex(cos, sin if side else -sin)
