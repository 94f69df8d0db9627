"""Writing a tree as an `sdr-tree` certificate, as docs/appendix/certificates.md specifies it."""

import base64
import zlib
from typing import Any

import numpy as np

from aircran.arrays import Floats

from ..contract import off_antennas
from .box import HIGH, Layout
from .dual.settings import MAX_BLOCK
from .fits import Block, Leaf
from .node import Branch
from .sectors import KINDS

LEAF = (-1.0, 0.0)  # its row in the tree


def proved_bound(root: Branch) -> float:
    """The best bound of any part of the tree that covers the root."""
    order, values = [root], dict[int, float]()
    for branch in order:
        order += branch.sides
    for branch in reversed(order):
        below = min((values.pop(id(each)) for each in branch.sides), default=-np.inf)
        cuts = (each.records["value"].min(initial=np.inf) for each in branch.rounds)
        values[id(branch)] = min([max(branch.value, below), *cuts])
    return float(values[id(root)])


def write_certificate(
    layout: Layout, weights: Floats, root: Branch, bound: float
) -> dict[str, Any]:
    """The least of the tree that proves the bound: a node ends at its first leaf that does."""
    tables = _Tables(layout)
    waiting: list[Branch | tuple[Leaf, Floats]] = [root]
    while waiting:
        branch = waiting.pop()
        if not isinstance(branch, Branch):
            tables.add_leaf(*branch)
            continue
        enough = branch.value >= bound
        for records, proofs, like in branch.rounds[: branch.rounds_before_leaf if enough else None]:
            for (variable, end, at), y in zip(
                records[["variable", "end", "at"]].tolist(), proofs, strict=True
            ):
                tables.tree.append((variable, at))
                if end == HIGH:
                    waiting.append((like, y))
                else:
                    tables.add_leaf(like, y)
        if enough and branch.leaf:
            tables.add_leaf(branch.leaf, branch.leaf.y)
        elif branch.split:
            tables.tree.append(branch.split[:2])
            waiting += reversed(branch.sides)
    return {
        "kind": "sdr-tree",
        **off_antennas(layout.problem),
        "groups": np.diff(layout.spans).ravel().tolist(),
        "anchor": layout.anchor,
        "weights": weights.tolist(),
        "allocations": tables.allocations,
        "tree": _packed(tables.tree),
        "multipliers": _packed(tables.multipliers),
        "uses": _packed(tables.uses),
        "sectors": _packed(tables.sectors),
        "blocks": _packed(tables.blocks),
    }


class _Tables:
    def __init__(self, layout: Layout) -> None:
        self.tree: list[tuple[float, float]] = []
        self.multipliers, self.sectors, self.blocks = list[Floats](), list[Floats](), list[Floats]()
        self.uses, self.allocations = list[list[int]](), 0
        self._slots = layout.slots
        self._rows: dict[int, int] = {}  # by the id of a block
        self._uses: dict[int, list[int]] = {}  # by the id of a leaf's blocks

    def add_leaf(self, like: Leaf, y: Floats) -> None:
        if len(like.places):
            etas = np.zeros((self._slots.devices, KINDS))
            etas.flat[like.places] = y[self._slots.eta :]
            for k in np.flatnonzero(etas.any(axis=1)).tolist():
                self.sectors.append(np.concatenate(([len(self.uses), k], etas[k])))
        if id(like.blocks) not in self._uses:
            self._uses[id(like.blocks)] = [self._row(each) if each else -1 for each in like.blocks]
        self.tree.append(LEAF)
        self.multipliers.append(y[: self._slots.eta])
        self.uses.append(self._uses[id(like.blocks)])

    def _row(self, block: Block) -> int:
        if id(block) not in self._rows:
            row = np.zeros((2 + MAX_BLOCK, MAX_BLOCK))
            row[:2, : len(block.q)] = block.plan.T
            row[2 : 2 + len(block.q)] = block.q.real + block.q.imag
            self._rows[id(block)] = len(self.blocks)
            self.blocks.append(row.ravel())
            self.allocations += block.allocations
        return self._rows[id(block)]


def _packed(rows: list[Any]) -> dict[str, Any]:
    """Bytes of like significance are put together, and those that rounding left 0 then vanish."""
    values = np.array(rows, "<f8", ndmin=2)
    planes = values.view(np.uint8).reshape(*values.shape, 8).transpose(2, 1, 0)
    packer = zlib.compressobj(strategy=zlib.Z_RLE)
    data = b"".join(packer.compress(plane.tobytes()) for plane in planes) + packer.flush()
    return {"rows": len(rows), "data": base64.b64encode(data).decode()}
