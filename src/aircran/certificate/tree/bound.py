"""The bound of a whole tree: the least of its leaves, and of the designs outside its root."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ...errors import InputError
from ...instance import Instance
from ..quantities import MAX_BITS, SMALLEST, Scaled, scaled
from ..rounding import sum_margin
from ..work import Work
from .blocks import Blocks
from .boxes import leaf_boxes
from .leaves import leaf_bounds
from .reading import Tree, leaf_steps, read_tree

MAX_ANTENNAS = 512  # which bounds the memory of one leaf's matrices
BATCH_ENTRIES = 150_000  # of the leaves' matrices, handled at once
BATCH = 4096  # and of the leaves, whose boxes take the memory where the matrices are small


def tree_bound(instance: Instance, certificate: Mapping[str, Any], work: Work) -> float:
    antennas, devices = instance.channel.shape
    if antennas > MAX_ANTENNAS:
        raise InputError(f"a tree is verified for at most {MAX_ANTENNAS} antennas")
    model, proof = scaled(instance), read_tree(instance, certificate, work)
    bound, first, blocks = _outside_root(instance, model, proof), 0, Blocks(proof)
    batch = min(max(BATCH_ENTRIES // (antennas * max(antennas, devices)), 1), BATCH)
    for boxes in leaf_boxes(instance, proof, batch, work):
        bounds = leaf_bounds(model, proof, first, boxes, blocks)
        bound, first = min(bound, float(bounds.min())), first + len(bounds)
        work.spend(len(bounds) * leaf_steps(instance))
    blocks.verify(work)
    return bound


def _outside_root(instance: Instance, model: Scaled, proof: Tree) -> float:
    """A design pays at least (1 + rho_n) |m_n|^2 for each antenna, which limits its weights."""
    bits, sizes = proof.quantisers, instance.antennas
    fewest = np.maximum(bits.budgets - MAX_BITS * (sizes - 1), bits.fewest)  # once all are spent
    rho = bits.rho[np.repeat(fewest, sizes), None]
    steepest = np.maximum((model.error + model.gamma * (rho / (1 + rho))).max(axis=0), SMALLEST)
    return float((proof.weights / steepest).min() * (1 - sum_margin(1)))
