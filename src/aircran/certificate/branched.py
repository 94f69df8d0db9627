"""The kind `sdr-branched`: a chain of floors and blocks that forks on the bits of antennas."""

from collections.abc import Mapping
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from ..arrays import whole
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
    unwhitened,
    whiten,
)
from .quantities import MAX_BITS, quantisers, scaled
from .work import Work

MAX_STAGES = 100_000
BLOCK_STEPS = 8000  # of work, for a block before its allocations
FLOOR_STEPS = 500


class _State(NamedTuple):
    """What holds for the designs that reach a stage. It is copied, never changed."""

    ranges: Ranges
    rows: list[Whitened]  # of each RRH


def branched_bound(instance: Instance, certificate: Mapping[str, Any], work: Work) -> float:
    """Assume MSE <= target. The stages are in preorder, and the leaves cover every design."""
    chain, stages = _Chain(instance, certificate, work), objects(certificate, "stages", MAX_STAGES)
    allocations = whole("allocations", certificate.get("allocations"), 0)
    work.expect(allocations + sum(_stage_steps(instance, stage) for stage in stages))
    work.hold(_waiting_bytes(instance, stages))
    waiting, bound = [chain.root()], chain.target
    for stage in stages:
        if not waiting:
            raise InputError("the stages go on after the last leaf")
        work.spend(_stage_steps(instance, stage))
        state = waiting.pop()
        for entry in stage["blocks"]:
            state = chain.with_block(state, entry)
        for entry in stage["floors"]:
            state = chain.with_floors(state, entry)
        if "multipliers" in stage:
            lam = feasible_multipliers(state.rows, stage["multipliers"])
            bound = min(bound, dual_value(chain.model, lam))
        elif "split" in stage:
            waiting += chain.sides(state, stage["split"])[::-1]
        else:
            waiting.append(state)
    if waiting:
        raise InputError("the stages leave some designs without a leaf")
    return bound


class _Chain:
    """The steps that lead from one state to the next."""

    def __init__(self, instance: Instance, certificate: Mapping[str, Any], work: Work) -> None:
        self.model, self.target = scaled(instance), positive("target", certificate.get("target"))
        self._bits, self._work = quantisers(instance, certificate), work
        ends = np.cumsum(instance.antennas).tolist()
        self._rrhs = [slice(*pair) for pair in pairwise([0, *ends])]

    def root(self) -> _State:
        g = self.model.g
        fewest, most = np.full(len(g), self._bits.fewest), np.full(len(g), MAX_BITS)
        rows = [unwhitened(g[own]) for own in self._rrhs]
        return _State(Ranges(np.ones(len(g)), fewest, most), rows)

    def with_block(self, state: _State, entry: Mapping[str, Any]) -> _State:
        """A block holds from here on, since the floors only rise and the ranges only narrow."""
        rrh, rows = _index("rrh", entry.get("rrh"), len(self._rrhs)), state.rows.copy()
        g, ranges = self.model.g[self._rrhs[rrh]], state.ranges.of(self._rrhs[rrh])
        block = read_block(entry, len(g)) if "matrix" in entry else None
        rows[rrh] = whiten(g, rrh, block, ranges, self._bits, self._work)
        return state._replace(rows=rows)

    def with_floors(self, state: _State, entry: Mapping[str, Any]) -> _State:
        antennas, pis = entry.get("antennas"), entry.get("prices")
        if not (isinstance(antennas, list) and isinstance(pis, list) and len(antennas) == len(pis)):
            raise InputError("floors need a list of antennas, and one of prices that is as long")
        lam = feasible_multipliers(state.rows, entry.get("multipliers"))
        floors = state.ranges.floors.copy()
        for antenna, given in zip(antennas, pis, strict=True):
            n, pi = _index("antenna", antenna, len(floors)), positive("price", given)
            floors[n] = max(floors[n], power_floor(self.model, lam, n, pi, self.target))
        return state._replace(ranges=state.ranges._replace(floors=floors))

    def sides(self, state: _State, split: Any) -> list[_State]:
        """Up to so many bits on the antenna, and then more."""
        if not isinstance(split, list) or len(split) != 2:
            raise InputError("a split must be an antenna and a number of bits")
        floors, fewest, most = state.ranges
        n, bits = _index("antenna", split[0], len(floors)), whole("bits", split[1], 0)
        rrh = next(rrh for rrh, rows in enumerate(self._rrhs) if n < rows.stop)
        spare = int(self._bits.budgets[rrh] - fewest[self._rrhs[rrh]].sum())
        if not int(fewest[n]) <= bits < int(min(most[n], fewest[n] + spare)):
            raise InputError("a split must leave designs on both of its sides")
        at = np.arange(len(floors)) == n
        low, high = (fewest, np.where(at, bits, most)), (np.where(at, bits + 1, fewest), most)
        return [state._replace(ranges=Ranges(floors, *side)) for side in (low, high)]


def _stage_steps(instance: Instance, stage: Mapping[str, Any]) -> float:
    blocks = objects(stage, "blocks", len(instance.antennas))
    floors = objects(stage, "floors", instance.antenna_count)
    lists = [entry.get("antennas") for entry in floors]
    raised = sum(len(each) for each in lists if isinstance(each, list))
    norms = norm_steps(instance.channel.shape) * (len(floors) + 1)
    return BLOCK_STEPS * len(blocks) + FLOOR_STEPS * raised + norms


def _waiting_bytes(instance: Instance, stages: list[dict[str, Any]]) -> int:
    """The most that the states take which wait for the second side of a split.

    Each has its own ranges, and the whitened rows that were made since the split before it.
    """
    (antennas, devices), largest = instance.channel.shape, int(instance.antennas.max())
    row_bytes = 24 * devices + 400  # its column entries and errors, and the objects around them
    waiting, most = [(0, 0)], 0  # the bytes held above a stage, and the rows made since
    for stage in stages:
        held, rows = waiting.pop() if waiting else (0, 0)
        rows = min(rows + largest * len(stage["blocks"]), antennas)
        if "multipliers" in stage:
            continue
        if "split" in stage:
            most = max(most, held := held + rows * row_bytes + 40 * antennas)
            waiting += [(held, 0)] * 2
        else:
            waiting.append((held, rows))
    return most


def _index(key: str, given: Any, count: int) -> int:
    if (index := whole(key, given, 0)) >= count:
        raise InputError(f"{key} {index} is not one of the instance")
    return index
