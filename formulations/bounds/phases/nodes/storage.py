"""What the kernels work on. Complex vectors and matrices are laid out as `simd` wants them."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from aircran.arrays import Bools, Complexes, Floats, Ints

from ....compiled import Group, Records, inlined_kernel
from ....kernels.simd import WIDTH, aligned_zeros, fused, get, load, padded, store

TURN = 2**30  # angles are whole numbers, so that sectors fit together exactly
RADIANS = 2.0 * math.pi / TURN
UNKNOWNS_PER_ANTENNA = 4  # room for twice as many chords and edges as m has coordinates
LEAF = -1  # in the log, in place of the device that is split

_DEVICE = np.dtype(
    [
        ("lam", "f8"),
        ("chord", "f8"),
        ("edge", "f8"),  # positive for the sector's upper edge, and negative for its lower one
        ("v", "c16"),
        ("term", "f8"),  # of the bound's sum
        ("radius", "f8"),  # the |u| that the term pays for
        ("middle", "c16"),  # of the sector, as a unit number
        ("cos", "f8"),  # of half its width
        ("sin", "f8"),
        ("start", "i4"),
        ("width", "i4"),
    ]
)
# `changed` is the device whose sector is new since `bound` was found.
_HEAD = np.dtype([("bound", "f8"), ("changed", "i8")])
_UNKNOWN = np.dtype(  # of a Newton step
    [("device", "i4"), ("is_edge", "i4"), ("value", "f8"), ("slope", "f8"), ("step", "f8")]
)
_TALLY = np.dtype(
    [
        ("height", "i8"),  # open nodes, which are the first ones
        ("nodes", "i8"),  # solved
        ("work", "f8"),
        ("rows", "i8"),  # of the log: its splits and leaves, ...
        ("leaves", "i8"),  # ... its leaves alone, ...
        ("numbers", "i8"),  # ... and their multipliers
        ("proved", "f8"),  # the least bound of a leaf that could not be raised to the target
        ("cheapest", "f8"),  # the cost of `Tree.receiver`
    ]
)


@dataclass(frozen=True)
class Rules(Group):
    """How nodes are solved and split. `settings` gives the values, and explains them."""

    lu_liu: bool
    barrier: float
    barrier_power: float
    least_gap: float
    rounding: float
    patience: float
    settling: float
    least_promise: float
    newton_every: int
    most_sweeps: int
    finer: float
    by_lam: float
    by_chord: float
    by_width: float
    first_split: float
    clearance: float
    least_side: float
    step_work: float
    entry_work: float
    device_work: float


class Nodes(NamedTuple):
    """Each array has a row for each node."""

    heads: Records
    devices: Records
    inverses: Floats  # the columns of M^-1, and then m = M^-1 z

    def at(self, rows: Ints | slice) -> "Nodes":
        """A copy of some."""
        return Nodes(*(each[rows].copy() for each in self))


@dataclass(frozen=True)
class Tree(Group):
    """One thread's open nodes, its scratch space, and the log of what it has done with them."""

    rules: Rules
    g: Floats  # a row for each device
    adjoint: Floats  # conj(g), with a row for each antenna
    gains: Floats  # |g_k|^2
    targets: Floats
    free: float  # d
    heads: Records
    devices: Records
    inverses: Floats
    tally: Records  # just one
    u: Floats  # of the node in hand
    column: Floats  # M^-1 g of the device in hand
    matrix: Floats  # M and z of the leaf in hand
    unknowns: Records  # of a Newton step, ...
    normals: Floats  # ... with what each adds to z, ...
    hessian: Floats  # ... and its equations
    factor: Floats
    receiver: Floats  # the best m that a node has had
    splits: NDArray[np.int32]  # in preorder: a device or LEAF, and the angle of the cut
    used: Bools  # for each leaf and device: whether lam, chord and edge are other than 0
    numbers: NDArray[np.float32]  # those that are

    @property
    def open_nodes(self) -> Nodes:
        """The last is the next."""
        return Nodes(self.heads, self.devices, self.inverses).at(slice(self.tally["height"][0]))

    def hold(self, nodes: Nodes) -> None:
        """Make these the open nodes."""
        count = self.tally["height"] = len(nodes.heads)
        self.heads[:count], self.devices[:count], self.inverses[:count] = nodes

    def clear_log(self) -> None:
        for count in ("rows", "leaves", "numbers"):
            self.tally[count] = 0


