"""The bound of a whole tree: its target, if the tree is complete and every leaf proves that."""

from collections.abc import Mapping
from typing import Any

from ...arrays import whole
from ...errors import InputError
from ...instance import Instance
from ..fields import objects, positive
from ..work import Work
from .leaves import Leaves
from .parts import MOST_ENTRIES, declared_rows, read_part
from .sectors import MOST_WAITING, descend, root_sectors

MOST_PARTS = 1_000_000
PART_STEPS = 5000
BYTES_PER_ENTRY = 200  # of a part, if nearly every row is a leaf with every multiplier


def leaf_steps(devices: int, antennas: int) -> float:
    """The work of a leaf, and of the split that comes with it."""
    size = min(devices, antennas)
    return 10 + devices / 2 + size**2 * (size + devices) / 400


def phases_bound(instance: Instance, certificate: Mapping[str, Any], work: Work) -> float:
    devices, antennas = instance.device_count, instance.antenna_count
    target = positive("target", certificate.get("target"))
    if (anchor := whole("anchor", certificate.get("anchor"), 0)) >= devices:
        raise InputError("anchor must be a device")
    parts = objects(certificate, "parts", MOST_PARTS)
    rows, each = [declared_rows(part, devices) for part in parts], leaf_steps(devices, antennas)
    work.expect(sum(rows) / 2 * each + PART_STEPS * len(parts))
    work.hold(BYTES_PER_ENTRY * max(rows, default=0) * devices + 32 * (MOST_WAITING + MOST_ENTRIES))
    work.hold(32 * devices * (min(devices, antennas) + 1) ** 2)
    leaves, waiting = Leaves(instance, target), root_sectors(devices, anchor)
    for part in (read_part(part, devices) for part in parts):
        work.spend(PART_STEPS + waiting.size / 20)
        sectors, waiting = descend(part, waiting, work)
        work.spend(len(sectors) * each)
        leaves.verify(part, sectors)
    if len(waiting):
        raise InputError("the tree leaves some sectors without a leaf")
    return target
