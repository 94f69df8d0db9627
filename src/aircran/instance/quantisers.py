"""Quantisers, each known by rho: its noise over the power that it is fed, by number of bits."""

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Floats, floats
from ..errors import InputError

Quantiser = str | tuple[float, ...]

# The least mean squared error of a scalar quantiser of N(0, 1), for 1 to 8 bits.
_DISTORTIONS = (
    0.36338,
    0.117482,
    0.0345478,
    0.00950101,
    0.00250467,
    0.00064424,
    0.000163478,
    0.0000411851,
)
TABLES = {"paper": (0.75,), "lloyd-max": tuple(d / (1 - d) for d in _DISTORTIONS)}

# Methods and certificates take 60 bits for no quantiser. At the highest SNR allowed, of the most
# devices allowed, this rho then adds 2e-12 of the thermal noise.
FINEST_BITS, FINEST_RHO = 60, 1e-30
MAX_ENTRIES = 32
MAX_RHO = 100.0  # far under the rho that stands for an antenna that is off in a bound
_ROUNDING = 1e-12  # relative, so that gains that are equal in decimals count as equal


def rho(quantiser: Quantiser, bits: ArrayLike) -> Floats:
    """Past the end of a table each bit divides rho by 4. With no bits it is infinite."""
    table = np.array([np.inf, *(TABLES[quantiser] if isinstance(quantiser, str) else quantiser)])
    bits = np.maximum(bits, 0)
    listed = np.minimum(bits, len(table) - 1)
    return np.asarray(table[listed] * 0.25 ** (bits - listed))


def as_quantiser(value: object) -> Quantiser:
    """A name, or a table that greedy allocation of bits is optimal for."""
    if isinstance(value, str):
        if value not in TABLES:
            raise InputError(
                f"quantiser is {value!r:.40}; give {', '.join(TABLES)}, "
                "or a list of rho for 1, 2, ... bits"
            )
        return value
    table = tuple(floats("quantiser", value).tolist())
    if not 1 <= len(table) <= MAX_ENTRIES:
        raise InputError(
            f"quantiser has {len(table)} entries; list rho for 1 to {MAX_ENTRIES} bits"
        )
    for bits, entry in enumerate(table, 1):
        if not FINEST_RHO <= entry <= MAX_RHO:
            raise InputError(
                f"quantiser has rho = {entry:g} for bit {bits}; give noise over signal power, "
                f"from {FINEST_RHO:g} to {MAX_RHO:g} and not in decibels"
            )
    _require_diminishing_gains(table)
    if rho(table, FINEST_BITS) > FINEST_RHO:
        raise InputError(
            f"quantiser falls too slowly: rho is still {table[-1]:g} at {len(table)} bits; "
            f"end the list under {FINEST_RHO * 4.0 ** (FINEST_BITS - len(table)):.2g}, or sooner"
        )
    return table


def _require_diminishing_gains(table: tuple[float, ...]) -> None:
    before = np.inf
    for bit, gain in enumerate(-np.diff([*table, table[-1] / 4]), 2):
        if gain <= 0:
            raise InputError(f"quantiser gains nothing by bit {bit}; rho must fall with each bit")
        if gain > before * (1 + _ROUNDING):
            past = " (past the list, where a bit divides rho by 4)" if bit > len(table) else ""
            raise InputError(
                f"quantiser gains {gain:.6g} by bit {bit}{past} but only {before:.6g} by bit "
                f"{bit - 1}; no bit may gain more than the one before"
            )
        before = gain
