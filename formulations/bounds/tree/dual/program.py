"""The dual program of a node. docs/appendix/bounds.md derives it.

    maximise    sum_k min over the ends w of [psi_k(lambda_k, (1 - kappa) w + pi Gamma_k) - mu_k w]
    subject to  S = 1 + kappa (F - 1) + Gamma mu >= 0,
                G (diag(lambda) + sum_c eta_c B_c) G^H <= R + diag(epsilon mu).

R is I + S^(1/2) Q S^(1/2), except on a free block, whose entries are variables under
R <= diag(1 + rho(C) S) for each allocation C of a pool. Each B_c is a cut: a quadratic form in
one device's gain and the anchor's that is not negative within the node's sector for that device.

A point y holds lambda, mu, kappa, pi, eta, and then the free blocks row by row. A Hermitian matrix
is stood for by the real matrix Re + Im, which keeps inner products.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from aircran.arrays import Complexes, Floats, Ints

from ....compiled import Group, Records, lean_kernel

# |u|^2 own + |a|^2 anchors + Re(u conj(a) mixed) >= 0, for the gains u of a device, a of the anchor
CUT = np.dtype(
    [
        ("device", "i8"),
        ("anchor", "i8"),
        ("own", "f8"),
        ("anchors", "f8"),
        ("mixed", "c16"),
        ("own_size", "f8"),  # of the terms in |u|^2 and |a|^2 whose rounding must be allowed for
        ("anchors_size", "f8"),
    ]
)


@dataclass(frozen=True)
class Slots(Group):
    """Where each variable is in a point. lambda_k is at k, and mu_k at mu + k."""

    devices: int  # K
    mu: int
    kappa: int
    pi: int
    eta: int


def make_slots(devices: int) -> Slots:
    return Slots(devices, mu=devices, kappa=2 * devices, pi=2 * devices + 1, eta=2 * devices + 2)


class Node(NamedTuple):
    """What a program is made from. A solve updates all of it in place."""

    floors: Floats  # F
    ranges: Floats  # K x 2: the ends of each noise weight
    q: Complexes  # N x MAX_BLOCK: each antenna's row of Q, within its group
    y: Floats  # a point without free blocks, which is or lately was feasible


@dataclass(frozen=True)
class Blocks(Group):
    """The program's variable part: its cuts, and its free blocks with a row each.

    Only antennas whose bits are undecided are members of a block.
    """

    cuts: Records
    rho: Floats  # by bits
    sizes: Ints
    starts: Ints  # of each one's entries in a point, and then the point's length
    members: Ints
    fewest: Ints  # bits of each member
    most: Ints
    budget: Ints  # of the members together
    pool: Ints  # block x POOL x member


class Aim(NamedTuple):
    target: float  # a bound that reaches it needs no more work
    distance: float  # about how far the starting point is under the optimum
    tolerance: float  # the finest accuracy worth having


@lean_kernel
def entry(y: Floats, start: int, size: int, a: int, b: int) -> complex:
    """Row a and column b of the block that begins at `start`."""
    here, mirrored = y[start + a * size + b], y[start + b * size + a]
    return complex(0.5 * (here + mirrored), 0.5 * (here - mirrored))


@lean_kernel
def cut_term(cuts: Records, term: int) -> tuple[int, int, complex]:
    """The row, column and value of one of the four entries that each B_c has."""
    cut, which = cuts[term // 4], term % 4
    if which == 0:
        return cut.device, cut.device, complex(cut.own, 0.0)
    if which == 1:
        return cut.anchor, cut.anchor, complex(cut.anchors, 0.0)
    if which == 2:
        return cut.device, cut.anchor, 0.5 * cut.mixed
    return cut.anchor, cut.device, 0.5 * cut.mixed.conjugate()


@lean_kernel
def is_scaled(slots: Slots, index: int) -> bool:
    """Whether a variable is lambda, eta or a block's entry. These are shrunk by one factor."""
    return not slots.mu <= index < slots.eta
