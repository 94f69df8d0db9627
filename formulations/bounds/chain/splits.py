"""Where to split an RRH's bits: where its block mixes the most different allocations."""

from typing import NamedTuple

import numpy as np

from . import settings
from .pool import Pool


class Split(NamedTuple):
    """One side has up to `bits` on the antenna, and the other more."""

    promise: float  # to compare it with others
    antenna: int
    bits: int


def best_split(pool: Pool, mu: float, first_antenna: int) -> Split | None:
    """The split that explains most of the variance of 1 / D, which is an antenna's usefulness.

    Each allocation counts with its multiplier, which is mu times its nearness.
    """
    bits = pool.bits[: len(pool.nearness)]
    weights, usefulness = pool.nearness / pool.nearness.sum(), 1.0 / pool.diagonals(bits)
    above = bits[:, :, None] > np.arange(len(pool.choices.noise))
    share = np.einsum("c,cnb->nb", weights, above)
    covariance = np.einsum("c,cn,cnb->nb", weights, usefulness - weights @ usefulness, above)
    explained = covariance**2 / (share * (1.0 - share) + 1e-6)
    if not explained.max() > settings.LEAST_VARIANCE:
        return None
    antenna, most = np.unravel_index(explained.argmax(), explained.shape)
    promise = mu * pool.nearness.sum() * explained.max() ** settings.VARIANCE_POWER
    return Split(float(promise), first_antenna + int(antenna), int(most))
