"""Loading a node into the workspace, and setting some of its blocks free."""

import numpy as np

from aircran.arrays import Floats, Ints

from ....compiled import lean_kernel
from .pools import NEW
from .program import Blocks, Node
from .settings import MAX_BLOCK, POOL
from .workspace import Workspace, X


@lean_kernel
def load_node(work: Workspace, node: Node) -> None:
    """All but its point."""
    devices, margins, count = work.devices, work.margins, work.slots.devices
    devices.ceiling[0] = 1.0
    for k in range(count):
        devices.power[k] = 0.0
        devices.ranges[k, 0], devices.ranges[k, 1] = node.ranges[k, 0], node.ranges[k, 1]
    for n in range(len(node.floors)):
        margins.jacobian[n, count] = margins.transposed[count, n] = node.floors[n] - 1.0
        for a in range(MAX_BLOCK):
            work.gains.q[n, a] = node.q[n, a]


@lean_kernel
def free_block(work: Workspace, blocks: Blocks, block: int, power: Floats) -> None:
    """Move a block from Q into the point, at the powers for which it was last feasible."""
    y, gains, pools = work.y, work.gains, work.pools
    size, members = blocks.sizes[block], blocks.members[block]
    first = gains.groups[members[0], 0]
    for a in range(size):
        for b in range(size):
            n, p = members[a], members[b]
            value, gains.q[n, p - first] = gains.q[n, p - first], 0.0
            flat = (value.real + value.imag) * np.sqrt(power[n] * power[p])
            y[blocks.starts[block] + a * size + b] = flat + (a == b)
    for each in range(POOL):
        into_ranges(blocks, block, blocks.pool[block, each], each)
        pools.sides[block, X, 0, 0, 0, each] = NEW
        for a in range(size):
            pools.rho[block, a, each] = blocks.rho[blocks.pool[block, each, a]]


@lean_kernel
def into_ranges(blocks: Blocks, block: int, bits: Ints, turn: int) -> None:
    """Move to an allocation of the block nearby. `turn` varies who gives or takes bits."""
    size, spare = blocks.sizes[block], blocks.budget[block]
    fewest, most = blocks.fewest[block], blocks.most[block]
    for a in range(size):
        bits[a] = min(max(bits[a], fewest[a]), most[a])
        spare -= bits[a]
    idle = 0
    while spare != 0 and idle < size:
        a, change = turn % size, 1 if spare > 0 else -1
        turn, idle = turn + 1, idle + 1
        if fewest[a] <= bits[a] + change <= most[a]:
            bits[a], spare, idle = bits[a] + change, spare - change, 0


@lean_kernel
def copy_into(target: Floats, source: Floats, count: int) -> None:
    """`target[:count] = source[:count]`, which takes seconds to compile and may allocate."""
    for i in range(count):
        target[i] = source[i]
