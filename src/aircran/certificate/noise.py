"""R, the noise that a chain charges: a block for each RRH, and the bounds that it supports."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from ..arrays import Complexes, Floats, Ints, floats, whole
from ..errors import InputError
from .allocations import Choices, under_every_allocation
from .quantities import LARGEST, MAX_BITS, SMALLEST, Quantisers, Scaled, hermitian, in_range
from .rounding import cholesky_margin, product_margin, rounding, sum_margin, surely_definite
from .work import Work

MAX_BLOCK = 16
MAX_TOP = 64
MAX_FLOOR = 1e30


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
    errors: Floats  # by device, the square of how far rounding can have moved its column


def unwhitened(g: Complexes) -> Whitened:
    """For R = I."""
    return Whitened(g, np.zeros(g.shape[1]))


def read_block(block: Mapping[str, Any], size: int) -> Block:
    flat, top = floats("matrix", block.get("matrix"), 2), whole("top", block.get("top"), 1)
    if flat.shape != (size, size) or size > MAX_BLOCK or top > MAX_TOP:
        raise InputError(
            f"a block must fit its RRH, of at most {MAX_BLOCK} antennas and top {MAX_TOP}"
        )
    if not (np.abs(flat).max() <= LARGEST and flat.diagonal().min() >= SMALLEST):
        raise InputError(f"a block's diagonal must be from {SMALLEST:g} to {LARGEST:g}")
    return Block(hermitian(flat), min(top, MAX_BITS))


def whiten(
    g: Complexes, rrh: int, block: Block | None, ranges: Ranges, bits: Quantisers, work: Work
) -> Whitened:
    """One RRH's rows, once R <= diag(1 + rho(C) floors) is verified for all feasible C.

    Without a block, R is the diagonal of every antenna having all the bits that it can have.
    """
    (floors, fewest, most), budget = ranges, int(bits.budgets[rrh])
    if block is None:
        rho = bits.rho[np.minimum(most, budget - fewest.sum() + fewest)]
        return unwhitened(g / np.sqrt(1 + rho * floors)[:, None])
    try:
        factor = np.linalg.cholesky(block.matrix)
    except np.linalg.LinAlgError:
        raise InputError(f"the block of RRH {rrh} is not positive definite") from None
    if not _fits_under_noise(block, ranges, bits.rho, budget, work):
        raise InputError(f"the block of RRH {rrh} exceeds the noise of some bit allocation")
    solved = np.asarray(np.linalg.solve(factor, g), np.complex128)
    if not (np.abs(solved) <= LARGEST).all():
        raise InputError("a block is too nearly singular")
    # The solve is not trusted. Its residual counts against the noise itself, which is diagonal, at
    # least 1 and at least R's diagonal. The 8 roundings are those of g and of the subtraction.
    sizes = np.abs(factor) @ np.abs(solved) + np.abs(g)
    residual = np.abs(factor @ solved - g) + rounding(3 * len(g) + 8) * sizes
    return Whitened(solved, 1 / np.maximum(block.matrix.diagonal().real, 1.0) @ residual**2)


def _fits_under_noise(block: Block, ranges: Ranges, rho: Floats, budget: int, work: Work) -> bool:
    """With the diagonal raised, so that the block's computed factor fits too."""
    order = np.argsort(-np.abs(block.matrix).sum(axis=0))  # so that the rest pass early
    floors, fewest, most = (each[order, None] for each in ranges)
    noise = 1 + floors[:, :, None] * np.append(rho[: block.top], 0.0)
    matrix = block.matrix + cholesky_margin(len(order)) * np.diag(block.matrix.diagonal().real)
    choices = Choices(noise, np.minimum(fewest, block.top), np.minimum(most, block.top))
    ordered = matrix[np.ix_(order, order)][None]
    return under_every_allocation(ordered, choices, np.array([budget]), work)


def feasible_multipliers(rows: list[Whitened], multipliers: Any) -> Floats:
    """The multipliers, scaled down if need be to G diag(lambda) G^H <= R."""
    columns, errors = np.vstack([each.columns for each in rows]), sum(each.errors for each in rows)
    lam = in_range("multipliers", floats("multipliers", multipliers))
    if len(lam) != columns.shape[1]:
        raise InputError("multipliers must hold one number per device")
    # Doubling the errors more than covers the rounding of their own sums.
    norm = np.sqrt(_squared_norm(columns * np.sqrt(lam))) + 2 * np.sqrt(np.dot(errors, lam))
    if not norm <= LARGEST:
        raise InputError("the multipliers are too large for the blocks")
    scaled: Floats = lam / norm**2
    return scaled


def _squared_norm(matrix: Complexes) -> float:
    """A number, 1 if that will do, that is proved to be above the square of the spectral norm."""
    wide = matrix if len(matrix) <= matrix.shape[1] else matrix.T
    gram, size = wide @ wide.conj().T, len(wide)
    margin, diagonal = product_margin(*wide.shape), gram.diagonal().real
    if not diagonal.max() <= LARGEST**2:
        return np.inf
    if surely_definite(np.eye(size) - gram, margin * diagonal):
        return 1.0
    # The eigenvalue is only a guess, which the same test then proves.
    guess = max(float(np.linalg.eigvalsh(gram)[-1]), 1.0) * (1 + margin + 2 * cholesky_margin(size))
    return guess if surely_definite(guess * np.eye(size) - gram, margin * diagonal) else np.inf


def dual_value(model: Scaled, lam: Floats, charges: Floats | float = 0.0) -> float:
    """A lower bound on MSE + sum_k charges_k x_k, where x_k is a device's share of its power."""
    return float(model.psi(lam, charges).sum() * (1 - sum_margin(len(lam))))


def power_floor(model: Scaled, lam: Floats, antenna: int, pi: float, target: float) -> float:
    """The least power at an antenna, in any design with MSE <= target. `pi` is its multiplier."""
    value = dual_value(model, lam, pi * model.heard[antenna])
    return min((1 + (value - target) / pi) * (1 - rounding(6)), MAX_FLOOR)


def norm_steps(shape: tuple[int, ...]) -> float:
    """The work of `feasible_multipliers`."""
    return 1000 + max(shape) * min(shape) ** 2 / 50
