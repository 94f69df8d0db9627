"""The kinds `sdr` and `sdr-quantised`: multipliers, or a chain of floors that leads to them."""

from collections.abc import Mapping
from itertools import pairwise
from typing import Any

import numpy as np

from ..arrays import Complexes, Floats, whole
from ..errors import InputError
from ..instance import Instance
from .fields import objects, positive
from .noise import (
    Block,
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
from .work import DEFAULT_STEPS, Work

MAX_STAGES = 100
# A chain is charged in advance for all its allocations. The default limit admits the longest that
# aircran 1.0 wrote: so many for each of up to ten RRHs.
ALLOCATIONS_PER_RRH, RRHS = 7e7, 10


def plain_bound(instance: Instance, certificate: Mapping[str, Any], work: Work) -> float:
    g = scaled_channel(instance)
    work.expect(norm_steps(g))
    rows = [Whitened(g, np.zeros(g.shape))]
    return dual_value(feasible_multipliers(rows, certificate.get("multipliers")))


def chain_bound(instance: Instance, certificate: Mapping[str, Any], work: Work) -> float:
    """Assume MSE <= target, and deduce floors on the received powers, then a bound from them."""
    g, target = scaled_channel(instance), positive("target", certificate.get("target"))
    stages = objects(certificate, "stages", MAX_STAGES)
    steps = [objects(stage, "floors", instance.antenna_count) for stage in stages]
    blocks = [_read_blocks(instance, each.get("blocks")) for each in (*stages, certificate)]
    norms = norm_steps(g) * (sum(map(len, steps)) + len(blocks))
    work.expect(norms + sum(_block_steps(instance, each) for each in blocks))
    floors = np.ones(instance.antenna_count)
    for stage_blocks, stage_steps in zip(blocks, steps, strict=False):
        rows = _whiten_all(instance, g, floors, stage_blocks, work)
        for step in stage_steps:
            n, price = whole("antenna", step.get("antenna"), 0), step.get("price")
            if n >= instance.antenna_count:
                raise InputError("a floor needs an antenna of the instance")
            lam = feasible_multipliers(rows, step.get("multipliers"))
            floors[n] = max(floors[n], power_floor(lam, g[n], positive("price", price), target))
            work.spend(norm_steps(g))
    rows = _whiten_all(instance, g, floors, blocks[-1], work)
    return min(target, dual_value(feasible_multipliers(rows, certificate.get("multipliers"))))


def _whiten_all(
    instance: Instance, g: Complexes, floors: Floats, blocks: list[Block | None], work: Work
) -> list[Whitened]:
    rows = []
    for rrh, (start, end) in enumerate(pairwise([0, *np.cumsum(instance.antennas).tolist()])):
        budget, ones = int(instance.bit_budget[rrh]), np.ones(end - start, np.int64)
        ranges = Ranges(floors[start:end], ones, budget * ones)
        rows.append(whiten(g[start:end], rrh, blocks[rrh], ranges, budget, work))
    return rows


def _read_blocks(instance: Instance, blocks: Any) -> list[Block | None]:
    if not isinstance(blocks, list) or len(blocks) != len(instance.antennas):
        raise InputError("blocks must hold one entry per RRH")
    pairs = zip(blocks, instance.antennas.tolist(), strict=True)
    return [None if block is None else read_block(block, size) for block, size in pairs]


def _block_steps(instance: Instance, blocks: list[Block | None]) -> float:
    allocations, steps = 0.0, 0.0
    for block, budget in zip(blocks, instance.bit_budget.tolist(), strict=True):
        if block is not None:
            size = len(block.matrix)
            ways = (np.polynomial.Polynomial(np.ones(block.top)) ** size).coef
            allocations += ways[min(budget - size, len(ways) - 1)]
            steps += 1000 * size
    return steps + DEFAULT_STEPS * allocations / (ALLOCATIONS_PER_RRH * min(len(blocks), RRHS))
