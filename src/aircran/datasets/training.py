"""The model over a batch, in scaled units: the noise is 1, and |transmit| <= 1.

`mse`, `mmse_receiver` and `align` use only the array API standard. They take the arrays of NumPy,
PyTorch or JAX, in either precision, and gradients pass through them. The checker shares none of it.
"""

import math
import sys
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Ints, floats
from ..errors import InputError
from ..instance import bit_budget
from ..instance.quantisers import FINEST_BITS, TABLES
from ..io.dataset import Dataset

Array = Any  # of any library that follows the array API standard


class Scaled(NamedTuple):
    """A batch of problems. Each field is an array with the sample first."""

    channel: Array  # samples x antennas x devices: h sqrt(P) / sigma
    error: Array  # like `channel`: the variance of its error
    targets: Array  # samples x devices
    quantised: Array  # samples x antennas: 1, or 0 at an unlimited fronthaul
    rho: Array  # samples x entries: for 1, 2, ... bits; each further bit divides it by 4


def scaled(data: Dataset) -> Scaled:
    """The samples of a data set in scaled units, as NumPy arrays."""
    amplitude = (np.sqrt(data.power_w) / np.sqrt(data.noise_power_w)[:, None])[:, None, :]
    table = TABLES[data.quantiser] if isinstance(data.quantiser, str) else data.quantiser
    return Scaled(
        data.channel * amplitude,
        data.channel_error * amplitude**2,
        np.array(data.targets),
        np.repeat(np.isfinite(data.fronthaul_bps), data.antennas, axis=1).astype(float),
        np.tile(table, (len(data), 1)),
    )


def to_physical(data: Dataset, transmit: ArrayLike, receive: ArrayLike) -> tuple[Array, Array]:
    """Scaled `transmit` and `receive` in physical units, as NumPy arrays in double precision."""
    _require_shapes(data.channel, transmit=np.asarray(transmit), receive=np.asarray(receive))
    return (
        np.asarray(transmit, complex) * np.sqrt(data.power_w),
        np.asarray(receive, complex) / np.sqrt(data.noise_power_w)[:, None],
    )


def mse(batch: Scaled, transmit: Array, receive: Array, bits: Array) -> Array:
    """The MSE of each sample. Bits may be real, and an antenna with none is off.

    It checks no constraint.
    """
    _require_shapes(batch.channel, transmit=transmit, receive=receive, bits=bits)
    xp = _namespace(transmit)
    heard, noise, on = _at_antennas(batch, transmit, bits)
    receive = receive * on
    gains = xp.sum(xp.conj(receive)[:, :, None] * heard, axis=1)
    misalignment = _abs2(gains - _like(transmit, batch.targets))
    return xp.sum(misalignment, axis=1) + xp.sum(_abs2(receive) * noise, axis=1)


def mmse_receiver(batch: Scaled, transmit: Array, bits: Array) -> Array:
    """The receiver with the least MSE, (H H^H + noise)^-1 H t, where H is what the antennas hear.

    It does not keep exact alignment; `align` does.
    """
    _require_shapes(batch.channel, transmit=transmit, bits=bits)
    xp = _namespace(transmit)
    heard, noise, on = _at_antennas(batch, transmit, bits)
    heard = heard * on[:, :, None]
    identity = _like(noise, np.eye(noise.shape[1]))
    covariance = heard @ xp.conj(heard).mT + identity * noise[:, :, None]
    wanted = heard @ _like(heard, batch.targets)[:, :, None]
    return xp.linalg.solve(covariance, wanted)[:, :, 0] * on


def align(batch: Scaled, receive: Array) -> tuple[Array, Array]:
    """`transmit` and `receive` that meet exact alignment, from the direction of a receiver.

    The receiver is scaled until the weakest device is at full power. Give 0 for an antenna that
    is off.
    """
    _require_shapes(batch.channel, receive=receive)
    xp = _namespace(receive)
    gains = xp.sum(xp.conj(receive)[:, :, None] * _like(receive, batch.channel), axis=1)
    transmit = _like(gains, batch.targets) / gains
    largest = xp.linalg.vector_norm(transmit, ord=math.inf, axis=1)[:, None]
    return transmit / largest, receive * largest


