"""Solving a node's program, with allocations entering the pools as they are found violated."""

import numpy as np

from aircran.arrays import Ints

from ....compiled import lean_kernel
from .barrier import restart, step_back
from .devices import dual_value
from .exhaustive import Search, arrange, prepare, worst_ratio
from .finishing import Relaxed, finish
from .neighbours import admit, admit_neighbours
from .path import follow
from .program import Aim, Blocks, Node, is_scaled
from .rounding import digits_for
from .starting import copy_into, free_block, into_ranges, load_node
from .workspace import AIM, BARRIER, DOUBT, GAP, Workspace

MAX_STEPS = 100
MAX_SEARCHES = 6  # of all allocations, in one solve
ACCURACY = 0.2  # of what the bound misses of the target
TOLERANCE = 0.25  # of the accuracy, that a search of all allocations may give away
NEGLIGIBLE = 0.02  # of the accuracy: a violation that does not earn a place in a pool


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
    y, status = work.y, work.status
    load_node(work, node)
    copy_into(y, node.y, len(node.y))
    for block in range(len(blocks.sizes)):
        free_block(work, blocks, block, relaxed.power)
    restart(work, y[work.slots.pi] > 0.0, len(blocks.cuts), aim.distance)
    accuracy, retreat = aim.distance, 0.5 * aim.distance / aim.target
    steps = searches = visited = last = 0
    moving = True
    while True:
        if retreat > 0.0:
            status[BARRIER] = step_back(work, blocks, retreat)
        if alarm[0] or not status[BARRIER] > -np.inf:
            return -np.inf, steps, visited, last
        violation, retreat = 0.0, 0.0
        if moving:
            moving, steps = steps < MAX_STEPS and follow(work, blocks, 0.5 * accuracy), steps + 1
            if not moving:  # finish from where it stands, which is still feasible
                retreat = aim.least / aim.target
                continue
            violation = admit_neighbours(work, search, blocks, NEGLIGIBLE * accuracy / aim.target)
        excess = dual_value(work.devices, y) - aim.target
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
    digits = digits_for(accuracy, aim.target, work.devices, y)
    wanted = aim.target + excess - lost - 0.3 * accuracy
    return finish(work, node, blocks, relaxed, digits, wanted), steps, visited, last


@lean_kernel
def _give_way(work: Workspace, blocks: Blocks, violation: float, target: float) -> float:
    """Scale the point under the allocations that have entered. Returns the room it should take."""
    status = work.status
    for i in range(blocks.starts[-1]):
        if is_scaled(work.slots, i):
            work.y[i] /= 1.0 + violation
    room = 0.02 * status[GAP] / target + 0.3 * violation
    status[GAP] += 0.5 * violation * target
    status[AIM] += 0.25 * violation * target
    return float(room)


@lean_kernel
def _search_all(
    work: Workspace, search: Search, blocks: Blocks, tolerance: float, plan: Ints, alarm: Ints
) -> tuple[float, int]:
    """Put each block, scaled to under every allocation, into the trial point, and admit the
    allocations that made it shrink. Returns how far the worst did, and the allocations visited."""
    violation, visited = 0.0, 0
    for block in range(len(blocks.sizes)):
        arrange(work, search, blocks, block, tolerance, plan)
        prepare(work, search, blocks, block, plan)
        ratio, found, partial = worst_ratio(search, blocks.sizes[block], tolerance, alarm)
        for row in range(found):
            into_ranges(blocks, block, search.found[row], row)
            admit(work, blocks, block, search.found[row])
        for e in range(blocks.starts[block], blocks.starts[block + 1]):
            work.trial[e] = work.y[e] / ratio
        violation, visited = max(violation, ratio - 1.0), visited + partial
    return violation, visited
