"""Which device's sector to split, and where."""

import math

from ....compiled import Records, inlined_kernel, lean_kernel
from ....kernels.linear import abs2
from ....kernels.simd import get
from .storage import RADIANS, TURN, Rules, Tree, copy_node

NONE = -1
HALF_TURN = TURN // 2
PLACES = 64  # for a cut in a sector, so that it packs into few bits


@lean_kernel
def device_to_split(tree: Tree, node: int) -> tuple[int, float]:
    """Of those whose |u| is short of what the bound pays for. Also about what the split gains."""
    best, best_promise, most = NONE, 0.0, 0.0
    for k in range(len(tree.g)):
        device, size = tree.devices[node, k], abs2(get(tree.u, (0, k)))
        if size < device.radius**2 and device.width >= PLACES:
            # What lies behind the chord is for the sweeps to mend.
            short = device.radius - max(math.sqrt(size), device.radius * device.cos)
            promise = short * _price(tree.rules, device, short / (tree.free + tree.gains[k]))
            merit = short / tree.targets[k] if tree.rules.lu_liu else promise
            if merit > most:
                best, best_promise, most = k, promise, merit
    return best, best_promise


@inlined_kernel
def _price(rules: Rules, device: Records, alone: float) -> float:
    """Of raising |u| by one unit, at a guess. `alone` is what it would be with no other device."""
    price: float = alone + rules.by_lam * device.lam * device.radius + rules.by_chord * device.chord
    price *= rules.first_split if device.width == TURN else 1.0 + rules.by_width * device.sin
    return price


@lean_kernel
def split(tree: Tree, node: int, k: int, other: int) -> None:
    """Cut a sector in two, and log that. The first side goes to `other`, and the second stays."""
    device, tally = tree.devices[node, k], tree.tally[0]
    start, width = device.start, device.width
    cut = width // 2
    if not tree.rules.lu_liu and width != HALF_TURN:
        u = get(tree.u, (0, k)) * device.middle.conjugate()
        angle = math.atan2(u.imag, u.real) / RADIANS
        if width == TURN:  # so that u is in the middle of a quarter
            start = _on_grid(angle + TURN + TURN // 8, TURN) % TURN
        else:
            cut = _on_grid(width * _share_of_first(tree.rules, angle / width), width)
    tree.splits[tally.rows, 0], tree.splits[tally.rows, 1] = k, start if width == TURN else cut
    tally.rows += 1
    tree.heads[node].changed = k
    copy_node(tree, node, other)
    _set_sector(tree.devices[other, k], start, cut)
    _set_sector(device, (start + cut) % TURN, width - cut)


@inlined_kernel
def _share_of_first(rules: Rules, offset: float) -> float:
    """u is `offset` widths from the middle. If it lay near the cut, both sides would stay open."""
    share = 0.5 + offset - math.copysign(rules.clearance, offset)
    return min(max(share, rules.least_side), 1.0 - rules.least_side)


@inlined_kernel
def _on_grid(angle: float, width: int) -> int:
    return int(angle / (width // PLACES) + 0.5) * (width // PLACES)


@lean_kernel
def _set_sector(device: Records, start: int, width: int) -> None:
    half, middle = 0.5 * RADIANS * width, RADIANS * (start + 0.5 * width)
    device.start, device.width = start, width
    device.cos, device.sin = 0.0 if width == HALF_TURN else math.cos(half), math.sin(half)
    device.middle = complex(math.cos(middle), math.sin(middle))
