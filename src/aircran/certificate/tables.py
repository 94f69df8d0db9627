"""A certificate's compressed tables, read within the limit on memory."""

import base64
import zlib
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from ..arrays import Bools, Floats, Ints, whole
from ..errors import InputError
from .quantities import in_range
from .work import Work

BYTES_PER_NUMBER = 12  # 8 for itself, and the rest for unpacking it, or for indices into its table
MAX_ROWS = 2**53  # so that no count of steps or bytes overflows a double
BATCH = 32_768  # numbers that are copied at once


def row_count(certificate: Mapping[str, Any], key: str) -> int:
    """The rows that a table declares. Nothing is unpacked."""
    table = certificate.get(key)
    if not isinstance(table, dict) or not isinstance(table.get("data"), str):
        raise InputError(f"{key} must be an object with rows and data")
    return min(whole(f"the rows of {key}", table.get("rows"), 0), MAX_ROWS)


def read_tables(
    certificate: Mapping[str, Any], columns: Mapping[str, int], work: Work
) -> dict[str, Floats]:
    """The tables with these keys and widths. All are charged for before any is unpacked."""
    rows = {key: row_count(certificate, key) for key in columns}
    work.hold(BYTES_PER_NUMBER * sum(rows[key] * columns[key] for key in columns))
    return {key: _unpack(key, certificate[key]["data"], rows[key], columns[key]) for key in columns}


def indices(field: str, values: Floats, least: int, end: int) -> Ints:
    if not ((values >= least) & (values < end) & (values == np.floor(values))).all():
        raise InputError(f"{field} must hold whole numbers from {least} to {end - 1}")
    return values.astype(np.int64)


def rows_of(table: Floats) -> Iterator[list[float]]:
    """Python's numbers are large, so only a batch of them is made at a time."""
    for batch in _batches(table):
        yield from batch.tolist()


def deepest(is_split: Bools) -> int:
    """The most splits that wait for their second side, in a tree whose rows are in preorder."""
    steps = np.where(is_split, np.int8(1), np.int8(-1))
    depth, most = 0, 0
    for start in range(0, len(steps), BATCH):
        depths = depth + np.cumsum(steps[start : start + BATCH], dtype=np.int64)
        depth, most = int(depths[-1]), max(most, int(depths.max()))
    return most


def _batches(table: Floats) -> Iterator[Floats]:
    rows = max(BATCH // table.shape[1], 1)
    return (table[start : start + rows] for start in range(0, len(table), rows))


def _unpack(key: str, text: str, rows: int, columns: int) -> Floats:
    """Little-endian doubles, column by column, with all their first bytes first."""
    size, inflater = rows * columns, zlib.decompressobj()
    misfit = f"the data of {key} does not hold {rows} rows of {columns} numbers"
    try:
        rest, planes = base64.b64decode(text, validate=True), np.empty((rows, columns, 8), np.uint8)
        for byte in range(8 if size else 0):  # to zlib, a size of 0 means no limit
            plane, rest = inflater.decompress(rest, size), inflater.unconsumed_tail
            planes[:, :, byte] = np.frombuffer(plane, np.uint8).reshape(columns, rows).T
        ended = not inflater.decompress(rest, 1) and inflater.eof
    except (ValueError, zlib.error) as error:
        raise InputError(f"{misfit} ({error})") from None
    if not ended:
        raise InputError(misfit)
    values = planes.view("<f8")[:, :, 0].astype(np.float64, copy=False)
    for batch in _batches(values):
        in_range(key, batch, signed=True)
    return values
