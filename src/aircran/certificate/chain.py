"""The kinds `sdr` and `sdr-quantised`: multipliers, or a chain of floors that leads to them."""

from collections.abc import Mapping
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from ..arrays import Complexes, Floats, floats, number, whole
from ..errors import InputError
from ..instance import Instance
from .allocations import Choices, under_every_allocation
from .quantities import LARGEST, SMALLEST, SUMS, device_value, in_range, scaled_channel
from .work import DEFAULT_STEPS, Work

MAX_STAGES = 100
MAX_BLOCK = 16
MAX_TOP = 64
MAX_FLOOR = 1e30
BLOCK_MARGIN = 1e-9  # relative, added to R's diagonal; it covers the rounding of two factorisations
NORM_MARGIN = 1e-12  # relative, on a largest singular value
# A chain is charged in advance for all its allocations. The default limit admits the longest that
# aircran 1.0 wrote: so many for each of up to ten RRHs.
ALLOCATIONS_PER_RRH, RRHS = 7e7, 10


class Block(NamedTuple):
    matrix: Complexes
    top: int  # from so many bits on, an antenna counts as free of quantisation noise


class Whitened(NamedTuple):
    columns: Complexes  # L^-1 G, where L L^H = R
    errors: Floats  # for each column, how far its rounding can move a gain of unit noise


def plain_bound(instance: Instance, certificate: Mapping[str, Any], work: Work) -> float:
    work.expect(_norm_steps(instance))
    free = np.zeros(instance.device_count)
    return _dual_value(Whitened(scaled_channel(instance), free), certificate, free)


def chain_bound(instance: Instance, certificate: Mapping[str, Any], work: Work) -> float:
    """Assume MSE <= target, and deduce floors on the received powers, then a bound from them."""
    g, target = scaled_channel(instance), _positive(certificate, "target")
    stages = _objects(certificate, "stages", MAX_STAGES)
    steps = [_objects(stage, "floors", instance.antenna_count) for stage in stages]
    blocks = [_read_blocks(instance, each.get("blocks")) for each in (*stages, certificate)]
    norms = _norm_steps(instance) * (sum(map(len, steps)) + len(blocks))
    work.expect(norms + sum(_block_steps(instance, each) for each in blocks))
    floors = np.ones(instance.antenna_count)
    for stage_blocks, stage_steps in zip(blocks, steps, strict=False):
        whitened = _whiten(instance, g, floors, stage_blocks, work)
        for step in stage_steps:
            n, price = whole("antenna", step.get("antenna"), 0), _positive(step, "price")
            if n >= instance.antenna_count:
                raise InputError("a floor needs an antenna of the instance")
            value = _dual_value(whitened, step, price * np.abs(g[n]) ** 2)
            floors[n] = max(floors[n], min((1 + (value - target) / price) * (1 - SUMS), MAX_FLOOR))
            work.spend(_norm_steps(instance))
    whitened = _whiten(instance, g, floors, blocks[-1], work)
    return min(target, _dual_value(whitened, certificate, np.zeros(instance.device_count)))


def _dual_value(whitened: Whitened, holder: Mapping[str, Any], prices: Floats) -> float:
    """A lower bound on MSE + sum_k prices_k x_k, where x_k is a device's share of its power.

    The multipliers are first scaled down, if need be, to G diag(lambda) G^H <= R.
    """
    lam = in_range("multipliers", floats("multipliers", holder.get("multipliers")))
    if len(lam) != len(prices):
        raise InputError("multipliers must hold one number per device")
    weighted = whitened.columns * np.sqrt(lam)
    norm = np.linalg.norm(weighted, 2) + np.linalg.norm(whitened.errors * np.sqrt(lam))
    if not norm <= LARGEST:
        raise InputError("the multipliers are too large for the blocks")
    lam = lam / max(1.0, norm * (1 + NORM_MARGIN)) ** 2
    return float(device_value(lam, prices).sum() * (1 - SUMS))


