"""Certificates made by hand, and the checker's verdict on them."""

import numpy as np
from precise import pack

from aircran import Solution, check

LEAF = (-1, 0)


def verdict_on(instance, certificate, **options):
    bound = Solution(instance.name, "", "bound", lower_bound=0.0, certificate=certificate)
    return check(instance, bound, **options)


def tree_of(instance, rows=(LEAF,), **keys):
    """A tree with a group for each RRH. Arrays are packed, and what is not given is idle."""
    devices, leaves = instance.device_count, (len(rows) + 1) // 2
    certificate = {
        "kind": "sdr-tree",
        "groups": instance.antennas.tolist(),
        "anchor": 0,
        "weights": [1e30] * devices,
        "allocations": 0,
        "tree": np.array(rows),
        "multipliers": np.zeros((leaves, 2 * devices + 2)),
        "uses": np.full((leaves, len(instance.antennas)), -1),
        "sectors": np.zeros((0, 7)),
        "blocks": np.zeros((0, 80)),
    }
    return {
        key: pack(value) if isinstance(value, np.ndarray) else value
        for key, value in (certificate | keys).items()
    }


def block_row(flat, top=60):
    """A row of a tree's `blocks`, from the matrix Re + Im."""
    row = np.zeros((10, 8))
    row[0], row[2 : 2 + len(flat), : len(flat)] = top, flat
    return row.reshape(1, 80)
