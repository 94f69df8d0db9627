"""Finding allocations under which a free block does not fit, and taking them into its pool.

Moving bits from one antenna to another changes two entries of a slack. So its inverse Y tells,
exactly and cheaply, which neighbours of the pool's members are violated.
"""

import numpy as np

from aircran.arrays import Floats, Ints

from ...compiled import lean_kernel
from .pools import NEW
from .program import LEAST_RHO, MAX_BLOCK, POOL, Blocks
from .simd import get
from .workspace import X, Y


@lean_kernel
def worst_neighbour(
    blocks: Blocks, block: int, each: int, sides: Floats, power: Floats, out: Ints
) -> float:
    """Of one member of the pool. Returns about how far R / D exceeds 1 there, or 0."""
    size, bits, members = blocks.sizes[block], blocks.pool[block, each], blocks.members[block]
    worst = 0.0
    for taker in range(size):
        room, own = (
            blocks.most[block, taker] - bits[taker],
            get(sides, (Y, taker, taker, each)).real,
        )
        noise = LEAST_RHO[bits[taker]] * power[members[taker]]
        if room == 0 or noise * own <= 1.0:
            continue
        for giver in range(size):
            if giver == taker:
                continue
            cross, other = (
                get(sides, (Y, giver, taker, each)),
                get(sides, (Y, giver, giver, each)).real,
            )
            given = LEAST_RHO[bits[giver]] * power[members[giver]]
            for shift in range(1, min(room, bits[giver] - blocks.fewest[block, giver]) + 1):
                less = noise - LEAST_RHO[bits[taker] + shift] * power[members[taker]]
                more = LEAST_RHO[bits[giver] - shift] * power[members[giver]] - given
                pull = more / (1.0 + more * other)
                left = own - pull * (cross.real**2 + cross.imag**2)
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
                    norm += (v.real**2 + v.imag**2) * (
                        1.0 + LEAST_RHO[bits[a]] * power[members[a]] + change
                    )
                excess = left * (less * left - 1.0) / norm
                if excess > worst:
                    worst = excess
                    for a in range(MAX_BLOCK):
                        out[a] = bits[a] + shift * ((a == taker) - (a == giver))
    return worst


@lean_kernel
def admit(
    blocks: Blocks, block: int, bits: Ints, sides: Floats, rho: Floats, power: Floats
) -> None:
    """Put an allocation in the place of a repeated one, or else of the one least used."""
    pool, size = blocks.pool[block], blocks.sizes[block]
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
        pool[chosen, a], rho[a, chosen] = bits[a], LEAST_RHO[bits[a]]
    sides[X, 0, 0, 0, chosen] = NEW


@lean_kernel
def _same(one: Ints, other: Ints) -> bool:
    for a in range(MAX_BLOCK):  # noqa: SIM110 (compiled code has no generators)
        if one[a] != other[a]:
            return False
    return True
