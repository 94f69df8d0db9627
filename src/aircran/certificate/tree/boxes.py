"""From a tree's splits to the ranges of each leaf. The two sides of a split cover it, so the
leaves cover all designs as long as the rows form one whole tree."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...arrays import Floats, Ints
from ...errors import InputError
from ...instance import Instance
from ..quantities import MAX_BITS
from ..tables import deepest, rows_of
from ..work import Work
from .reading import Tree

LOW, HIGH = 0, 1
ARRAY_BYTES = 150  # that an array takes beside its numbers


class Boxes(NamedTuple):
    """Each array is indexed by leaf, then by device, antenna or group, then by LOW or HIGH."""

    weights: Floats
    powers: Floats
    ratios: Floats
    phases: Floats  # in turns
    bits: Ints
    sums: Ints


def leaf_boxes(instance: Instance, proof: Tree, batch: int, work: Work) -> Iterator[Boxes]:
    """In the order of the leaves, so many at a time."""
    box = _root(instance, proof)
    first_whole = len(box) - instance.antenna_count - (len(proof.groups) - 1)
    work.hold(deepest(proof.tree[:, 0] >= 0) * (box.nbytes + ARRAY_BYTES))
    waiting, leaves, finished = [], [], False  # the high sides still to come
    for number, at in rows_of(proof.tree):
        if finished:
            raise InputError("the tree has rows after its last leaf")
        if (variable := int(number)) != number or not -1 <= variable < len(box):
            raise InputError(f"the tree's variables must be whole, from -1 to {len(box) - 1}")
        if variable >= 0:
            step = variable >= first_whole
            if not box[variable, LOW] <= at <= box[variable, HIGH] - step or (step and at % 1):
                raise InputError(f"a split of variable {variable} at {at:g} is outside its range")
            waiting.append(high := box.copy())
            box[variable, HIGH], high[variable, LOW] = at, at + step
            continue
        leaves.append(box)
        finished = not waiting
        if finished or len(leaves) == batch:
            yield _named(instance, proof, np.array(leaves))
            leaves.clear()
        if waiting:
            box = waiting.pop()
    if not finished:
        raise InputError("the tree's leaves do not cover all designs")


def _root(instance: Instance, proof: Tree) -> Floats:
    antennas, devices = instance.channel.shape
    bits = (proof.quantisers.fewest, MAX_BITS)
    ranges = [(0, 0), (1, np.inf), (0, np.inf), (-0.5, 0.5), bits, (0, np.inf)]
    counts = [devices, antennas, devices, devices, antennas, len(proof.groups) - 1]
    box = np.repeat(np.array(ranges), counts, axis=0)
    box[:devices, HIGH] = proof.weights
    return box


def _named(instance: Instance, proof: Tree, boxes: Floats) -> Boxes:
    """With the ranges of bits and sums narrowed to the allocations that spend every budget."""
    antennas, devices = instance.channel.shape
    *reals, bits, sums = np.split(
        boxes, np.cumsum([devices, antennas] + [devices] * 2 + [antennas]), 1
    )
    starts = proof.groups[:-1]
    rrh_of = np.searchsorted(np.cumsum(instance.antennas), starts, side="right")
    group_of = np.repeat(np.arange(len(starts)), np.diff(proof.groups))
    totals = np.add.reduceat(bits, starts, axis=1)
    sums = _meet(sums, totals)
    per_rrh = np.add.reduceat(sums, np.flatnonzero(np.diff(rrh_of, prepend=-1)), axis=1)
    spare = proof.quantisers.budgets[:, None] - per_rrh[..., ::-1]
    sums = _meet(sums, spare[:, rrh_of] + sums[..., ::-1])
    bits = _meet(bits, (sums - totals[..., ::-1])[:, group_of] + bits[..., ::-1])
    weights, powers, ratios, phases = reals
    return Boxes(weights, powers, ratios, phases, bits.astype(np.int64), sums.astype(np.int64))


def _meet(ranges: Floats, others: Floats) -> Floats:
    low = np.maximum(ranges[..., LOW], others[..., LOW])
    high = np.minimum(ranges[..., HIGH], others[..., HIGH])
    if not (low <= high).all():
        raise InputError("a leaf has no allocation of bits")
    return np.stack((low, high), axis=-1)
