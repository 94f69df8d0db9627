"""Writing stages as a certificate of the kind `sdr-branched`."""

from typing import Any

import numpy as np

from ...kernels.problem import Problem
from ..contract import off_antennas
from .blocks import Block
from .stages import Stage


def proved_bound(root: Stage) -> float:
    """Each stage has its own value, or the least of its children's if that is more."""
    stages, bounds = [root], dict[Stage, float]()
    for stage in stages:
        stages += stage.children
    for stage in reversed(stages):
        bounds[stage] = max(stage.value, min((bounds[each] for each in stage.children), default=0))
    return bounds[root]


def write_certificate(problem: Problem, root: Stage, target: float, bound: float) -> dict[str, Any]:
    """Any stage that reaches the bound is a leaf."""
    stages, waiting, allocations = list[dict[str, Any]](), [root], 0
    while waiting:
        stage = waiting.pop()
        own = {rrh: stage.blocks[rrh] for rrh in np.flatnonzero(stage.ages == 0).tolist()}
        allocations += sum(block.visited for block in own.values())
        stages.append({"blocks": [_block(*pair) for pair in own.items()], "floors": []})
        if stage.value >= bound:
            stages[-1]["multipliers"] = stage.lam.tolist()
            continue
        for antennas, pi, _, lam in stage.deductions:
            lists = {"antennas": antennas, "prices": pi, "multipliers": lam}
            stages[-1]["floors"].append({key: each.tolist() for key, each in lists.items()})
        if stage.split:
            stages[-1]["split"] = [stage.split.antenna, stage.split.bits]
        waiting += stage.children[::-1]
    head = {"kind": "sdr-branched", "target": target, "allocations": allocations}
    return head | off_antennas(problem) | {"stages": stages}


def _block(rrh: int, block: Block) -> dict[str, Any]:
    if block.flat is None:
        return {"rrh": rrh}
    return {"rrh": rrh, "top": block.cap, "matrix": block.flat.tolist()}
