"""The loops over nodes. Each node is solved, and then closed or split."""

import math

from aircran.arrays import Bools, Floats, Ints

from ....compiled import inlined_kernel, lean_kernel
from ....kernels.linear import abs2
from ....kernels.simd import WIDTH, get, load, store
from .branching import HALF_TURN, NONE, split
from .leaves import confirmed_bound, log_leaf
from .solving import find_gains, solve
from .storage import Tree

CLOSED, STAYS, SPLIT = -1, 0, 1  # what becomes of a node, as the change in open nodes
TRIES = 3  # at a bound that holds, since the first may lose a little when it is found afresh


@lean_kernel
def dive(tree: Tree, target: float, most_work: float, alarm: Ints) -> None:
    """Depth first, until the work or the log runs out, or something is to lower the target."""
    tally = tree.tally[0]
    while tally.height and tally.work < most_work and tally.leaves < len(tree.used):
        if alarm[0] or min(tally.proved, tally.cheapest) < target:
            break
        tally.height += _visit(tree, tally.height - 1, tally.height, target, alarm)


@lean_kernel
def visit_all(tree: Tree, target: float, was_split: Bools, work: Floats, alarm: Ints) -> None:
    """Each open node once. If there are n, the sides of node i are the nodes n + i and i."""
    tally = tree.tally[0]
    for node in range(tally.height):
        before, lowered = tally.work, min(target, tally.cheapest)
        was_split[node] = _visit(tree, node, tally.height + node, lowered, alarm) == SPLIT
        work[node] = tally.work - before


@lean_kernel
def _visit(tree: Tree, node: int, other: int, target: float, alarm: Ints) -> int:
    """A node that can be neither raised nor split is closed all the same, and lowers `proved`."""
    head, tally = tree.heads[node], tree.tally[0]
    k = head.changed
    # A half circle has no chord, so it is not worth solving.
    if tree.rules.lu_liu or tree.devices[node, k].width != HALF_TURN:
        k = _solve_and_confirm(tree, node, target, alarm)
        if head.bound < target:
            _keep_if_cheapest(tree, node)
            if tally.cheapest < target:
                return STAYS
    if k != NONE and other == len(tree.heads):  # so deep that only rounding can be the cause
        head.bound = 0.0
    elif k != NONE:
        split(tree, node, k, other)
        return SPLIT
    if head.bound < target:
        tally.proved = min(tally.proved, head.bound)
    log_leaf(tree, node)
    return CLOSED


@inlined_kernel
def _solve_and_confirm(tree: Tree, node: int, target: float, alarm: Ints) -> int:
    """Returns the device to split. If there is none, the node's bound has been found afresh."""
    for _ in range(TRIES):
        k = solve(tree, node, target, alarm)
        if k != NONE:
            return k
        bound = confirmed_bound(tree, node)
        tree.heads[node].bound = bound if bound > 0.0 else 0.0
        if bound >= target:
            break
        find_gains(tree, node)
    return NONE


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
