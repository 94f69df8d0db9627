"""The bound that each leaf's multipliers give for the designs in its box."""

import numpy as np

from ...arrays import Complexes, Floats
from ...errors import InputError
from ..quantities import LARGEST, SUMS, device_value
from .blocks import Blocks
from .boxes import HIGH, LOW, RHO, Boxes
from .tables import Tables, indices

MARGIN = 1e-11  # of the sizes of its terms, taken off the diagonal of a matrix before its test
POWER_MARGIN = 1e-12  # of the sizes of its terms, taken off a charged power
MAX_ANTENNAS = 512  # up to which that margin covers the rounding of the test


def leaf_bounds(g: Complexes, tables: Tables, first: int, boxes: Boxes, blocks: Blocks) -> Floats:
    """For the leaves from `first` on. Raises InputError unless their multipliers are feasible."""
    gamma, count = np.abs(g) ** 2, len(boxes.weights)
    lam, mu, kappa, pi = np.split(
        tables.multipliers[first : first + count], np.cumsum([g.shape[1]] * 2 + [1]), 1
    )
    if not ((lam >= 0).all() and ((kappa >= 0) & (kappa <= 1) & (pi >= 0)).all()):
        raise InputError("a leaf needs lambda and pi of at least 0, and kappa from 0 to 1")
    floored = 1 + kappa * (boxes.powers[..., LOW] - 1)
    power = floored + mu @ gamma.T - POWER_MARGIN * (floored + np.abs(mu) @ gamma.T)
    if not ((power >= 0) & (power <= LARGEST)).all():
        raise InputError("a leaf charges an antenna for a power that is negative or out of range")

    slack = _noise(tables, first, boxes, blocks, power)
    sizes = np.abs(slack.diagonal(axis1=1, axis2=2)) + 2 + lam @ gamma.T
    slack -= (g * lam[:, None, :]) @ g.conj().T
    _subtract_sectors(g, tables, first, boxes, slack, sizes)
    slack[:, range(len(g)), range(len(g))] -= MARGIN * sizes
    if not (np.isfinite(slack).all() and _definite(slack)):
        raise InputError("a leaf's multipliers exceed its noise")

    priced = boxes.powers[..., HIGH].argmin(axis=1)
    ceiling = np.where(pi[:, 0] > 0, boxes.powers[np.arange(count), priced, HIGH], 1.0)
    prices = (1 - kappa[..., None]) * boxes.weights + (pi * gamma[priced])[..., None]
    values, paid = device_value(lam[..., None], prices), mu[..., None] * boxes.weights
    terms = (values - paid - SUMS * (values + np.abs(paid))).min(axis=2)
    bounds = terms.sum(axis=1) - pi[:, 0] * (ceiling * (1 + SUMS) - 1)
    if not np.isfinite(bounds).all():
        raise InputError("a leaf prices a power that has no ceiling")
    # Some device is at full power, and so pays its whole weight.
    result: Floats = np.maximum(bounds, boxes.weights[..., LOW].min(axis=1))
    return result


def _noise(tables: Tables, first: int, boxes: Boxes, blocks: Blocks, power: Floats) -> Complexes:
    """R = I + S^(1/2) Q S^(1/2). Without a block, Q is the diagonal at the most bits."""
    count, antennas = power.shape
    noise, diagonal = np.zeros((count, antennas, antennas), np.complex128), np.arange(antennas)
    noise[:, diagonal, diagonal] = RHO[boxes.bits[..., HIGH]] * power
    uses = tables.uses[first : first + count]
    for group in np.flatnonzero((uses >= 0).any(axis=0)).tolist():
        leaves, rows = np.flatnonzero(uses[:, group] >= 0), slice(*tables.groups[group : group + 2])
        roots = np.sqrt(power[leaves, rows])
        q = blocks.use(uses[leaves, group], group, boxes, leaves)
        noise[leaves, rows, rows] = q * roots[:, :, None] * roots[:, None, :]
    noise[:, diagonal, diagonal] += 1
    return noise


def _subtract_sectors(
    g: Complexes, tables: Tables, first: int, boxes: Boxes, slack: Complexes, sizes: Floats
) -> None:
    """The five inequalities that hold for a device's gain u beside the anchor's, a, in a box."""
    rows = tables.sectors[
        (tables.sectors[:, 0] >= first) & (tables.sectors[:, 0] < first + len(slack))
    ]
    leaf = indices("a sector's leaf", rows[:, 0] - first, 0, len(slack))
    device = indices("a sector's device", rows[:, 1], 0, g.shape[1])
    chord, left, right, above, below = rows[:, 2:].T
    (start, end), (least, most) = (
        2 * np.pi * boxes.phases[leaf, device].T,
        boxes.ratios[leaf, device].T,
    )
    wide = np.diff(boxes.phases[leaf, device])[:, 0] > 0.5
    if (rows[:, 2:] < 0).any() or rows[wide, 2:5].any() or not (most > 0).all():
        raise InputError("a sector needs multipliers of at least 0, and at most half a turn")
    inverse, bulge = 1 / most, chord * np.cos((end - start) / 2)
    own = above - below * inverse**2 - bulge * inverse  # of |u|^2
    anchors = below - above * least**2 - bulge * least  # of |a|^2
    mixed = chord * (1 + least * inverse) * np.exp(-0.5j * (start + end))  # of Re u conj(a)
    mixed += 1j * (right * np.exp(-1j * end) - left * np.exp(-1j * start))
    u, a = g.T[device], g[:, tables.anchor]
    half = (own[:, None] * u / 2)[:, :, None] * u.conj()[:, None, :]
    half += ((anchors[:, None] * a + mixed[:, None] * u) / 2)[:, :, None] * a.conj()
    np.subtract.at(slack, leaf, half + half.conj().swapaxes(1, 2))
    shared = chord * (1 + least * inverse) + left + right
    own_size = shared + above + below * inverse**2 + chord * inverse
    anchors_size = shared + below + above * least**2 + chord * least
    np.add.at(
        sizes, leaf, own_size[:, None] * np.abs(u) ** 2 + anchors_size[:, None] * np.abs(a) ** 2
    )


def _definite(matrices: Complexes) -> bool:
    try:
        return bool(np.isfinite(np.linalg.cholesky(matrices)).all())
    except np.linalg.LinAlgError:
        return False
