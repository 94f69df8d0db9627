"""Finding allocations under which a free block does not fit, and taking them into its pool.

Moving bits from one antenna to another changes two entries of a slack. So its inverse Y tells,
exactly and cheaply, which neighbours of the pool's members are violated.
"""

import numpy as np

from aircran.arrays import Ints

from ....compiled import lean_kernel
from ....kernels.linear import abs2
from ....kernels.simd import get
from .exhaustive import Enumeration
from .lanes import invert_lanes
from .pools import NEW
from .program import Blocks
from .settings import FOUND, MAX_BLOCK, POOL
from .workspace import Workspace, X, Y


@lean_kernel
def admit_neighbours(work: Workspace, walk: Enumeration, blocks: Blocks, least: float) -> float:
    """The worst few of each block, where R / D exceeds 1 + `least`. Returns the worst excess."""
    violation, excesses, bits = 0.0, walk.excesses, walk.bits
    for block in range(len(blocks.sizes)):
        invert_lanes(work.pools.factors[block], blocks.sizes[block], work.pools.sides[block, Y])
        for row in range(FOUND):
            excesses[row] = 0.0
        for each in range(POOL):
            excess, row = _worst_neighbour(work, blocks, block, each, bits), 0
            for other in range(FOUND):
                row = other if excesses[other] < excesses[row] else row
            if excess > max(excesses[row], least):
                excesses[row], violation = excess, max(violation, excess)
                for a in range(MAX_BLOCK):
                    walk.found[row, a] = bits[a]
        for row in range(FOUND):
            if excesses[row] > 0.0:
                admit(work, blocks, block, walk.found[row])
    return violation


@lean_kernel
def _worst_neighbour(work: Workspace, blocks: Blocks, block: int, each: int, out: Ints) -> float:
    """Of one member of the pool. Returns about how far R / D exceeds 1 there, or 0."""
    size, bits, members = blocks.sizes[block], blocks.pool[block, each], blocks.members[block]
    sides, power, worst = work.pools.sides[block], work.margins.power, 0.0
    for taker in range(size):
        room = blocks.most[block, taker] - bits[taker]
        own = get(sides, (Y, taker, taker, each)).real
        noise = blocks.rho[bits[taker]] * power[members[taker]]
        if room == 0 or noise * own <= 1.0:
            continue
        for giver in range(size):
            if giver == taker:
                continue
            cross = get(sides, (Y, giver, taker, each))
            other = get(sides, (Y, giver, giver, each)).real
            given = blocks.rho[bits[giver]] * power[members[giver]]
            for moved in range(1, min(room, bits[giver] - blocks.fewest[block, giver]) + 1):
                less = noise - blocks.rho[bits[taker] + moved] * power[members[taker]]
                more = blocks.rho[bits[giver] - moved] * power[members[giver]] - given
                pull = more / (1.0 + more * other)
                left = own - pull * abs2(cross)
                if less * left <= 1.0:
                    continue
                # The Rayleigh quotient of the new inverse's column
                norm = 0.0
                for a in range(size):
                    v = (
                        get(sides, (Y, a, taker, each))
                        - get(sides, (Y, a, giver, each)) * cross * pull
                    )
                    change = more if a == giver else -less if a == taker else 0.0
                    norm += abs2(v) * (1.0 + blocks.rho[bits[a]] * power[members[a]] + change)
                excess = left * (less * left - 1.0) / norm
                if excess > worst:
                    worst = excess
                    for a in range(MAX_BLOCK):
                        out[a] = bits[a] + moved * ((a == taker) - (a == giver))
    return worst


@lean_kernel
def admit(work: Workspace, blocks: Blocks, block: int, bits: Ints) -> None:
    """Put an allocation in the place of a repeated one, or else of the one least used."""
    pool, size = blocks.pool[block], blocks.sizes[block]
    sides, rho, power = work.pools.sides[block], work.pools.rho[block], work.margins.power
    chosen, least = 0, np.inf
    for each in range(POOL):
        if _same(pool[each], bits):
            return
        use = 0.0
        for a in range(size):
            use += sides[X, a, a, 0, each] * (1.0 + rho[a, each] * power[blocks.members[block, a]])
        for earlier in range(each if least > 0.0 else 0):
            if _same(pool[earlier], pool[each]):
                use = 0.0
        if use < least:
            chosen, least = each, use
    for a in range(size):
        pool[chosen, a], rho[a, chosen] = bits[a], blocks.rho[bits[a]]
    sides[X, 0, 0, 0, chosen] = NEW


@lean_kernel
def _same(one: Ints, other: Ints) -> bool:
    for a in range(MAX_BLOCK):  # noqa: SIM110 (compiled code has no generators)
        if one[a] != other[a]:
            return False
    return True
