"""Packing the kernels' log as a certificate of the kind `phases`."""

import base64
import zlib
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..contract import Certificate
from .nodes.storage import Tree

Part = dict[str, Any]


def pack_log(tree: Tree) -> Part:
    tally = tree.tally[0]
    splits = tree.splits[: tally["rows"]]
    pieces = (
        *_byte_planes(splits[:, 0].astype("<i4")),
        *_byte_planes(splits[:, 1].astype("<i4")),
        np.packbits(tree.used[: tally["leaves"]]).tobytes(),
        *_byte_planes(tree.numbers[: tally["numbers"]].astype("<f4")),
    )
    # Nothing repeats but zeros. A block for each piece gives each a code of its own.
    packer = zlib.compressobj(strategy=zlib.Z_RLE)
    blocks = [packer.compress(piece) + packer.flush(zlib.Z_BLOCK) for piece in pieces]
    data = base64.b64encode(b"".join(blocks) + packer.flush()).decode()
    return {"rows": len(splits), "data": data}


def write_certificate(target: float, anchor: int, parts: list[Part]) -> Certificate:
    return {"kind": "phases", "target": target, "anchor": anchor, "parts": parts}


def _byte_planes(numbers: NDArray[Any]) -> list[bytes]:
    """The first byte of each, then the second, and so on."""
    return [plane.tobytes() for plane in numbers.view(np.uint8).reshape(-1, 4).T]
