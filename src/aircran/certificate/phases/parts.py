"""Unpacking one part of the tree: some consecutive rows of its preorder, and their multipliers."""

import base64
import zlib
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...arrays import Ints, whole
from ...errors import InputError

LEAF = -1
KINDS = 3  # of multipliers: lambda, chord and edge
MOST_ENTRIES = 2**21  # rows times devices in one part, which bounds the memory of a check


class Part(NamedTuple):
    devices: Ints  # for each row: the device whose sector is split, or LEAF
    cuts: Ints
    multipliers: NDArray[np.float32]  # by leaf, device and kind


def declared_rows(part: Mapping[str, Any], devices: int) -> int:
    rows = whole("the rows of a part", part.get("rows"), 1)
    if rows * devices > MOST_ENTRIES or not isinstance(part.get("data"), str):
        raise InputError(f"a part needs data, and may have {MOST_ENTRIES // devices} rows at most")
    return rows


def read_part(part: Mapping[str, Any], devices: int) -> Part:
    """Single precision keeps every number in a range where no product overflows or underflows."""
    rows = declared_rows(part, devices)
    try:
        stream = _Stream(base64.b64decode(part["data"], validate=True))
        split, cuts = stream.words(rows, "<i4"), stream.words(rows, "<i4")
        flags = KINDS * devices * int(np.count_nonzero(split == LEAF))
        places = np.flatnonzero(np.unpackbits(stream.take(-(-flags // 8)), count=flags).view(bool))
        numbers = stream.words(len(places), "<f4")
        stream.end()
    except (ValueError, zlib.error) as error:
        raise InputError(f"the data of a part is damaged ({error})") from None
    if not ((split >= LEAF) & (split < devices)).all():
        raise InputError("a split must name a device of the instance")
    table = np.zeros(flags, np.float32)
    table[places] = numbers
    if not np.isfinite(numbers).all() or (table[0::KINDS] < 0).any() or (table[1::KINDS] < 0).any():
        raise InputError("multipliers must be finite, and only that of an edge may be negative")
    return Part(split.astype(np.int64), cuts.astype(np.int64), table.reshape(-1, devices, KINDS))


class _Stream:
    """It inflates no more than it is asked for."""

    def __init__(self, data: bytes) -> None:
        self._rest, self._inflater = data, zlib.decompressobj()

    def take(self, size: int) -> NDArray[np.uint8]:
        data = self._inflate(size) if size else b""  # to zlib, a size of 0 means no limit
        if len(data) < size:
            raise ValueError("it ends too soon")
        return np.frombuffer(data, np.uint8)

    def words(self, count: int, kind: str) -> NDArray[Any]:
        """Numbers of four bytes, with all their first bytes first."""
        words = np.empty((count, 4), np.uint8)
        for byte, plane in enumerate(self.take(4 * count).reshape(4, count)):
            words[:, byte] = plane
        return words.view(kind)[:, 0]

    def end(self) -> None:
        if self._inflate(1) or not self._inflater.eof:
            raise ValueError("it does not end with its last multiplier")

    def _inflate(self, size: int) -> bytes:
        data = self._inflater.decompress(self._rest, size)
        self._rest = self._inflater.unconsumed_tail
        return data
