"""Linear algebra on all the small matrices of a pool at once, one in each lane of a vector.

A stack of them is a complex array with the indices (row, column, lane).
"""

import numpy as np

from aircran.arrays import Floats

from ....compiled import lean_kernel
from ....kernels.simd import (
    WIDTH,
    conjugate,
    fused,
    inverse_root,
    lane,
    load,
    real,
    repeated,
    store,
)
from .settings import POOL


@lean_kernel
def factorise_lanes(stack: Floats, size: int) -> float:
    """A = L L^H in place, with L's diagonal inverted. Returns the sum of log det, or -inf
    unless all are positive definite."""
    log_det = 0.0
    for at in range(0, POOL, WIDTH):
        scales = scale = repeated(1.0)
        for j in range(size):
            for i in range(j, size):
                total = repeated(0j)
                for k in range(j):
                    total = fused(
                        total, load(stack, (i, k, at)), conjugate(load(stack, (j, k, at)))
                    )
                total = load(stack, (i, j, at)) - total
                if i == j:
                    scale = inverse_root(real(total))
                    scales = scales * scale
                    store(stack, (j, j, at), scale)
                else:
                    store(stack, (i, j, at), total * scale)
        for each in range(0, WIDTH, 2):
            log_det -= 2.0 * np.log(lane(scales, each) * lane(scales, each + 1))
        if not log_det > -np.inf:  # the root of a negative pivot is NaN
            return -np.inf
    return log_det


@lean_kernel
def invert_lanes(factor: Floats, size: int, out: Floats) -> None:
    """Of factorised matrices, from L^H A^-1 = L^-1, whose upper triangle is known."""
    for j in range(size - 1, -1, -1):
        for i in range(j, -1, -1):
            for at in range(0, POOL, WIDTH):
                scale, total = real(load(factor, (i, i, at))), repeated(0j)
                for k in range(i + 1, size):
                    total = fused(total, conjugate(load(factor, (k, i, at))), load(out, (k, j, at)))
                if i == j:
                    store(out, (i, i, at), (scale - real(total)) * scale)
                else:
                    total = total * (scale * -1.0)
                    store(out, (i, j, at), total)
                    store(out, (j, i, at), conjugate(total))


@lean_kernel
def multiply_lanes(left: Floats, right: Floats, size: int, out: Floats) -> None:
    for at in range(0, POOL, WIDTH):
        for i in range(size):
            for j in range(size):
                total = repeated(0j)
                for k in range(size):
                    total = fused(total, load(left, (i, k, at)), load(right, (k, j, at)))
                store(out, (i, j, at), total)


@lean_kernel
def move_lanes(start: Floats, step: Floats, length: float, size: int, out: Floats) -> None:
    for i in range(size):
        for j in range(size):
            for at in range(0, POOL, WIDTH):
                moved = fused(load(start, (i, j, at)), length, load(step, (i, j, at)))
                store(out, (i, j, at), moved)