def make_tree(
    rules: Rules, g: Complexes, targets: Floats, exact: bool, slots: int, leaves: int
) -> Tree:
    """With room for so many open nodes, and for so many leaves in its log."""
    devices, antennas = g.shape
    matrix, unknowns = (antennas + 1, 2, padded(antennas)), UNKNOWNS_PER_ANTENNA * (antennas + 1)
    tally = np.zeros(1, _TALLY)
    tally["proved"] = tally["cheapest"] = math.inf
    return Tree(
        rules=rules,
        g=_split_parts(g),
        adjoint=_split_parts(g.conj().T),
        gains=(np.abs(g) ** 2).sum(axis=1),
        targets=targets,
        free=float(not exact),
        heads=np.zeros(slots, _HEAD),
        devices=np.zeros((slots, devices), _DEVICE),
        inverses=aligned_zeros(slots, *matrix),
        tally=tally,
        u=aligned_zeros(1, 2, padded(devices)),
        column=aligned_zeros(1, *matrix[1:]),
        matrix=aligned_zeros(1, *matrix),
        unknowns=np.zeros(unknowns, _UNKNOWN),
        normals=aligned_zeros(unknowns, *matrix[1:]),
        hessian=np.zeros((unknowns, unknowns)),
        factor=np.zeros((unknowns, unknowns)),
        receiver=aligned_zeros(1, *matrix[1:]),
        splits=np.zeros((2 * leaves + slots, 2), np.int32),
        used=np.zeros((leaves, devices, 3), bool),
        numbers=np.zeros(3 * leaves * devices, np.float32),
    )


def root_node(g: Complexes, targets: Floats, exact: bool, lam: Floats, anchor: int) -> Nodes:
    """Only the anchor has a sector: the phase 0. `lam` must leave M positive definite."""
    devices, antennas = np.zeros(len(g), _DEVICE), g.shape[1]
    inverse = np.linalg.inv(np.eye(antennas) - (g.T * lam) @ g.conj())
    devices["lam"], devices["radius"] = lam, targets / (1.0 + (not exact) * lam)
    devices["term"] = lam * targets * devices["radius"]
    devices["middle"], devices["sin"], devices["width"] = 1.0, 1.0, TURN
    devices["cos"][anchor], devices["sin"][anchor], devices["width"][anchor] = 1.0, 0.0, 0
    rows = _split_parts(np.vstack((inverse.T, np.zeros(antennas))))
    return Nodes(np.array([(devices["term"].sum(), anchor)], _HEAD), devices[None], rows[None])


def _split_parts(rows: Complexes) -> Floats:
    parts = aligned_zeros(len(rows), 2, padded(rows.shape[1]))
    parts[:, 0, : rows.shape[1]], parts[:, 1, : rows.shape[1]] = rows.real, rows.imag
    return parts


@inlined_kernel
def copy_node(tree: Tree, node: int, to: int) -> None:
    inverses = tree.inverses
    tree.heads[to] = tree.heads[node]
    for k in range(len(tree.g)):
        tree.devices[to, k] = tree.devices[node, k]
    for row in range(inverses.shape[1]):
        for at in range(0, inverses.shape[3], WIDTH):
            store(inverses, (to, row, at), load(inverses, (node, row, at)))


@inlined_kernel
def add_outer(matrices: Floats, which: int, vectors: Floats, row: int, factor: float) -> None:
    """Add factor x x^H to the square part of a matrix, where x is a row of `vectors`."""
    for at in range(0, matrices.shape[3], WIDTH):
        scaled = load(vectors, (row, at)) * factor
        for n in range(matrices.shape[1] - 1):
            entry = get(vectors, (row, n)).conjugate()
            store(matrices, (which, n, at), fused(load(matrices, (which, n, at)), scaled, entry))


@inlined_kernel
def add_to_last(matrices: Floats, which: int, vectors: Floats, row: int, factor: complex) -> None:
    """Add factor x to the vector that follows the square part."""
    last = matrices.shape[1] - 1
    for at in range(0, matrices.shape[3], WIDTH):
        total = fused(load(matrices, (which, last, at)), load(vectors, (row, at)), factor)
        store(matrices, (which, last, at), total)
