"""Reading a tree's certificate into arrays whose shapes and values are in range."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from ...arrays import Floats, Ints, floats, ints, number, whole
from ...errors import InputError
from ...instance import Instance
from ..quantities import Quantisers, in_range, quantisers
from ..tables import indices, read_tables, row_count
from ..work import Work

BLOCK = 8  # antennas in a group, at most
CUTS = 5  # multipliers of a device's sector
ROW_STEPS = 30  # of work, for a row of the tree


class Tree(NamedTuple):
    groups: Ints  # the first antenna of each, and then the number of antennas
    anchor: int
    weights: Floats
    quantisers: Quantisers
    places: Ints  # of each row of `sectors`: its leaf times the devices, plus its device
    tree: Floats
    multipliers: Floats
    uses: Floats
    sectors: Floats
    blocks: Floats


def leaf_steps(instance: Instance) -> float:
    antennas, devices = instance.antenna_count, instance.device_count
    return 100 + antennas**2 * (antennas + 4 * devices) / 200


def read_tree(instance: Instance, certificate: Mapping[str, Any], work: Work) -> Tree:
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
    rows = {key: row_count(certificate, key) for key in columns}
    leaves, stated = rows["multipliers"], number("allocations", certificate.get("allocations"))
    if rows["uses"] != leaves or rows["tree"] != 2 * leaves - 1:
        raise InputError("the tree must have a row for each leaf and each split, and no other")
    if rows["sectors"] > leaves * devices or rows["blocks"] > leaves * columns["uses"]:
        raise InputError("a leaf may have one sector for each device, and one block for each group")
    work.expect(max(stated, 0.0) + leaves * leaf_steps(instance) + ROW_STEPS * rows["tree"])
    tables = read_tables(certificate, columns, work)
    places = _places(tables["sectors"], leaves, devices)
    return Tree(groups, anchor, weights, quantisers(instance, certificate), places, **tables)


def _groups(instance: Instance, sizes: object) -> Ints:
    counts = ints("groups", sizes)
    starts = np.concatenate(([0], np.cumsum(counts)))
    fits = counts.size and counts.min() >= 1 and counts.max() <= BLOCK
    if not (fits and starts[-1] == instance.antenna_count):
        raise InputError(f"groups must divide the antennas into groups of 1 to {BLOCK}")
    if not np.isin(np.cumsum(instance.antennas), starts).all():
        raise InputError("a group must lie within one RRH")
    return starts


def _places(sectors: Floats, leaves: int, devices: int) -> Ints:
    places = devices * indices("a sector's leaf", sectors[:, 0], 0, leaves)
    places += indices("a sector's device", sectors[:, 1], 0, devices)
    if not (places[1:] > places[:-1]).all():
        raise InputError("sectors must be in order of leaf and then device, with none twice")
    return places
