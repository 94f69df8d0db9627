"""Reading a tree's certificate into arrays whose shapes and values are in range."""

import base64
import zlib
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from ...arrays import Floats, Ints, floats, ints, number, whole
from ...errors import InputError
from ...instance import Instance
from ..quantities import in_range
from ..work import Work

BLOCK = 8  # antennas in a group, at most
MAX_BITS = 60  # stands for that many or more, and for no quantisation noise
CUTS = 5  # multipliers of a device's sector
STEPS_PER_NUMBER = 30  # far more than reading one takes, so that the limit bounds memory too


class Tables(NamedTuple):
    groups: Ints  # the first antenna of each, and then the number of antennas
    anchor: int
    weights: Floats
    tree: Floats
    multipliers: Floats
    uses: Ints
    sectors: Floats
    blocks: Floats


def leaf_steps(instance: Instance) -> float:
    antennas, devices = instance.antenna_count, instance.device_count
    return 100 + antennas**2 * (antennas + 4 * devices) / 200


def read_tables(instance: Instance, certificate: Mapping[str, Any], work: Work) -> Tables:
    devices, groups = instance.device_count, _groups(instance, certificate.get("groups"))
    anchor = whole("anchor", certificate.get("anchor"), 0)
    weights = in_range("weights", floats("weights", certificate.get("weights")))
    if anchor >= devices or len(weights) != devices:
        raise InputError("anchor must be a device, and weights must hold one number per device")
    columns = {
        "tree": 2,
        "multipliers": 2 * devices + 2,
        "uses": len(groups) - 1,
        "sectors": 2 + CUTS,
        "blocks": 2 * BLOCK + BLOCK**2,
    }
    rows = {key: _rows(key, certificate.get(key)) for key in columns}
    stated = max(number("allocations", certificate.get("allocations")), 0.0)
    steps = stated + rows["multipliers"] * leaf_steps(instance) + 30 * rows["tree"]
    work.expect(max(steps, STEPS_PER_NUMBER * sum(rows[key] * columns[key] for key in columns)))
    work.expect(steps)
    leaves = rows["multipliers"]
    if rows["uses"] != leaves or rows["tree"] != 2 * leaves - 1:
        raise InputError("the tree must have a row for each leaf and each split, and no other")
    tree, multipliers, uses, sectors, blocks = (
        in_range(key, _unpack(key, certificate[key], rows[key], columns[key]), signed=True)
        for key in columns
    )
    return Tables(
        groups,
        anchor,
        weights,
        tree,
        multipliers,
        indices("uses", uses, -1, len(blocks)),
        sectors,
        blocks,
    )


def indices(field: str, values: Floats, least: int, end: int) -> Ints:
    if not ((values >= least) & (values < end) & (values == np.floor(values))).all():
        raise InputError(f"{field} must hold whole numbers from {least} to {end - 1}")
    return values.astype(np.int64)


def _groups(instance: Instance, sizes: object) -> Ints:
    counts = ints("groups", sizes)
    starts = np.concatenate(([0], np.cumsum(counts)))
    fits = counts.size and counts.min() >= 1 and counts.max() <= BLOCK
    if not (fits and starts[-1] == instance.antenna_count):
        raise InputError(f"groups must divide the antennas into groups of 1 to {BLOCK}")
    if not np.isin(np.cumsum(instance.antennas), starts).all():
        raise InputError("a group must lie within one RRH")
    return starts


def _rows(key: str, table: object) -> int:
    if not isinstance(table, dict) or not isinstance(table.get("data"), str):
        raise InputError(f"{key} must be an object with rows and data")
    return whole(f"the rows of {key}", table.get("rows"), 0)


def _unpack(key: str, table: Mapping[str, Any], rows: int, columns: int) -> Floats:
    """Little-endian doubles, column by column, with all their first bytes first."""
    size, inflater = 8 * rows * columns, zlib.decompressobj()
    try:
        data = inflater.decompress(base64.b64decode(table["data"], validate=True), size + 1)
    except (ValueError, OverflowError, zlib.error) as error:
        raise InputError(f"the data of {key} is damaged ({error})") from None
    if len(data) != size or not inflater.eof:
        raise InputError(f"the data of {key} does not hold {rows} rows of {columns} numbers")
    values = np.frombuffer(data, np.uint8).reshape(8, columns, rows).transpose(2, 1, 0).copy()
    return values.view("<f8")[:, :, 0].astype(np.float64, copy=False)
