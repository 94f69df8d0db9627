"""An instance straight from a channel matrix."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Complexes, Ints, capacities, complexes, ints, number, one_each, whole
from ..errors import InputError
from ..instance import Instance
from ..scenario import Scenario, error_share, fronthaul_for
from ..units import watts


def from_channel(
    channel: ArrayLike,
    *,
    rrhs: int | None = None,
    antennas: int | Sequence[int] | None = None,
    bits_per_antenna: ArrayLike | None = None,
    fronthaul_bps: ArrayLike | None = None,
    power_dbm: ArrayLike | None = None,
    power_w: ArrayLike | None = None,
    noise_dbm: float | None = None,
    noise_power_w: float | None = None,
    bandwidth_hz: float = Scenario.bandwidth_hz,
    name: str = "channel",
    meta: Mapping[str, Any] | None = None,
    targets: ArrayLike = 1.0,
    alignment: str = "free",
    channel_error: ArrayLike | None = None,
    channel_error_db: float | None = None,
    min_bits: int = 1,
    quantiser: str | Sequence[float] = "paper",
) -> Instance:
    """An instance from amplitude gains with a row per antenna and a column per device.

    Give `rrhs` for equal RRHs or `antennas` for the size of each. Fronthaul, power and noise each
    come in one of two units, and are the paper's when left out. The arguments after `meta` are
    those of `Instance`, and `channel_error_db` gives the error relative to a link's mean gain.
    """
    matrix = complexes("channel", channel, ndim=2)
    sizes = group_antennas(len(matrix), rrhs, antennas)
    devices, bandwidth = matrix.shape[1], number("bandwidth_hz", bandwidth_hz)
    for first, one, second, other in (
        ("bits_per_antenna", bits_per_antenna, "fronthaul_bps", fronthaul_bps),
        ("power_dbm", power_dbm, "power_w", power_w),
        ("noise_dbm", noise_dbm, "noise_power_w", noise_power_w),
    ):
        if one is not None and other is not None:
            raise InputError(f"both {first} and {second} are given; give one")

    if fronthaul_bps is None:
        bits = Scenario.bits_per_antenna if bits_per_antenna is None else bits_per_antenna
        fronthaul_bps = fronthaul_for(bits, sizes, bandwidth, min_bits)
    if power_w is None:
        dbm = Scenario.power_dbm if power_dbm is None else power_dbm
        power_w = watts(one_each("power_dbm", dbm, devices, "device"))
    if noise_power_w is None:
        noise_power_w = watts(
            number("noise_dbm", Scenario.noise_dbm if noise_dbm is None else noise_dbm)
        )
    error = error_variances(matrix, sizes, channel_error, channel_error_db)
    variants: dict[str, Any] = {"targets": targets, "channel_error": error, "quantiser": quantiser}
    return Instance(
        name,
        bandwidth,
        noise_power_w,
        one_each("power_w", power_w, devices, "device"),
        sizes,
        one_each("fronthaul_bps", fronthaul_bps, len(sizes), "RRH", capacities),
        matrix,
        meta or {},
        alignment=alignment,
        min_bits=min_bits,
        **variants,
    )


def error_variances(
    matrix: Complexes, sizes: Ints, variances: ArrayLike | None, relative_db: float | None
) -> ArrayLike:
    """Those given, or a share of the mean |h|^2 of each device over the antennas of each RRH."""
    if relative_db is None:
        return 0.0 if variances is None else variances
    if variances is not None:
        raise InputError("both channel_error and channel_error_db are given; give one")
    totals = np.add.reduceat(np.abs(matrix) ** 2, np.cumsum(sizes) - sizes)
    return error_share(relative_db) * np.repeat(totals / sizes[:, None], sizes, axis=0)


def group_antennas(total: int, rrhs: int | None, antennas: int | Sequence[int] | None) -> Ints:
    """The antennas of each RRH, from the number of RRHs, their common size, or each one's size."""
    if antennas is not None:
        sizes = ints("antennas", antennas)
        if len(sizes) == 1 and sizes[0] > 0:
            sizes = np.repeat(sizes, total // sizes[0])
        if sizes.sum() != total or rrhs not in (None, len(sizes)):
            raise InputError(
                f"antennas and rrhs do not add up to the channel's {total}; make them agree"
            )
        return sizes
    if rrhs is None:
        raise InputError(
            f"say how the {total} antennas form RRHs, with rrhs or antennas, such as --rrhs 1"
        )
    each, left = divmod(total, whole("rrhs", rrhs, 1))
    if not each:
        raise InputError(f"rrhs is {rrhs}, but the channel has {total} antennas; give at most that")
    if left:
        uneven = ",".join(str(each + (i < left)) for i in range(rrhs))
        raise InputError(
            f"{total} antennas do not divide into {rrhs} RRHs; give --antennas {uneven}"
        )
    return np.full(rrhs, each)
