"""The test of a leaf: that this matrix is positive definite, with M = D - G diag(lambda) G^H.

[ M      z                        ]        z = G v
[ z^H    sum of the terms - target ]
"""

import numpy as np

from ...arrays import Complexes, Floats
from ...errors import InputError
from ...instance import Instance
from ..quantities import MAX_BITS, scaled
from ..rounding import (
    UNDERFLOW,
    cholesky_margin,
    product_margin,
    rounding,
    sum_margin,
    surely_definite,
)
from .parts import KINDS, Part
from .sectors import TURN, Sectors

BATCH_ENTRIES = 40_000  # of the leaves' matrices, handled at once
RADIANS = 2.0 * np.pi / TURN
# Of chord + |edge|, in v. An angle of up to 2.5 pi has 2 roundings, so a sine or cosine of the
# middle errs by 24 u, and one of the half-width by 12 u. The products and sums add 6 u.
ANGLE_ROUNDINGS = 64
GAIN_ROUNDINGS = 16  # 5 in scaling a gain, and the rest in dividing it by the noise


class Leaves:
    """What the tests of all leaves share."""

    def __init__(self, instance: Instance, target: float) -> None:
        units = scaled(instance)
        self._targets, self._free, self._target = units.targets, float(not units.exact), target
        self._g = _fewest_rows(units.g / np.sqrt(_certain_noise(instance))[:, None]).T
        devices, size = self._g.shape
        self._norms = np.linalg.norm(self._g, axis=1)
        # For each device, -g g^H with a border of zeros, as real numbers.
        bordered = np.append(self._g, np.zeros((devices, 1)), axis=1)
        outers = np.ascontiguousarray(-bordered[:, :, None] * bordered.conj()[:, None, :])
        self._outers = outers.reshape(devices, -1).view(np.float64)
        # z errs by at most this times sum_k (chord + |edge|) |g_k|, in length.
        self._in_border = rounding(3 * devices + ANGLE_ROUNDINGS + GAIN_ROUNDINGS)
        self._batch = max(BATCH_ENTRIES // (size + 1) ** 2, 1)

    def verify(self, part: Part, sectors: Sectors) -> None:
        """Raises InputError unless no design in these sectors is under the target."""
        lam, v, corners = self._multipliers(part, sectors)
        size, devices = self._g.shape[1], len(self._g)
        at, borders = np.arange(size), (v @ self._g).conj()
        for first in range(0, len(lam), self._batch):
            some = slice(first, first + self._batch)
            matrices = (lam[some] @ self._outers).view(np.complex128)
            matrices = matrices.reshape(-1, size + 1, size + 1)
            errors = np.zeros(matrices.shape[:2])
            lent = -matrices[:, at, at].real
            errors[:, :size] = product_margin(size, devices) * (1.0 + lent) + self._in_border
            matrices[:, at, at] = 1.0 - lent
            matrices[:, size, :size], matrices[:, size, size] = borders[some], corners[some]
            if not surely_definite(matrices, errors):  # it reads the lower triangle
                raise InputError("the multipliers of a leaf do not prove the target")

    def _multipliers(self, part: Part, sectors: Sectors) -> tuple[Floats, Complexes, Floats]:
        """By leaf: lambda, v, and the matrix's corner less all its margins."""
        leaves, devices = sectors.shape[:2]
        lam, table = (
            part.multipliers[..., 0].astype(np.float64),
            part.multipliers.reshape(-1, KINDS),
        )
        held = np.flatnonzero((table[:, 1] != 0) | (table[:, 2] != 0))
        leaf = held // devices
        _, chord, edge = np.array(table.take(held, axis=0).T, np.float64, order="C")
        start, width = np.array(sectors.reshape(-1, 2).take(held, axis=0).T, np.float64, order="C")
        if (width == TURN).any():
            raise InputError("a device without a sector has a multiplier for one")
        half = 0.5 * RADIANS * width
        cos, sin, middle = np.cos(half), np.sin(half), RADIANS * (start + 0.5 * width)
        v = np.zeros((leaves, devices), np.complex128)
        v.ravel()[held] = np.exp(1j * middle) * (chord + np.abs(edge) * sin - 1j * edge * cos)

        k = held - leaf * devices
        t, d = self._targets[k], self._free
        a = chord * np.maximum(cos - rounding(12), 0.0)
        a = np.minimum(a, t) if d else a
        terms = (lam / (1.0 + d * lam)) @ self._targets**2
        terms += np.bincount(leaf, a * (2.0 * t - d * a) / (1.0 + d * lam.ravel()[held]), leaves)
        pulled = np.bincount(leaf, (chord + np.abs(edge)) * self._norms[k], leaves)
        margins = sum_margin(2 * devices) * (terms + self._target) + self._in_border * pulled**2
        return lam, v, terms - self._target - margins


def _certain_noise(instance: Instance) -> Floats:
    """D: at each antenna, thermal noise and its quantisation with all the bits that it can have."""
    most = np.clip(instance.bit_budget - instance.min_bits * (instance.antennas - 1), 1, MAX_BITS)
    return np.repeat(1.0 + instance.rho(most) * (most < MAX_BITS), instance.antennas)


def _fewest_rows(g: Complexes) -> Complexes:
    """With more antennas than devices, a square R with R^H R >= G^H G, which can stand for G."""
    antennas, devices = g.shape
    if antennas <= devices:
        return g
    gram = g.conj().T @ g
    margin = product_margin(devices, antennas) + cholesky_margin(devices)
    gram += np.diag(margin * gram.diagonal().real + UNDERFLOW)
    return np.asarray(np.linalg.cholesky(gram).conj().T, np.complex128)
