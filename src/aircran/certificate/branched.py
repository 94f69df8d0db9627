"""The kind `sdr-branched`: a chain of floors and blocks that forks on the bits of antennas."""

from collections.abc import Mapping
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from ..arrays import Complexes, whole
from ..errors import InputError
from ..instance import Instance
from .fields import objects, positive
from .noise import (
    Ranges,
    Whitened,
    dual_value,
    feasible_multipliers,
    norm_steps,
    power_floor,
    read_block,
    whiten,
)
from .quantities import scaled_channel
from .work import Work

MAX_STAGES = 100_000
BLOCK_STEPS = 8000  # of work, for a block before its allocations
PRICE_STEPS = 500


class _State(NamedTuple):
    """What holds for the designs that reach a stage. It is copied, never changed."""

    ranges: Ranges
    rows: list[Whitened]  # of each RRH


def branched_bound(instance: Instance, certificate: Mapping[str, Any], work: Work) -> float:
    """Assume MSE <= target. The stages are in preorder, and the leaves cover every design."""
    g, target = scaled_channel(instance), positive("target", certificate.get("target"))
    stages = objects(certificate, "stages", MAX_STAGES)
    allocations = whole("allocations", certificate.get("allocations"), 0)
    work.expect(allocations + sum(_stage_steps(g, stage) for stage in stages))
    rrhs = [slice(*pair) for pair in pairwise([0, *np.cumsum(instance.antennas).tolist()])]
    most = np.repeat(instance.bit_budget, instance.antennas)
    root = Ranges(np.ones(len(g)), np.ones(len(g), np.int64), most)
    waiting = [_State(root, [Whitened(g[rows], np.zeros(g[rows].shape)) for rows in rrhs])]
    bound = target
    for stage in stages:
        if not waiting:
            raise InputError("the stages go on after the last leaf")
        work.spend(_stage_steps(g, stage))
        state = waiting.pop()
        for entry in stage["blocks"]:
            state = _with_block(instance, g, rrhs, state, entry, work)
        for entry in stage["floors"]:
            state = _with_floors(g, state, entry, target)
        if "multipliers" in stage:
            bound = min(bound, dual_value(feasible_multipliers(state.rows, stage["multipliers"])))
        elif "split" in stage:
            waiting += _sides(instance, rrhs, state, stage["split"])[::-1]
        else:
            waiting.append(state)
    if waiting:
        raise InputError("the stages leave some designs without a leaf")
    return bound


def _stage_steps(g: Complexes, stage: Mapping[str, Any]) -> float:
    blocks, floors = objects(stage, "blocks", len(g)), objects(stage, "floors", len(g))
    lists = [entry.get("antennas") for entry in floors]
    prices = sum(len(each) for each in lists if isinstance(each, list))
    return BLOCK_STEPS * len(blocks) + PRICE_STEPS * prices + norm_steps(g) * (len(floors) + 1)


def _with_block(
    instance: Instance,
    g: Complexes,
    rrhs: list[slice],
    state: _State,
    entry: Mapping[str, Any],
    work: Work,
) -> _State:
    """A block holds from here on, since the floors only rise and the ranges only narrow."""
    rrh = _index("rrh", entry.get("rrh"), len(rrhs))
    block = read_block(entry, int(instance.antennas[rrh])) if "matrix" in entry else None
    ranges, rows = state.ranges.of(rrhs[rrh]), state.rows.copy()
    rows[rrh] = whiten(g[rrhs[rrh]], rrh, block, ranges, int(instance.bit_budget[rrh]), work)
    return state._replace(rows=rows)


def _with_floors(g: Complexes, state: _State, entry: Mapping[str, Any], target: float) -> _State:
    antennas, prices = entry.get("antennas"), entry.get("prices")
    if not (isinstance(antennas, list) and isinstance(prices, list)) or len(antennas) != len(
        prices
    ):
        raise InputError("floors need a list of antennas, and one of prices that is as long")
    lam = feasible_multipliers(state.rows, entry.get("multipliers"))
    floors = state.ranges.floors.copy()
    for antenna, price in zip(antennas, prices, strict=True):
        n = _index("antenna", antenna, len(g))
        floors[n] = max(floors[n], power_floor(lam, g[n], positive("price", price), target))
    return state._replace(ranges=state.ranges._replace(floors=floors))


def _sides(instance: Instance, rrhs: list[slice], state: _State, split: Any) -> list[_State]:
    """Up to so many bits on the antenna, and then more."""
    if not isinstance(split, list) or len(split) != 2:
        raise InputError("a split must be an antenna and a number of bits")
    floors, fewest, most = state.ranges
    n, bits = _index("antenna", split[0], len(floors)), whole("bits", split[1], 1)
    rrh = next(rrh for rrh, rows in enumerate(rrhs) if n < rows.stop)
    spare = int(instance.bit_budget[rrh]) - int(fewest[rrhs[rrh]].sum())
    if not fewest[n] <= bits < min(most[n], fewest[n] + spare):
        raise InputError("a split must leave designs on both of its sides")
    at = np.arange(len(floors)) == n
    low, high = (fewest, np.where(at, bits, most)), (np.where(at, bits + 1, fewest), most)
    return [state._replace(ranges=Ranges(floors, *side)) for side in (low, high)]


def _index(key: str, given: Any, count: int) -> int:
    if (index := whole(key, given, 0)) >= count:
        raise InputError(f"{key} {index} is not one of the instance")
    return index
