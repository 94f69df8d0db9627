"""R, the noise that a chain charges: a block for each RRH, and the bounds that it supports."""

from typing import Any, NamedTuple

import numpy as np

from ..arrays import Complexes, Floats, Ints, floats, whole
from ..errors import InputError
from .allocations import Choices, under_every_allocation
from .quantities import LARGEST, SMALLEST, SUMS, device_value, in_range
from .work import Work

MAX_BLOCK = 16
MAX_TOP = 64
MAX_FLOOR = 1e30
BLOCK_MARGIN = 1e-9  # relative, added to R's diagonal; it covers the rounding of two factorisations
NORM_MARGIN = 1e-12  # relative, on a largest singular value


class Block(NamedTuple):
    matrix: Complexes
    top: int  # from so many bits on, an antenna counts as free of quantisation noise


class Ranges(NamedTuple):
    """By antenna: the least power that it receives, and the range of its bits."""

    floors: Floats
    fewest: Ints
    most: Ints

    def of(self, rows: slice) -> "Ranges":
        return Ranges(self.floors[rows], self.fewest[rows], self.most[rows])


class Whitened(NamedTuple):
    columns: Complexes  # L^-1 G, where L L^H = R
    errors: Floats  # for each entry, how far its rounding can move a gain of unit noise


def read_block(block: Any, size: int) -> Block:
    """A Hermitian matrix is stored as the real matrix Re + Im."""
    if not isinstance(block, dict):
        raise InputError("a block must be null, or an object with top and matrix")
    flat, top = floats("matrix", block.get("matrix"), 2), whole("top", block.get("top"), 1)
    if flat.shape != (size, size) or size > MAX_BLOCK or top > MAX_TOP:
        raise InputError(
            f"a block must fit its RRH, of at most {MAX_BLOCK} antennas and top {MAX_TOP}"
        )
    if not (np.abs(flat).max() <= LARGEST and flat.diagonal().min() >= SMALLEST):
        raise InputError(f"a block's diagonal must be from {SMALLEST:g} to {LARGEST:g}")
    return Block(((flat + flat.T) / 2 + 1j * (flat - flat.T) / 2).astype(np.complex128), top)


def whiten(
    g: Complexes, rrh: int, block: Block | None, ranges: Ranges, budget: int, work: Work
) -> Whitened:
    """One RRH's rows, once R <= diag(1 + 3 * 4^-C_n * floors_n) is verified for all feasible C.

    Without a block, R is the diagonal of every antenna having all the bits that it can have.
    """
    floors, fewest, most = ranges
    if block is None:
        bits = np.minimum(most, budget - fewest.sum() + fewest)
        return Whitened(g / np.sqrt(1 + 3 * 0.25**bits * floors)[:, None], np.zeros(g.shape))
    try:
        factor = np.linalg.cholesky(block.matrix)
    except np.linalg.LinAlgError:
        raise InputError(f"the block of RRH {rrh} is not positive definite") from None
    if not _fits_under_noise(block, ranges, budget, work):
        raise InputError(f"the block of RRH {rrh} exceeds the noise of some bit allocation")
    solved = np.asarray(np.linalg.solve(factor, g), np.complex128)
    if not (np.abs(solved) <= LARGEST).all():
        raise InputError("a block is too nearly singular")
    residual = np.abs(factor @ solved - g) + 1e-14 * np.abs(factor) @ np.abs(solved)
    sizes = np.sqrt(np.maximum(block.matrix.diagonal().real, 1.0))
    return Whitened(solved, residual / sizes[:, None])


def _fits_under_noise(block: Block, ranges: Ranges, budget: int, work: Work) -> bool:
    order = np.argsort(-np.abs(block.matrix).sum(axis=0))  # so that the rest pass early
    floors, fewest, most = (each[order, None] for each in ranges)
    noise = 1 + floors[:, :, None] * np.append(3 * 0.25 ** np.arange(block.top), 0.0)
    matrix = block.matrix + BLOCK_MARGIN * np.diag(block.matrix.diagonal().real)
    choices = Choices(noise, np.minimum(fewest, block.top), np.minimum(most, block.top))
    ordered = matrix[np.ix_(order, order)][None]
    return under_every_allocation(ordered, choices, np.array([budget]), work)


def feasible_multipliers(rows: list[Whitened], multipliers: Any) -> Floats:
    """The multipliers, scaled down if need be to G diag(lambda) G^H <= R."""
    columns, errors = (np.vstack(each) for each in zip(*rows, strict=True))
    lam = in_range("multipliers", floats("multipliers", multipliers))
    if len(lam) != columns.shape[1]:
        raise InputError("multipliers must hold one number per device")
    norm = np.linalg.norm(columns * np.sqrt(lam), 2) + np.linalg.norm(errors * np.sqrt(lam))
    if not norm <= LARGEST:
        raise InputError("the multipliers are too large for the blocks")
    scaled: Floats = lam / max(1.0, norm * (1 + NORM_MARGIN)) ** 2
    return scaled


def dual_value(lam: Floats, prices: Floats | None = None) -> float:
    """A lower bound on MSE + sum_k prices_k x_k, where x_k is a device's share of its power."""
    values = device_value(lam, np.zeros(len(lam)) if prices is None else prices)
    return float(values.sum() * (1 - SUMS))


def power_floor(lam: Floats, gains: Complexes, price: float, target: float) -> float:
    """The least power at an antenna with these gains, in any design with MSE <= target."""
    value = dual_value(lam, price * np.abs(gains) ** 2)
    return min((1 + (value - target) / price) * (1 - SUMS), MAX_FLOOR)


def norm_steps(g: Complexes) -> float:
    """The work of `feasible_multipliers`."""
    return 1000 + g.size * float(min(g.shape)) / 50
