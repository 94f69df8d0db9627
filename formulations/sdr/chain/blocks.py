"""The dual with R free: a matrix under the noise of every bit allocation, fitted to the prices."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from aircran.arrays import Complexes, Floats, Ints

from ...clock import Clock
from ...kernels.problem import MAX_BITS, RHO, Problem
from .allocations import MAX_BLOCK, Allocations, top_class
from .barrier import Iterate, Program, barrier_size, centre
from .plain import inner_point, whiten
from .value import worth

ACCURACY = 4e-3
SHRINK = 0.25  # of mu, between centrings
CUT_ROUNDS = 3  # at one mu
ATTEMPTS = 3
MARGIN = 1e-5  # left between R and D, for the digits that a certificate drops
MAX_FREE_ENTRIES = 640  # of R; a Newton step grows with their cube


class Noise(NamedTuple):
    """R, with R <= diag(D) for every design whose received powers are above the floors."""

    r: Complexes
    tops: list[int | None]  # of each RRH's classes; None where its block is the plain diagonal


def can_help(problem: Problem, upper: float) -> bool:
    """Whether some RRH has a block, or so few bits that even all of them leave noise."""
    sizes = np.diff(problem.first)
    if _affordable(problem) and ((sizes > 1) & (sizes <= MAX_BLOCK)).any():
        return True
    likely_floor = 1.0 + 10.0 * len(problem.g) / (sizes.sum() * upper)
    return bool(RHO[min((problem.budget - sizes + 1).min(), MAX_BITS)] * likely_floor > 1e-2)


def _affordable(problem: Problem) -> bool:
    sizes = np.diff(problem.first)
    return bool((sizes[sizes <= MAX_BLOCK] ** 2).sum() <= MAX_FREE_ENTRIES)


def fit_noise(
    problem: Problem, floors: Floats, price: Floats, pools: dict[int, Ints], clock: Clock
) -> Noise:
    """The R that serves these prices best. `pools` carries binding allocations between calls."""
    g = problem.g.T
    diagonal, blocks, affordable = np.ones(len(g)), {}, _affordable(problem)
    for rrh, rows in enumerate(slice(*pair) for pair in pairwise(problem.first.tolist())):
        size, budget = rows.stop - rows.start, int(problem.budget[rrh])
        if affordable and (top := top_class(size, budget, floors[rows].max())):
            blocks[rrh] = rows, Allocations(floors[rows], budget, top, pools.get(rrh))
            diagonal[rows] = 0.9
        elif (most := budget - size + 1) < MAX_BITS:
            diagonal[rows] = 1.0 + RHO[most] * floors[rows]
    r = start = np.diag(diagonal).astype(np.complex128)
    for _ in range(ATTEMPTS if blocks else 0):
        inside = Iterate(inner_point(whiten(g, start)), start.copy())
        r = _follow_path(g, price, inside, [*blocks.values()], clock)
        ratios = [each.worst_ratio(r[rows, rows]) for rows, each in blocks.values()]
        for (rrh, (rows, each)), ratio in zip(blocks.items(), ratios, strict=True):
            r[rows, rows] /= ratio * (1.0 + MARGIN)
            pools[rrh] = each.binding(r[rows, rows])
        if max(ratios) < 1.0 + ACCURACY or clock.expired():
            break  # otherwise the quick search had missed allocations, now in the pool
    tops = [blocks[rrh][1].top if rrh in blocks else None for rrh in range(len(problem.budget))]
    return Noise(r, tops)


def _follow_path(
    g: Complexes,
    price: Floats,
    point: Iterate,
    blocks: list[tuple[slice, Allocations]],
    clock: Clock,
) -> Complexes:
    mu, rounds = worth(point.lam, price) / len(price), 0
    while not clock.expired():
        program = Program(g, price, [(rows, each.diagonals()) for rows, each in blocks])
        point = centre(program, point, mu, clock)
        distance = mu * barrier_size(program) / worth(point.lam, price)
        ratio = max(each.cut(point.r[rows, rows]) for rows, each in blocks)
        if ratio > 1.0:
            shrink = 1.0 / (ratio * (1.0 + 0.1 * min(distance, 1.0)))
            for rows, _ in blocks:
                point.r[rows, rows] *= shrink
            point = Iterate(point.lam * shrink, point.r)
        rounds += 1
        if ratio < 1.0 + 0.1 * distance or rounds == CUT_ROUNDS:
            if distance < ACCURACY:
                break
            mu, rounds = mu * SHRINK, 0
    return point.r
