"""Verifying that a block diagonal matrix R lies under the noise of every bit allocation."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..arrays import Complexes, Floats, Ints, floats, whole
from ..errors import InputError
from ..instance import Instance

MAX_BLOCK = 16
MAX_TOP = 64
MAX_ALLOCATIONS = 2e7
BATCH = 4000  # partial allocations handled at once
MARGIN = 1e-9  # relative, added to R's diagonal so that rounding cannot pass a false block


def whitened_channel(instance: Instance, g: Complexes, floors: Floats, blocks: Any) -> Complexes:
    """R^(-1/2) G, once R <= diag(1 + 3 * 4^-C_n * floors_n) is verified for all feasible C.

    An RRH without a block gets the diagonal of every antenna having all the spare bits.
    """
    if not isinstance(blocks, list) or len(blocks) != len(instance.antennas):
        raise InputError("blocks must hold one entry per RRH")
    parts, start = [], 0
    for rrh, (size, budget) in enumerate(zip(instance.antennas, instance.bit_budget, strict=True)):
        rows = slice(start, start := start + size)
        if blocks[rrh] is None:
            noise = 1 + 3 * 0.25 ** float(budget - size + 1) * floors[rows]
            parts.append(g[rows] / np.sqrt(noise)[:, None])
            continue
        matrix, top = _read(blocks[rrh], size)
        if not under_every_allocation(matrix, floors[rows], int(budget), top):
            raise InputError(f"the block of RRH {rrh} exceeds the noise of some bit allocation")
        try:
            parts.append(np.linalg.solve(np.linalg.cholesky(matrix), g[rows]))
        except np.linalg.LinAlgError:
            raise InputError(f"the block of RRH {rrh} is not positive definite") from None
    return np.vstack(parts)


def under_every_allocation(matrix: Complexes, floors: Floats, budget: int, top: int) -> bool:
    """Whether diag(D(C)) - matrix is positive definite for all C. From `top` bits on, D is 1.

    More bits only lower D, so the allocations that spend everything are the ones to test.
    """
    size, budget = len(matrix), min(budget, len(matrix) * top)
    if (np.polynomial.Polynomial(np.ones(top)) ** size).coef[budget - size] > MAX_ALLOCATIONS:
        raise InputError(f"a block has over {MAX_ALLOCATIONS:g} allocations; lower its top")
    rho = np.append(3 * 0.25 ** np.arange(top), 0.0)
    noise = 1 + floors[:, None] * rho
    rest = -(matrix + MARGIN * np.diag(matrix.diagonal().real))
    return _all_definite(rest[:, :, None], np.array([budget]), noise)


def _read(block: Any, size: int) -> tuple[Complexes, int]:
    """A Hermitian matrix is stored as the real matrix Re + Im."""
    if not isinstance(block, dict):
        raise InputError("a block must be null, or an object with top and matrix")
    flat, top = floats("matrix", block.get("matrix"), 2), whole("top", block.get("top"), 1)
    if flat.shape != (size, size) or size > MAX_BLOCK or top > MAX_TOP:
        raise InputError(
            f"a block must fit its RRH, of at most {MAX_BLOCK} antennas and top {MAX_TOP}"
        )
    return ((flat + flat.T) / 2 + 1j * (flat - flat.T) / 2).astype(np.complex128), top


def _all_definite(rest: Complexes, left: Ints, noise: Floats) -> bool:
    """Try every class for the next antenna, eliminate it as Cholesky does, and go on.

    `rest` holds a Schur complement for each partial allocation along its last axis, `left` their
    unspent bits, and `noise` the D of the remaining antennas by class.
    """
    behind, top = len(noise) - 1, noise.shape[1] - 1
    doubtful = ~_definite(rest, noise[:, np.minimum(left - behind, top)])
    if behind == 0:
        return not doubtful.any()
    rest, left = rest[:, :, doubtful], left[doubtful]
    for start in range(0, len(left), BATCH):
        after = left[start : start + BATCH, None] - np.arange(top + 1)
        fits = (after >= behind) & (after <= behind * top) & (np.arange(top + 1) > 0)
        parent, bits = np.nonzero(fits)
        smaller, pivots = _eliminate(rest[:, :, start + parent], noise[0, bits])
        if not ((pivots > 0).all() and _all_definite(smaller, after[fits], noise[1:])):
            return False
    return True


def _definite(rest: Complexes, diagonals: Floats) -> NDArray[np.bool_]:
    """Which of the matrices are positive definite once the diagonals are added."""
    definite = np.ones(rest.shape[2], bool)
    for diagonal in diagonals:
        rest, pivots = _eliminate(rest, diagonal)
        definite &= pivots > 0
    return definite


def _eliminate(rest: Complexes, diagonal: Floats) -> tuple[Complexes, Floats]:
    pivots = rest[0, 0].real + diagonal
    with np.errstate(all="ignore"):
        return rest[1:, 1:] - rest[1:, None, 0] * (rest[None, 0, 1:] * (1 / pivots)), pivots
