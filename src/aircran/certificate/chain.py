"""The kinds `sdr` and `sdr-quantised`: multipliers, or a chain of floors that leads to them."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ..errors import InputError
from ..instance import Instance
from .branched import branched_bound
from .fields import objects
from .noise import dual_value, feasible_multipliers, norm_steps, read_block, unwhitened
from .quantities import scaled
from .work import DEFAULT_STEPS, Work

MAX_STAGES = 100
# A chain is charged in advance for all its allocations. The default limit admits the longest that
# a release wrote: so many for each of up to ten RRHs.
ALLOCATIONS_PER_RRH, RRHS = 7e7, 10


def plain_bound(instance: Instance, certificate: Mapping[str, Any], work: Work) -> float:
    model = scaled(instance)
    work.expect(norm_steps(model.g.shape))
    lam = feasible_multipliers([unwhitened(model.g)], certificate.get("multipliers"))
    return dual_value(model, lam)


def chain_bound(instance: Instance, certificate: Mapping[str, Any], work: Work) -> float:
    """It is checked as the `sdr-branched` that has the same steps, and no split."""
    stages: list[dict[str, Any]] = [
        {"blocks": _blocks(instance, stage), "floors": _floors(instance, stage)}
        for stage in objects(certificate, "stages", MAX_STAGES)
    ]
    leaf = {"blocks": _blocks(instance, certificate), "floors": []}
    stages.append(leaf | {"multipliers": certificate.get("multipliers")})
    count = sum(_allocations(instance, entry) for stage in stages for entry in stage["blocks"])
    steps = DEFAULT_STEPS * count / (ALLOCATIONS_PER_RRH * min(len(instance.antennas), RRHS))
    branched = {**certificate, "stages": stages, "allocations": round(steps)}
    return branched_bound(instance, branched, work)


def _blocks(instance: Instance, stage: Mapping[str, Any]) -> list[dict[str, Any]]:
    blocks = stage.get("blocks")
    if not isinstance(blocks, list) or len(blocks) != len(instance.antennas):
        raise InputError("blocks must hold one entry per RRH")
    if not all(each is None or (isinstance(each, dict) and "matrix" in each) for each in blocks):
        raise InputError("a block must be null, or an object with top and matrix")
    return [(block or {}) | {"rrh": rrh} for rrh, block in enumerate(blocks)]


def _floors(instance: Instance, stage: Mapping[str, Any]) -> list[dict[str, Any]]:
    return [
        step | {"antennas": [step.get("antenna")], "prices": [step.get("price")]}
        for step in objects(stage, "floors", instance.antenna_count)
    ]


def _allocations(instance: Instance, entry: Mapping[str, Any]) -> float:
    if "matrix" not in entry:
        return 0.0
    size, least = int(instance.antennas[entry["rrh"]]), instance.min_bits
    ways = (np.polynomial.Polynomial(np.ones(read_block(entry, size).top + 1 - least)) ** size).coef
    return float(ways[min(int(instance.bit_budget[entry["rrh"]]) - least * size, len(ways) - 1)])
