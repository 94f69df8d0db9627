"""An instance straight from a channel matrix."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Floats, Ints, complexes, ints, number, one_each, whole
from ..errors import InputError
from ..instance import Instance
from ..scenario import Scenario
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
) -> Instance:
    """An instance from amplitude gains with a row per antenna and a column per device.

    Give `rrhs` for equal RRHs or `antennas` for the size of each. Fronthaul, power and noise each
    come in one of two units, and are the paper's when left out.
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

    def given(field: str, value: object, count: int, what: str) -> Floats:
        return one_each(field, getattr(Scenario, field) if value is None else value, count, what)

    if fronthaul_bps is None:
        bits = given("bits_per_antenna", bits_per_antenna, len(sizes), "RRH")
        if bits.min() < 1:
            raise InputError("bits_per_antenna leaves an antenna under one bit; give at least 1")
        fronthaul_bps = 2 * bandwidth * sizes * bits
    if power_w is None:
        power_w = watts(given("power_dbm", power_dbm, devices, "device"))
    if noise_power_w is None:
        noise_power_w = watts(
            number("noise_dbm", Scenario.noise_dbm if noise_dbm is None else noise_dbm)
        )
    return Instance(
        name,
        bandwidth,
        noise_power_w,
        one_each("power_w", power_w, devices, "device"),
        sizes,
        one_each("fronthaul_bps", fronthaul_bps, len(sizes), "RRH"),
        matrix,
        meta or {},
    )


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
