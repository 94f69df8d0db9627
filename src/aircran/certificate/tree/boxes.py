"""From a tree's splits to the ranges of each leaf. The two sides of a split cover it, so the
leaves cover all designs as long as the rows form one whole tree."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...arrays import Floats, Ints
from ...errors import InputError
from ...instance import Instance
from .tables import MAX_BITS, Tables, indices

LOW, HIGH = 0, 1
RHO = np.append(3 * 0.25 ** np.arange(MAX_BITS), 0.0)


class Boxes(NamedTuple):
    """Each array is indexed by leaf, then by device, antenna or group, then by LOW or HIGH."""

    weights: Floats
    powers: Floats
    ratios: Floats
    phases: Floats  # in turns
    bits: Ints
    sums: Ints


def leaf_boxes(instance: Instance, tables: Tables, batch: int) -> Iterator[Boxes]:
    """In the order of the leaves, so many at a time."""
    box = _root(instance, tables)
    first_whole = len(box) - instance.antenna_count - (len(tables.groups) - 1)
    variables = indices("the tree's variables", tables.tree[:, 0], -1, len(box))
    waiting, leaves, finished = [], [], False  # the high sides still to come
    for variable, at in zip(variables.tolist(), tables.tree[:, 1].tolist(), strict=True):
        if finished:
            raise InputError("the tree has rows after its last leaf")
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
            yield _named(instance, tables, np.array(leaves))
            leaves.clear()
        if waiting:
            box = waiting.pop()
    if not finished:
        raise InputError("the tree's leaves do not cover all designs")


def fewest_bits(instance: Instance) -> Ints:
    """Of each antenna, in a design that spends its budgets."""
    fewest = np.maximum(_budgets(instance) - MAX_BITS * (instance.antennas - 1), 1)
    return np.repeat(fewest, instance.antennas)


def _budgets(instance: Instance) -> Ints:
    budgets: Ints = np.minimum(instance.bit_budget, MAX_BITS * instance.antennas)
    return budgets


def _root(instance: Instance, tables: Tables) -> Floats:
    antennas, devices = instance.channel.shape
    ranges = [(0, 0), (1, np.inf), (0, np.inf), (-0.5, 0.5), (1, MAX_BITS), (0, np.inf)]
    counts = [devices, antennas, devices, devices, antennas, len(tables.groups) - 1]
    box = np.repeat(np.array(ranges), counts, axis=0)
    box[:devices, HIGH] = tables.weights
    return box


def _named(instance: Instance, tables: Tables, boxes: Floats) -> Boxes:
    """With the ranges of bits and sums narrowed to the allocations that spend every budget."""
    antennas, devices = instance.channel.shape
    *reals, bits, sums = np.split(
        boxes, np.cumsum([devices, antennas] + [devices] * 2 + [antennas]), 1
    )
    starts = tables.groups[:-1]
    rrh_of = np.searchsorted(np.cumsum(instance.antennas), starts, side="right")
    group_of = np.repeat(np.arange(len(starts)), np.diff(tables.groups))
    totals = np.add.reduceat(bits, starts, axis=1)
    sums = _meet(sums, totals)
    per_rrh = np.add.reduceat(sums, np.flatnonzero(np.diff(rrh_of, prepend=-1)), axis=1)
    sums = _meet(
        sums, (_budgets(instance)[:, None] - per_rrh[..., ::-1])[:, rrh_of] + sums[..., ::-1]
    )
    bits = _meet(bits, (sums - totals[..., ::-1])[:, group_of] + bits[..., ::-1])
    weights, powers, ratios, phases = reals
    return Boxes(weights, powers, ratios, phases, bits.astype(np.int64), sums.astype(np.int64))


def _meet(ranges: Floats, others: Floats) -> Floats:
    low = np.maximum(ranges[..., LOW], others[..., LOW])
    high = np.minimum(ranges[..., HIGH], others[..., HIGH])
    if not (low <= high).all():
        raise InputError("a leaf has no allocation of bits")
    return np.stack((low, high), axis=-1)
