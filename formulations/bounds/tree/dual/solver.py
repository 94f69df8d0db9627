"""Solving a node's program, with allocations entering the pools as they are found violated."""

import numpy as np

from aircran.arrays import Floats, Ints

from ....compiled import lean_kernel
from . import settings
from .barrier import restart, step_back
from .devices import dual_value
from .exhaustive import Enumeration, arrange, prepare, worst_ratio
from .finishing import Relaxed, finish
from .neighbours import admit, admit_neighbours
from .path import iterate
from .program import Aim, Blocks, Node, is_scaled
from .starting import copy_into, free_block, into_ranges, load_node
from .workspace import Workspace


@lean_kernel
def solve(
    work: Workspace,
    walk: Enumeration,
    node: Node,
    blocks: Blocks,
    aim: Aim,
    relaxed: Relaxed,
    alarm: Ints,
) -> float:
    """Leave a better Q and point in the node, and return their bound.

    It is -inf, and the node spoilt, if the solve fails. `work.state` counts the work.
    """
    inside = _start(work, node, blocks, aim, relaxed.power)
    for done in range(1, settings.MAX_ENUMERATIONS + 1):
        stalled = inside and not _converge(work, walk, blocks, aim, alarm)
        if alarm[0] or not work.state[0].barrier > -np.inf:
            break
        surplus = dual_value(work.devices, work.y) - aim.target
        violation = _enumerate(work, walk, blocks, aim, surplus, relaxed.plan, alarm)
        if not violation < np.inf:
            break
        lost, affordable = (
            violation * aim.target,
            max(surplus - 0.5 * aim.tolerance, work.state[0].accuracy),
        )
        if lost < affordable or stalled or done == settings.MAX_ENUMERATIONS:
            _scale_with_cuts(work, blocks, violation)
            return finish(work, node, blocks, relaxed, aim.target, surplus, lost)
        inside = _give_way(work, blocks, violation, aim.target)
    return -np.inf


@lean_kernel
def _start(work: Workspace, node: Node, blocks: Blocks, aim: Aim, power: Floats) -> bool:
    """From the node's own point. False if that cannot be brought inside."""
    load_node(work, node)
    copy_into(work.y, node.y, len(node.y))
    for block in range(len(blocks.sizes)):
        free_block(work, blocks, block, power)
    restart(work, len(blocks.cuts), aim.distance, aim.distance)
    return step_back(work, blocks, settings.WARM_START_ROOM * aim.distance / aim.target)


@lean_kernel
def _converge(work: Workspace, walk: Enumeration, blocks: Blocks, aim: Aim, alarm: Ints) -> bool:
    """Iterate until the point is accurate or past the target. False if the method stalls."""
    state, enough = (
        work.state[0],
        aim.tolerance * (settings.BLOCK_SURPLUS if len(blocks.sizes) else 1.0),
    )
    while state.steps < settings.MAX_STEPS and not alarm[0] and iterate(work, blocks):
        negligible = settings.NEGLIGIBLE_VIOLATION * state.accuracy / aim.target
        violation = admit_neighbours(work, walk, blocks, negligible)
        surplus = dual_value(work.devices, work.y) - aim.target
        state.accuracy = max(-settings.ACCURACY * surplus, aim.tolerance)
        at_risk = settings.SAFETY * violation * aim.target
        if surplus - at_risk > enough or state.suboptimality + at_risk < state.accuracy:
            return True
        if violation > 0.0 and not _give_way(work, blocks, violation, aim.target):
            return False
    step_back(work, blocks, aim.tolerance / aim.target)  # a failed step has spoilt the factors
    return False


@lean_kernel
def _give_way(work: Workspace, blocks: Blocks, violation: float, target: float) -> bool:
    """Scale the point under the allocations that have entered. False if it stays outside."""
    state = work.state[0]
    for i in range(blocks.starts[-1]):
        if is_scaled(work.slots, i):
            work.y[i] /= 1.0 + violation
    room = settings.ROOM_BY_GAP * state.gap / target + settings.ROOM_BY_VIOLATION * violation
    state.gap += settings.GAP_BY_VIOLATION * violation * target
    state.next_gap += 0.5 * settings.GAP_BY_VIOLATION * violation * target
    return step_back(work, blocks, room)


@lean_kernel
def _scale_with_cuts(work: Workspace, blocks: Blocks, violation: float) -> None:
    """Cuts let a block be indefinite, and then only one factor for all keeps the point inside."""
    for i in range(blocks.starts[-1] if len(blocks.cuts) else 0):
        if is_scaled(work.slots, i):
            work.y[i] = work.trial[i] = work.y[i] / (1.0 + violation)


@lean_kernel
def _enumerate(
    work: Workspace,
    walk: Enumeration,
    blocks: Blocks,
    aim: Aim,
    surplus: float,
    plan: Ints,
    alarm: Ints,
) -> float:
    """Put each block, scaled to under every allocation, into the trial point, and admit the
    allocations that made it shrink. Returns how far the worst did."""
    state, violation = work.state[0], 0.0
    loss = settings.ENUMERATION_LOSS * max(surplus, state.accuracy)
    tolerance, state.last_visited = min(loss / aim.target, settings.MOST_ENUMERATION_LOSS), 0
    for block in range(len(blocks.sizes)):
        arrange(work, walk, blocks, block, tolerance, plan)
        prepare(work, walk, blocks, block, plan)
        worst = worst_ratio(walk, blocks.sizes[block], tolerance, alarm)
        for row in range(worst.found):
            into_ranges(blocks, block, walk.found[row], row)
            admit(work, blocks, block, walk.found[row])
        for e in range(blocks.starts[block], blocks.starts[block + 1]):
            work.trial[e] = work.y[e] / worst.ratio
        violation = max(violation, worst.ratio - 1.0)
        state.last_visited += worst.visited
    state.visited += state.last_visited
    return violation
