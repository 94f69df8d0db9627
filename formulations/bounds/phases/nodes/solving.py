"""Raising a node's bound, by sweeps over its devices."""

import math

from aircran.arrays import Ints

from ....compiled import Records, inlined_kernel, lean_kernel
from ....kernels.linear import abs2
from ....kernels.simd import WIDTH, fused, get, load, repeated, store
from .branching import NONE, device_to_split
from .device import Sweep, improve
from .newton import newton_steps
from .storage import TURN, Tree

CLEAR = 1e-9  # relative; a bound so far above the target is likely to be confirmed
FRACTION_BITS = 23  # of single precision


@inlined_kernel
def solve(tree: Tree, node: int, target: float, alarm: Ints) -> int:
    """Until the bound reaches the target, or a split promises more. Returns its device, or NONE."""
    head, rules, enough = tree.heads[node], tree.rules, target * (1.0 + CLEAR)
    sweep = _next_sweep(tree, enough, head.bound, 0)
    improve(tree, node, head.changed, sweep)
    k, steps, sweeps, gain = NONE, 1, 0, math.inf
    while head.bound < enough:
        find_gains(tree, node)
        before, lacking = head.bound, enough - head.bound
        is_last = sweeps == rules.most_sweeps or alarm[0]
        if is_last or gain * rules.patience < lacking:
            k, promise = device_to_split(tree, node)
            if is_last or promise > max(gain * rules.settling, lacking * rules.least_promise):
                break
        k, sweep = NONE, _next_sweep(tree, enough, before, sweeps)
        widely = sweeps % rules.newton_every == 0 and not rules.lu_liu
        steps += _sweep(tree, node, sweep, widely, enough)
        sweeps += 1
        if sweeps % rules.newton_every == 0 and head.bound < enough:
            steps += newton_steps(tree, node, enough - head.bound, sweep.dropped)
        gain = abs(head.bound - before)
    _count_work(tree, steps, sweeps)
    return k


@inlined_kernel
def _sweep(tree: Tree, node: int, sweep: Sweep, widely: bool, enough: float) -> int:
    """Once round, ending with the device whose sector is new. Returns the steps taken."""
    head, devices, steps = tree.heads[node], len(tree.g), 0
    for turn in range(head.changed + 1, head.changed + devices + 1):
        k = turn if turn < devices else turn - devices
        if _may_gain(tree.devices[node, k], get(tree.u, (0, k)), widely):
            improve(tree, node, k, sweep)
            steps += 1
            if head.bound >= enough:
                break
    return steps


@inlined_kernel
def _may_gain(device: Records, u: complex, widely: bool) -> bool:
    """Whether it has a multiplier, or u breaks its sector, or, if `widely`, falls short."""
    if device.lam + device.chord + abs(device.edge) != 0.0:
        return True
    if widely and abs2(u) < device.radius**2:
        return True
    if device.width == TURN:
        return False
    u *= device.middle.conjugate()
    is_behind = u.real < device.radius * device.cos
    return bool(is_behind or abs(u.imag) * device.cos > u.real * device.sin)


@lean_kernel
def _next_sweep(tree: Tree, target: float, bound: float, sweeps: int) -> Sweep:
    """The nearer the target, the weaker the barrier and the finer the multipliers."""
    rules = tree.rules
    level = math.log2(max(1.0 - bound / target, 0.0) + rules.least_gap)
    mu = rules.barrier * target * math.exp2(rules.barrier_power * level) / len(tree.adjoint)
    # Rounding to b bits costs about 4^-b of the bound.
    bits = int(rules.rounding - 0.5 * level + rules.finer * sweeps)
    return Sweep(mu, min(max(FRACTION_BITS - bits, 0), FRACTION_BITS))


@lean_kernel
def find_gains(tree: Tree, node: int) -> None:
    """u = G^H m."""
    antennas = len(tree.adjoint)
    for at in range(0, tree.u.shape[2], WIDTH):
        u = repeated(0j)
        for n in range(antennas):
            u = fused(u, load(tree.adjoint, (n, at)), get(tree.inverses, (node, antennas, n)))
        store(tree.u, (0, at), u)


@inlined_kernel
def _count_work(tree: Tree, steps: int, sweeps: int) -> None:
    """Copying a node, and closing or splitting it, pass over its devices about four times."""
    rules, tally, entries = tree.rules, tree.tally[0], len(tree.adjoint) * tree.g.shape[2]
    tally.nodes += 1
    tally.work += steps * (rules.step_work + rules.entry_work * entries)
    tally.work += (sweeps + 4) * len(tree.g) * rules.device_work
