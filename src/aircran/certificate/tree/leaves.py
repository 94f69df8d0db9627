"""The bound that each leaf's multipliers give for the designs in its box."""

import numpy as np

from ...arrays import Complexes, Floats
from ...errors import InputError
from ..quantities import LARGEST, Scaled
from ..rounding import product_margin, sum_margin, surely_definite
from ..tables import indices
from .blocks import Blocks
from .boxes import HIGH, LOW, Boxes
from .reading import Tree
from .sectors import Sectors, leaf_sectors

# Of the sizes of its terms, taken off a charged power. It is part of the format, since a block that
# is not definite may pass at one power and fail at a higher one. The rounding that it must cover is
# (K + 20) u, a ninth of it at the most devices that an instance may have.
POWER_MARGIN = 1e-12


def leaf_bounds(model: Scaled, proof: Tree, first: int, boxes: Boxes, blocks: Blocks) -> Floats:
    """For the leaves from `first` on. Raises InputError unless their multipliers are feasible."""
    (antennas, devices), count = model.g.shape, len(boxes.weights)
    lam, mu, kappa, pi = np.split(
        proof.multipliers[first : first + count], np.cumsum([devices, devices, 1]), 1
    )
    if not ((lam >= 0).all() and ((kappa >= 0) & (kappa <= 1) & (pi >= 0)).all()):
        raise InputError("a leaf needs lambda and pi of at least 0, and kappa from 0 to 1")
    floored = 1 + kappa * (boxes.powers[..., LOW] - 1)
    power = floored + mu @ model.heard.T - POWER_MARGIN * (floored + np.abs(mu) @ model.heard.T)
    if not ((power >= 0) & (power <= LARGEST)).all():
        raise InputError("a leaf charges an antenna for a power that is negative or out of range")

    slack, diagonal = _quantisation(proof, first, boxes, blocks, power), np.arange(antennas)
    sectors = leaf_sectors(proof, first, boxes)
    sizes = 1 + np.abs(mu) @ model.error.T + np.abs(slack[:, diagonal, diagonal])
    sizes += (lam + sectors.sizes) @ model.gamma.T
    slack[:, diagonal, diagonal] += 1 + mu @ model.error.T
    slack -= _gains(model.g, proof.anchor, lam, sectors)
    if not surely_definite(slack, product_margin(antennas, devices) * sizes):
        raise InputError("a leaf's multipliers exceed its noise")

    capped, margin = boxes.powers[..., HIGH].argmin(axis=1), sum_margin(devices)
    ceiling = np.where(pi[:, 0] > 0, boxes.powers[np.arange(count), capped, HIGH], 1.0)
    ends = np.moveaxis(boxes.weights, 2, 0)
    values, paid = model.psi(lam, (1 - kappa) * ends + pi * model.heard[capped]), mu * ends
    terms = (values - paid - margin * (values + np.abs(paid))).min(axis=0)
    bounds = terms.sum(axis=1) - pi[:, 0] * (ceiling * (1 + margin) - 1)
    if not np.isfinite(bounds).all():
        raise InputError("a leaf has a multiplier on a power that has no ceiling")
    for members in model.components():  # one is at full power, and so pays its whole weight
        bounds = np.maximum(bounds, ends[LOW][:, members].min(axis=1))
    return np.asarray(bounds)


def _quantisation(
    proof: Tree, first: int, boxes: Boxes, blocks: Blocks, power: Floats
) -> Complexes:
    """S^(1/2) Q S^(1/2). Without a block, Q is the diagonal at the most bits."""
    count, antennas = power.shape
    noise, diagonal = np.zeros((count, antennas, antennas), np.complex128), np.arange(antennas)
    noise[:, diagonal, diagonal] = proof.quantisers.rho[boxes.bits[..., HIGH]] * power
    uses = indices("uses", proof.uses[first : first + count], -1, len(proof.blocks))
    for group in np.flatnonzero((uses >= 0).any(axis=0)).tolist():
        leaves, rows = np.flatnonzero(uses[:, group] >= 0), slice(*proof.groups[group : group + 2])
        roots = np.sqrt(power[leaves, rows])
        q = blocks.use(uses[leaves, group], group, boxes, leaves)
        noise[leaves, rows, rows] = q * roots[:, :, None] * roots[:, None, :]
    return noise


def _gains(g: Complexes, anchor: int, lam: Floats, sectors: Sectors) -> Complexes:
    """G diag(lambda) G^H + A."""
    gains: Complexes = (g * (lam + sectors.squares)[:, None, :]) @ g.conj().T
    leaves = np.flatnonzero(sectors.mixed.any(axis=1))
    half = (sectors.mixed[leaves] @ g.T / 2)[:, :, None] * g[:, anchor].conj()
    gains[leaves] += half + half.conj().swapaxes(1, 2)
    return gains