def _whiten(
    instance: Instance, g: Complexes, floors: Floats, blocks: list[Block | None], work: Work
) -> Whitened:
    """Once R <= diag(1 + 3 * 4^-C_n * floors_n) is verified for all feasible C.

    An RRH without a block gets the diagonal of every antenna having all the spare bits.
    """
    columns, errors = np.empty_like(g), np.zeros(g.shape)
    for rrh, (start, end) in enumerate(pairwise([0, *np.cumsum(instance.antennas).tolist()])):
        rows, block, budget = slice(start, end), blocks[rrh], int(instance.bit_budget[rrh])
        if block is None:
            noise = 1 + 3 * 0.25 ** float(budget - (end - start) + 1) * floors[rows]
            columns[rows] = g[rows] / np.sqrt(noise)[:, None]
            continue
        try:
            factor = np.linalg.cholesky(block.matrix)
        except np.linalg.LinAlgError:
            raise InputError(f"the block of RRH {rrh} is not positive definite") from None
        if not fits_under_noise(block, floors[rows], budget, work):
            raise InputError(f"the block of RRH {rrh} exceeds the noise of some bit allocation")
        columns[rows] = solved = np.linalg.solve(factor, g[rows])
        residual = np.abs(factor @ solved - g[rows]) + 1e-14 * np.abs(factor) @ np.abs(solved)
        errors[rows] = residual / np.sqrt(np.maximum(block.matrix.diagonal().real, 1.0))[:, None]
    if not (np.abs(columns) <= LARGEST).all():
        raise InputError("a block is too nearly singular")
    return Whitened(columns, np.linalg.norm(errors, axis=0))


def fits_under_noise(block: Block, floors: Floats, budget: int, work: Work) -> bool:
    noise = 1 + floors[:, None, None] * np.append(3 * 0.25 ** np.arange(block.top), 0.0)
    ones = np.ones((len(floors), 1), np.int64)
    matrix = block.matrix + BLOCK_MARGIN * np.diag(block.matrix.diagonal().real)
    choices = Choices(noise, ones, block.top * ones)
    return under_every_allocation(matrix[None], choices, np.array([budget]), work)


def _read_blocks(instance: Instance, blocks: Any) -> list[Block | None]:
    if not isinstance(blocks, list) or len(blocks) != len(instance.antennas):
        raise InputError("blocks must hold one entry per RRH")
    pairs = zip(blocks, instance.antennas.tolist(), strict=True)
    return [None if block is None else _read_block(block, size) for block, size in pairs]


def _read_block(block: Any, size: int) -> Block:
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


def _block_steps(instance: Instance, blocks: list[Block | None]) -> float:
    allocations, steps = 0.0, 0.0
    for block, budget in zip(blocks, instance.bit_budget.tolist(), strict=True):
        if block is not None:
            size = len(block.matrix)
            ways = (np.polynomial.Polynomial(np.ones(block.top)) ** size).coef
            allocations += ways[min(budget - size, len(ways) - 1)]
            steps += 1000 * size
    return steps + DEFAULT_STEPS * allocations / (ALLOCATIONS_PER_RRH * min(len(blocks), RRHS))


def _norm_steps(instance: Instance) -> float:
    return 1000 + instance.channel.size * min(instance.antenna_count, instance.device_count) / 50


def _positive(parent: Mapping[str, Any], key: str) -> float:
    if not SMALLEST <= (value := number(key, parent.get(key))) <= LARGEST:
        raise InputError(f"{key} must be from {SMALLEST:g} to {LARGEST:g}")
    return value


def _objects(parent: Mapping[str, Any], key: str, most: int) -> list[dict[str, Any]]:
    items = parent.get(key)
    if isinstance(items, list) and len(items) <= most and all(isinstance(x, dict) for x in items):
        return items
    raise InputError(f"{key} must be a list of at most {most} objects")
