"""Solving a node, and then closing or splitting it."""

import math

from aircran.arrays import Bools, Floats, Ints

from ....compiled import Records, inlined_kernel, lean_kernel
from ....kernels.linear import abs2
from ....kernels.simd import WIDTH, fused, get, load, repeated, store
from .branching import HALF_TURN, NONE, device_to_split, split
from .device import Sweep, improve
from .leaves import confirmed_bound, log_leaf
from .storage import TURN, Tree

CLEAR = 1e-9  # relative; a bound so far above the target is likely to be confirmed
FRACTION_BITS = 23  # of single precision


@lean_kernel
def dive(tree: Tree, target: float, most_work: float, alarm: Ints) -> None:
    """Depth first, until the work or the log runs out, or something is to lower the target."""
    tally = tree.tally[0]
    while tally.height and tally.work < most_work and tally.leaves < len(tree.used):
        if alarm[0] or min(tally.proved, tally.cheapest) < target:
            break
        was_split = _visit(tree, tally.height - 1, tally.height, target, alarm)
        tally.height += 1 if was_split else -1


@lean_kernel
def visit_all(tree: Tree, target: float, was_split: Bools, work: Floats, alarm: Ints) -> None:
    """Each open node once. If there are n, the halves of node i are the nodes i and n + i."""
    tally = tree.tally[0]
    for node in range(tally.height):
        before = tally.work
        was_split[node] = _visit(tree, node, tally.height + node, target, alarm)
        work[node] = tally.work - before


@lean_kernel
def _visit(tree: Tree, node: int, other: int, target: float, alarm: Ints) -> bool:
    """Whether the node was split. If not, it is a leaf, though perhaps one under the target."""
    head, tally = tree.heads[node], tree.tally[0]
    k = head.changed
    # A half plane has no chord, so it is not worth solving.
    if not (tree.rules.quarters and tree.devices[node, k].width == HALF_TURN):
        k = _solve(tree, node, target, alarm)
        if k == NONE:
            k = _confirm(tree, node, target)
        if head.bound < target:
            _keep_if_cheapest(tree, node)
    if k != NONE and other < len(tree.heads):
        split(tree, node, k, other)
        return True
    if k != NONE or head.bound < target:
        tally.proved = min(tally.proved, head.bound if k == NONE else 0.0)
    log_leaf(tree, node)
    return False


@inlined_kernel
def _confirm(tree: Tree, node: int, target: float) -> int:
    """If the bound does not hold after all, the device to split instead."""
    bound = confirmed_bound(tree, node)
    tree.heads[node].bound = bound if bound > 0.0 else 0.0
    if not 0.0 < bound < target:
        return NONE
    _find_gains(tree, node)
    return device_to_split(tree, node)[0]


@inlined_kernel
def _solve(tree: Tree, node: int, target: float, alarm: Ints) -> int:
    """Sweep until the bound reaches the target, or a split promises more. Returns its device."""
    head, rules, devices = tree.heads[node], tree.rules, len(tree.g)
    enough, k, steps, sweeps = target * (1.0 + CLEAR), NONE, 1, 0
    improve(tree, node, head.changed, _next_sweep(tree, head.bound, target, 0))
    before = -math.inf
    while head.bound < enough:
        _find_gains(tree, node)
        gain, left = abs(head.bound - before), target - head.bound
        is_last = sweeps == rules.most_sweeps or alarm[0]
        if is_last or gain * rules.patience < left:
            k, promise = device_to_split(tree, node)
            if is_last or gain * rules.settling < promise:
                break
        before, sweep, k = head.bound, _next_sweep(tree, head.bound, target, sweeps), NONE
        wakes = rules.lends and sweeps % rules.revisit == 0
        for turn in range(head.changed + 1, head.changed + devices + 1):
            j = turn if turn < devices else turn - devices
            if _may_gain(tree.devices[node, j], get(tree.u, (0, j)), wakes):
                improve(tree, node, j, sweep)
                steps += 1
                if head.bound >= enough:
                    break
        sweeps += 1
    tally, entries = tree.tally[0], len(tree.adjoint) * tree.g.shape[2]
    tally.nodes += 1
    tally.work += steps * (rules.step_work + rules.entry_work * entries)
    tally.work += (sweeps + 3) * devices * rules.device_work
    return k


@inlined_kernel
def _next_sweep(tree: Tree, bound: float, target: float, sweeps: int) -> Sweep:
    """The nearer the target, the weaker the barrier and the finer the multipliers."""
    rules, left = tree.rules, max(target - bound, 0.0)
    slow = max(1.0, sweeps / rules.slow_sweeps)
    mu = slow * (rules.barrier * left + rules.least_barrier * target) / len(tree.adjoint)
    # Rounding to b bits costs about 4^-b of the bound.
    dropped, loss = 0, 4.0**-FRACTION_BITS * target * slow * slow
    while dropped < FRACTION_BITS and 4.0 * loss < rules.rounding * left:
        dropped, loss = dropped + 1, 4.0 * loss
    return Sweep(mu, dropped)


@inlined_kernel
def _find_gains(tree: Tree, node: int) -> None:
    """u = G^H m."""
    antennas = len(tree.adjoint)
    for at in range(0, tree.u.shape[2], WIDTH):
        u = repeated(0j)
        for n in range(antennas):
            u = fused(u, load(tree.adjoint, (n, at)), get(tree.inverses, (node, antennas, n)))
        store(tree.u, (0, at), u)


@inlined_kernel
def _may_gain(device: Records, u: complex, wakes: bool) -> bool:
    """Whether a device has a multiplier, or u gives it a reason for one."""
    if device.lam + device.chord + abs(device.edge) != 0.0:
        return True
    if wakes and abs2(u) < device.radius**2:
        return True
    if device.width == TURN:
        return False
    u *= device.middle.conjugate()
    return bool(
        u.real < device.radius * device.cos or abs(u.imag) * device.cos > u.real * device.sin
    )


@lean_kernel
def _keep_if_cheapest(tree: Tree, node: int) -> None:
    """No bound can pass the cost of m, nor that of m scaled up until no device falls short."""
    antennas, tally = len(tree.adjoint), tree.tally[0]
    noise = 0.0
    for n in range(antennas):
        noise += abs2(get(tree.inverses, (node, antennas, n)))
    misses, least = 0.0, math.inf
    for k in range(len(tree.g)):
        size = math.sqrt(abs2(get(tree.u, (0, k))))
        misses += max(tree.targets[k] - size, 0.0) ** 2
        least = min(least, size / tree.targets[k])
    cost = noise / least**2 if least > 0.0 else math.inf
    cost = min(cost, noise + misses) if tree.free else cost
    if cost < tally.cheapest:
        tally.cheapest = cost
        for at in range(0, tree.g.shape[2], WIDTH):
            store(tree.receiver, (0, at), load(tree.inverses, (node, antennas, at)))
