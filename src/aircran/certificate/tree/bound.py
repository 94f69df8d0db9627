"""The bound of a whole tree: the least of its leaves, and of the designs outside its root."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ...errors import InputError
from ...instance import Instance
from ..quantities import SMALLEST, SUMS, scaled_channel
from ..work import Work
from .blocks import Blocks
from .boxes import RHO, fewest_bits, leaf_boxes
from .leaves import MAX_ANTENNAS, leaf_bounds
from .tables import leaf_steps, read_tables

BATCH_ENTRIES = 150_000  # of the leaves' matrices, handled at once


def tree_bound(instance: Instance, certificate: Mapping[str, Any], work: Work) -> float:
    if instance.antenna_count > MAX_ANTENNAS:
        raise InputError(f"a tree is verified for at most {MAX_ANTENNAS} antennas")
    g, tables = scaled_channel(instance), read_tables(instance, certificate, work)
    # A design pays at least (1 + rho_n) |m_n|^2 for each antenna, which limits its noise weights.
    rho = RHO[fewest_bits(instance), None]
    steepest = np.maximum((np.abs(g) ** 2 * rho / (1 + rho)).max(axis=0), SMALLEST)
    bound, first = float((tables.weights / steepest).min() * (1 - SUMS)), 0
    blocks, batch = Blocks(tables), max(BATCH_ENTRIES // (len(g) * max(g.shape)), 1)
    for boxes in leaf_boxes(instance, tables, batch):
        bounds = leaf_bounds(g, tables, first, boxes, blocks)
        bound, first = min(bound, float(bounds.min())), first + len(bounds)
        work.spend(len(bounds) * leaf_steps(instance))
    blocks.verify(work)
    return bound
