"""The sectors of every leaf. They follow from the splits, so the leaves of a whole tree cover all.

A sector is a start and a width, in whole numbers of which TURN make a circle.
"""

import numpy as np
from numpy.typing import NDArray

from ...arrays import Bools, Ints
from ...errors import InputError
from ..work import Work
from .parts import LEAF, Part

TURN = 2**30
MOST_WAITING = 2**21  # nodes that wait for their row, times devices
LEVEL_STEPS = 400  # of work, for each level of the tree within a part

Sectors = NDArray[np.int32]  # by node and device: a start and a width


def root_sectors(devices: int, anchor: int) -> Sectors:
    sectors = np.zeros((1, devices, 2), np.int32)
    sectors[0, :, 1] = TURN * (np.arange(devices) != anchor)
    return sectors


def descend(part: Part, waiting: Sectors, work: Work) -> tuple[Sectors, Sectors]:
    """From the nodes that wait for a row, the next one first: the leaves, and those that then wait.

    A split's first side is the next row. Its second is the next row with as many nodes waiting.
    """
    is_split, rows = part.devices != LEAF, len(part.devices)
    heights = _heights(is_split, len(waiting))
    if (len(heights) - rows) * waiting.shape[1] > MOST_WAITING:
        raise InputError("the tree is too deep")
    order = np.argsort(-heights, kind="stable")
    second = np.empty(len(heights), np.int64)
    second[order[:-1]] = order[1:]
    nodes = order[np.flatnonzero(np.diff(heights[order], prepend=0))][-len(waiting) :]
    sectors = np.empty((len(heights), *waiting.shape[1:]), np.int32)
    sectors[nodes] = waiting
    goes_on = np.append(is_split, np.zeros(len(heights) - rows, bool))
    while len(nodes := nodes[goes_on[nodes]]):
        work.spend(LEVEL_STEPS)
        devices, sides = part.devices[nodes], (nodes + 1, second[nodes])
        sectors[sides[0]] = sectors[sides[1]] = parents = sectors[nodes]
        own = parents[np.arange(len(nodes)), devices].astype(np.int64)
        halves = _cut(own[:, 0], own[:, 1], part.cuts[nodes])
        for side, (start, width) in zip(sides, halves, strict=True):
            sectors[side, devices, 0], sectors[side, devices, 1] = start, width
        nodes = np.concatenate(sides)
    return sectors[:rows][~is_split], sectors[rows:].copy()


def _heights(is_split: Bools, waiting: int) -> Ints:
    """How many nodes wait before each row, and then before each that later parts must bring."""
    heights = waiting + np.cumsum(np.append(0, np.where(is_split, 1, -1)))
    if heights[:-1].min() < 1:
        raise InputError("the tree goes on after its last leaf")
    return np.append(heights[:-1], np.arange(heights[-1], 0, -1))


def _cut(start: Ints, width: Ints, cut: Ints) -> tuple[tuple[Ints, Ints], tuple[Ints, Ints]]:
    """A circle is halved at the angle `cut`. Any other sector is cut that far from its start."""
    is_circle = width == TURN
    if not ((cut >= ~is_circle) & (cut < width)).all():
        raise InputError("a cut must lie inside its sector")
    start, first = np.where(is_circle, cut, start), np.where(is_circle, TURN // 2, cut)
    return (start, first), ((start + first) % TURN, width - first)
