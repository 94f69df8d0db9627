"""Solving a node's program, with allocations entering the pools as they are found violated."""

from typing import NamedTuple

import numpy as np

from aircran.arrays import Floats, Ints

from ...compiled import lean_kernel
from .devices import dual_value, psi
from .exhaustive import FOUND, Search, arrange, prepare, worst_ratio
from .lanes import invert_lanes
from .neighbours import admit, worst_neighbour
from .path import follow, restart, step_back
from .program import MAX_BLOCK, POOL, Aim, Blocks, Node
from .rounding import digits_for, fix_block, safe_value, shorten
from .starting import free_block, into_ranges, load_node
from .workspace import AIM, BARRIER, DOUBT, GAP, Workspace, Y

MAX_STEPS = 100
MAX_SEARCHES = 6  # of all allocations, in one solve
ACCURACY = 0.2  # of what the bound misses of the target
TOLERANCE = 0.25  # of the accuracy, that a search of all allocations may give away
NEGLIGIBLE = 0.02  # of the accuracy: a violation that does not earn a place in a pool


class Relaxed(NamedTuple):
    """What a solve tells of the relaxation."""

    power: Floats  # S; on entry, the one at which the node's Q was fitted
    weights: Floats  # where it puts each noise weight
    losses: Floats  # of each device's secant
    plan: Ints  # the top and rank of each antenna of a free block, in the search of allocations


@lean_kernel
def solve(
    work: Workspace,
    search: Search,
    node: Node,
    blocks: Blocks,
    aim: Aim,
    relaxed: Relaxed,
    alarm: Ints,
) -> tuple[float, int, int, int]:
    """Leave a better Q and point in the node. It stops at the target, or once it is accurate.

    Returns their bound, the steps taken, and the allocations visited by all searches and by the
    last. The bound is -inf, and the node spoilt, if the solve fails.
    """
    y, _, status, devices, margins, gains, _, pools, _ = work
    load_node(node, devices, margins, gains.q)
    for i in range(len(node.y)):
        y[i] = node.y[i]
    for block in range(len(blocks.sizes)):
        free_block(gains, pools, blocks, block, relaxed.power, y)
    priced = y[2 * margins.devices + 1] > 0.0
    restart(margins, devices.shares, status, priced, len(blocks.cuts), aim.distance)
    accuracy, retreat = aim.distance, 0.5 * aim.distance / aim.target
    steps = searches = visited = last = 0
    moving = True
    while True:
        if retreat > 0.0:
            status[BARRIER] = step_back(margins, gains, pools, blocks, y, retreat)
        if alarm[0] or not status[BARRIER] > -np.inf:
            return -np.inf, steps, visited, last
        violation, retreat = 0.0, 0.0
        if moving:
            moving, steps = steps < MAX_STEPS and follow(work, blocks, 0.5 * accuracy), steps + 1
            if not moving:  # finish from where it stands, which is still feasible
                retreat = aim.least / aim.target
                continue
            violation = _admit_neighbours(work, search, blocks, NEGLIGIBLE * accuracy / aim.target)
        excess = dual_value(devices, y) - aim.target
        accuracy, lost = max(-ACCURACY * excess, aim.least), violation * aim.target
        enough = excess - 2.0 * lost > (3.0 if len(blocks.sizes) else 1.0) * aim.least
        if enough or status[DOUBT] + 2.0 * lost < accuracy or not moving:
            tolerance = min(max(0.3 * excess, TOLERANCE * accuracy) / aim.target, 0.1)
            violation, last = _search_all(work, search, blocks, tolerance, relaxed.plan, alarm)
            lost, searches, visited = violation * aim.target, searches + 1, visited + last
            if not violation < np.inf:
                return -np.inf, steps, visited, last
            affordable = excess - 0.5 * aim.least if enough else accuracy
            if lost < affordable or not moving or searches == MAX_SEARCHES:
                break
        if violation > 0.0:
            retreat = _give_way(work, blocks, violation, aim.target)
    accuracy = max(0.5 * excess, accuracy)
    digits = digits_for(accuracy, aim.target, node.ranges, y)
    wanted = aim.target + excess - lost - 0.3 * accuracy
    return _finish(work, node, blocks, relaxed, digits, wanted), steps, visited, last