def round_bits(data: Dataset, bits: ArrayLike) -> Array:
    """The whole bits that are nearest to these, among all that spend each RRH's budget."""
    wanted = floats("bits", bits, ndim=2)
    _require_shapes(data.channel, bits=wanted)
    limited = np.isfinite(data.fronthaul_bps)
    budgets = bit_budget(data.fronthaul_bps, data.bandwidth_hz[:, None])
    budgets = np.minimum(budgets, FINEST_BITS * data.antennas) * limited
    rounded: Ints = np.repeat(data.min_bits * limited, data.antennas, axis=1)
    for rrh, end in enumerate(np.cumsum(data.antennas)):
        own = slice(end - data.antennas[rrh], end)
        given, spare = rounded[:, own], budgets[:, rrh] - rounded[:, own].sum(axis=1)
        for spent in range(spare.max(initial=0)):
            lacking = np.where(given < FINEST_BITS, wanted[:, own] - given, -np.inf)
            given[np.arange(len(given)), lacking.argmax(axis=1)] += spent < spare
    return rounded


def _at_antennas(batch: Scaled, transmit: Array, bits: Array) -> tuple[Array, Array, Array]:
    """What each antenna hears of each device, its noise, and 1 if it is on or else 0."""
    xp, power = _namespace(transmit), _abs2(transmit)
    if _namespace(bits) is not xp or "float" not in str(bits.dtype):
        bits = _like(power, bits)
    heard = _like(transmit, batch.channel, is_complex=True) * transmit[:, None, :]
    unwanted = 1 + xp.sum(_like(power, batch.error) * power[:, None, :], axis=2)
    quantised, one = _like(power, batch.quantised), xp.ones_like(unwanted)
    rho = quantised * _rho(_like(power, batch.rho), xp.where(bits <= 0, one, bits))
    noise = unwanted + rho * (unwanted + xp.sum(_abs2(heard), axis=2))
    return heard, noise, xp.where(bits <= 0, 1 - quantised, one)


def _rho(table: Array, bits: Array) -> Array:
    """Geometric between whole bits, and rho(1) / bits under one, so that it is infinite at 0."""
    xp, entries = _namespace(bits), table.shape[1]
    logs = xp.log(table)
    log_rho = logs[:, :1] - xp.log(bits)
    for j in range(entries):
        slope = logs[:, j + 1 : j + 2] - logs[:, j : j + 1] if j + 1 < entries else -math.log(4)
        log_rho = xp.where(bits >= j + 1, logs[:, j : j + 1] + slope * (bits - j - 1), log_rho)
    return xp.exp(log_rho)


def _abs2(values: Array) -> Array:
    """Unlike that of abs, its gradient is defined at 0."""
    xp = _namespace(values)
    return xp.real(values * xp.conj(values))


def _like(model: Array, values: Array, is_complex: bool = False) -> Array:
    """Constants in the library, precision and device of `model`."""
    xp = _namespace(model)
    dtype = xp.result_type(model, model * 1j) if is_complex else model.dtype
    return xp.asarray(values, dtype=dtype, device=getattr(model, "device", None))


def _namespace(array: Array) -> Any:
    """PyTorch has the standard's functions, but its tensors do not say where."""
    if hasattr(array, "__array_namespace__"):
        return array.__array_namespace__()
    return sys.modules[type(array).__module__.partition(".")[0]]


def _require_shapes(channel: Array, **arrays: Array) -> None:
    """A wrong shape might broadcast, and give a wrong answer."""
    count, antennas, devices = channel.shape
    for key, array in arrays.items():
        wanted = (count, devices if key == "transmit" else antennas)
        if (shape := getattr(array, "shape", None)) is None or tuple(shape) != wanted:
            found = f"a {type(array).__name__}" if shape is None else f"of shape {tuple(shape)}"
            raise InputError(f"{key} is {found}; give an array of shape {wanted}")
