"""The inequalities diag(1 + rho(C) S) - R >= 0 of a free block, one for each C of its pool.

Their multipliers split the block's part of m m^H between the allocations.
"""

import numpy as np

from aircran.arrays import Floats

from ....compiled import lean_kernel
from ....kernels.simd import (
    WIDTH,
    conjugate,
    fused,
    get,
    imag,
    lane,
    lane_sum,
    load,
    put,
    real,
    repeated,
    store,
)
from .dense import real_product
from .lanes import multiply_lanes
from .program import Blocks, entry
from .settings import POOL, POOL_WEIGHT
from .workspace import Pools, System, X, Y

NEW = np.inf  # in the corner of a multiplier, marks an allocation that has just entered


@lean_kernel
def pool_slack(
    blocks: Blocks, block: int, rho: Floats, y: Floats, power: Floats, thermal: float, out: Floats
) -> None:
    """The slack of each allocation. For the change that a step makes in it, thermal is 0."""
    size = blocks.sizes[block]
    for a in range(size):
        for b in range(size):
            value = -entry(y, blocks.starts[block], size, a, b)
            for at in range(0, POOL, WIDTH):
                store(out, (a, b, at), repeated(value))
        for at in range(0, POOL, WIDTH):
            noise = fused(repeated(thermal), load(rho, (a, at)), power[blocks.members[block, a]])
            store(out, (a, a, at), load(out, (a, a, at)) + noise)


@lean_kernel
def add_pool_terms(pools: Pools, blocks: Blocks, block: int, tau: float, system: System) -> None:
    """The terms in the block's entries. New allocations get the barrier's own multipliers."""
    size, start, sides = blocks.sizes[block], blocks.starts[block], pools.sides[block]
    for each in range(POOL):
        if sides[X, 0, 0, 0, each] == NEW:
            for a in range(size):
                for b in range(size):
                    put(sides, (X, a, b, each), get(sides, (Y, a, b, each)) * (POOL_WEIGHT * tau))
    for e in range(size * size):
        a, b, total = e // size, e % size, 0.0
        for at in range(0, POOL, WIDTH):
            x, inverse = load(sides, (X, a, b, at)), load(sides, (Y, a, b, at))
            store(pools.flat_x, (e, at), (real(x) + imag(x)) * 0.25)
            flat = real(inverse) + imag(inverse)
            for each in range(WIDTH):
                pools.flat_y[at + each, e] = lane(flat, each)
                total += lane(flat, each)
        system.gradient[start + e] -= POOL_WEIGHT * tau * total
    pairs = pools.pairs
    real_product(pools.flat_x[: size * size], pools.flat_y, pairs)
    for i in range(size * size):
        for j in range(i + 1):
            pairs[i, j] = pairs[j, i] = get(pairs, (i, j)) + get(pairs, (j, i))
    for e in range(size * size):
        a, b = e // size, e % size
        for c in range(a + 1):
            row = system.hessian[start + e, start + c * size :]
            for d in range(size):
                row[d] += (
                    get(pairs, (a * size + c, b * size + d))
                    + get(pairs, (c * size + b, a * size + d))
                    + get(pairs, (c * size + a, d * size + b))
                    - get(pairs, (b * size + c, d * size + a))
                )


@lean_kernel
def add_pool_power_terms(
    pools: Pools, blocks: Blocks, block: int, tau: float, system: System
) -> None:
    """The terms in S. S_a moves each slack by its rho on the diagonal."""
    size, members = blocks.sizes[block], blocks.members[block]
    sides, rho, weighted = pools.sides[block], pools.rho[block], pools.x_scratch
    for a in range(size):
        for c in range(size):
            pairs = slopes = repeated(0.0)
            for at in range(0, POOL, WIDTH):
                x = load(sides, (X, a, c, at)) * load(rho, (a, at))
                inverse = load(sides, (Y, a, c, at))
                store(weighted, (0, c, at), x)
                pairs = fused(pairs, real(x * conjugate(inverse)), load(rho, (c, at)))
                slopes = fused(slopes, real(inverse), load(rho, (a, at)))
            system.power_hessian[members[a], members[c]] += lane_sum(pairs)
            if a == c:
                system.power_gradient[members[a]] += POOL_WEIGHT * tau * lane_sum(slopes)
        for c in range(size):
            for d in range(size):
                one = two = repeated(0j)
                for at in range(0, POOL, WIDTH):
                    one = fused(
                        one, load(weighted, (0, c, at)), conjugate(load(sides, (Y, a, d, at)))
                    )
                    two = fused(
                        two, load(weighted, (0, d, at)), conjugate(load(sides, (Y, a, c, at)))
                    )
                along = lane_sum(real(one + two) + imag(two - one))
                system.cross[blocks.starts[block] + c * size + d, members[a]] -= 0.5 * along


@lean_kernel
def set_pool_steps(pools: Pools, block: int, size: int, tau: float) -> None:
    """As `gains.set_x_step`, for each allocation, from the step of its slack."""
    sides, moved = pools.sides[block], pools.slack_step
    multiply_lanes(sides[X], moved, size, pools.x_scratch)
    multiply_lanes(pools.x_scratch, sides[Y], size, moved)
    for a in range(size):
        for b in range(size):
            for at in range(0, POOL, WIDTH):
                mean = (load(moved, (a, b, at)) + conjugate(load(moved, (b, a, at)))) * 0.5
                wanted = load(sides, (Y, a, b, at)) * (POOL_WEIGHT * tau)
                store(pools.x_steps, (block, a, b, at), wanted - load(sides, (X, a, b, at)) - mean)