@lean_kernel
def _give_way(work: Workspace, blocks: Blocks, violation: float, target: float) -> float:
    """Scale the point under the allocations that have entered. Returns the room it should take."""
    count, status = work.margins.devices, work.status
    for i in range(blocks.starts[-1]):
        if not count <= i < 2 * count + 2:
            work.y[i] /= 1.0 + violation
    room = 0.02 * status[GAP] / target + 0.3 * violation
    status[GAP] += 0.5 * violation * target
    status[AIM] += 0.25 * violation * target
    return float(room)


@lean_kernel
def _finish(
    work: Workspace, node: Node, blocks: Blocks, relaxed: Relaxed, digits: int, wanted: float
) -> float:
    """Round the verified blocks and the point into the node, and return their bound.

    A nearly singular block needs more digits to keep the wanted value.
    """
    y, trial, _, devices, margins, gains, _, _, _ = work
    for k in range(margins.devices):
        low, high, ends = devices.shares[k, 0], devices.shares[k, 1], devices.ranges[k]
        relaxed.weights[k] = mean = low * ends[0] + high * ends[1]
        secant = low * psi(y[k], ends[0])[0] + high * psi(y[k], ends[1])[0]
        relaxed.losses[k] = psi(y[k], mean)[0] - secant
    for n in range(len(margins.power)):
        relaxed.power[n] = margins.power[n]
    none = Blocks(blocks.cuts, blocks.sizes[:0], blocks.starts[:1], *blocks[3:])
    value = -np.inf
    for precision in range(digits, 50, 5):
        for block in range(len(blocks.sizes)):
            fix_block(gains, blocks, block, trial, relaxed.power, precision + 1)
        shorten(margins, gains, none, y, precision, node.y)
        value = safe_value(devices, node.y)
        if value >= wanted:
            break
    for n in range(len(margins.power)):
        relaxed.power[n] = margins.power[n]
        for a in range(MAX_BLOCK):
            node.q[n, a] = gains.q[n, a]
    return value


@lean_kernel
def _admit_neighbours(work: Workspace, search: Search, blocks: Blocks, least: float) -> float:
    """Returns about how far R / D exceeds 1 under the worst of them."""
    pools, power = work.pools, work.margins.power
    violation, excesses = 0.0, search.noise[0]
    for block in range(len(blocks.sizes)):
        sides = pools.sides[block]
        invert_lanes(pools.factors[block], blocks.sizes[block], sides[Y])
        for row in range(FOUND):
            excesses[row] = 0.0
        for each in range(POOL):
            bits = search.table[0]
            excess, row = worst_neighbour(blocks, block, each, sides, power, bits), 0
            for other in range(FOUND):
                row = other if excesses[other] < excesses[row] else row
            if excess > max(excesses[row], least):
                excesses[row], violation = excess, max(violation, excess)
                for a in range(MAX_BLOCK):
                    search.found[row, a] = bits[a]
        for row in range(FOUND):
            if excesses[row] > 0.0:
                admit(blocks, block, search.found[row], sides, pools.rho[block], power)
    return violation


@lean_kernel
def _search_all(
    work: Workspace, search: Search, blocks: Blocks, tolerance: float, plan: Ints, alarm: Ints
) -> tuple[float, int]:
    """Put each block, scaled to under every allocation, into the trial point, and admit the
    allocations that made it shrink. Returns how far the worst did, and the allocations visited."""
    pools, power = work.pools, work.margins.power
    violation, visited = 0.0, 0
    for block in range(len(blocks.sizes)):
        arrange(search, blocks, block, work.y, power, tolerance, plan)
        prepare(search, blocks, block, work.y, power, plan)
        ratio, found, partial = worst_ratio(search, blocks.sizes[block], tolerance, alarm)
        for row in range(found):
            into_ranges(blocks, block, search.found[row], row)
            admit(blocks, block, search.found[row], pools.sides[block], pools.rho[block], power)
        for e in range(blocks.starts[block], blocks.starts[block + 1]):
            work.trial[e] = work.y[e] / ratio
        violation, visited = max(violation, ratio - 1.0), visited + partial
    return violation, visited
