"""What a solve gives: multipliers that prove a bound, and what they tell of the relaxation."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from aircran.arrays import Complexes, Floats, Ints

from .dual.finishing import Relaxed


class Block(NamedTuple):
    """A group's part of Q, which is under every allocation of the box that it was fitted in."""

    q: Complexes
    plan: Ints  # each antenna's cap and rank
    allocations: int  # about how many a check of it visits


class Leaf(NamedTuple):
    """Multipliers that prove a bound for a box: all that a certificate needs of a fit."""

    value: float
    y: Floats  # lambda, mu, kappa, pi and eta
    places: Ints  # of the cuts that eta belongs to
    blocks: tuple[Block | None, ...]  # None stands for the diagonal at the most bits


class Fit(NamedTuple):
    """A leaf, with what its solve tells of the relaxation. Children share it unchanged."""

    leaf: Leaf
    q: Complexes
    relaxed: Relaxed
    pools: NDArray[np.int8]  # POOL x N: allocations that mattered when each block was fitted
    uses: Floats  # the |m_n|^2 that went with each
    gains: Complexes  # K x K: the relaxation of u u^H
    block_losses: Floats  # by group: the noise under its best allocation, above what Q charges
    losses_when_new: Floats  # the same just after each block was fitted, less the duality gap
