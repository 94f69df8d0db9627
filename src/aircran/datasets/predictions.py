"""Stacked designs for a data set, and the mistakes that spoil a whole batch."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError
from ..io.dataset import Dataset, array_in, text_in
from ..io.readers import open_variables
from ..io.variables.variable import size_text
from ..io.writing import StrPath

KEYS = ("transmit", "receive", "bits")
# The mean cosine of the phases of receive^H h_k b_k. It is 1 for any design with an MMSE receiver,
# and near 0 on channels that the designs were not made for.
LEAST_COHERENCE = 0.5


def read_predictions(path: StrPath) -> dict[str, Any]:
    with open_variables(path) as root:
        wanted = [key for key in KEYS if key != "bits" or key in root.fields]
        return {key: array_in(root, key, path) for key in wanted} | {"id": text_in(root, "id")}


def checked(predictions: Mapping[str, Any], data: Dataset) -> list[NDArray[Any]]:
    """`transmit`, `receive` and `bits`, in double precision and with a row for each sample."""
    stated = predictions.get("id")
    if stated is not None and str(stated) != data.id:
        raise InputError(
            f"its id is {str(stated)!r:.40}, so it is for another data set than this one, whose "
            f"id is {data.id!r}; give that one with --instances"
        )
    given = dict(predictions)
    if np.isinf(data.fronthaul_bps).all():
        given.setdefault("bits", np.zeros_like(data.bits))
    transmit, receive, bits = (_rows(key, given.get(key), getattr(data, key).shape) for key in KEYS)
    for sample, antenna in np.argwhere(bits != np.round(bits.real))[:1]:
        raise InputError(
            f"bits[{sample}, {antenna}] is {bits[sample, antenna]:.9g}; give whole numbers, as "
            "aircran.datasets.round_bits does"
        )
    if stated is None and _coherence(data, transmit, receive) < LEAST_COHERENCE:
        raise InputError(
            "the designs do not fit these channels: receive^H h transmit has all phases. They are "
            "for another data set or in another order, or receive is conjugated. To score them as "
            f"they are, save id={data.id!r} with them"
        )
    return [transmit, receive, bits.real]


def _rows(key: str, given: Any, shape: tuple[int, ...]) -> NDArray[Any]:
    values = np.asarray(given)
    if values.dtype.kind not in "iufc":
        raise InputError(f"{key} is missing; give an array of {size_text(shape)} numbers")
    if np.squeeze(values).shape != tuple(n for n in shape if n != 1):
        cure = "give a row for each sample, in the data set's order"
        if values.shape == shape[::-1]:
            cure = "transpose it"
        elif values.shape == (*shape, 2):
            cure = "join the real and imaginary parts into complex numbers"
        raise InputError(
            f"{key} is {size_text(values.shape)}, but this data set needs {size_text(shape)} "
            f"(samples x {'devices' if key == 'transmit' else 'antennas'}); {cure}"
        )
    values = values.reshape(shape).astype(np.result_type(values, float))
    if (wrong := np.flatnonzero(~np.isfinite(values).all(axis=1))).size:
        raise InputError(
            f"{key} is NaN or infinite in {wrong.size:,} of {len(values):,} samples, first in "
            f"sample {wrong[0]}; give finite numbers"
        )
    return values


def _coherence(data: Dataset, transmit: NDArray[Any], receive: NDArray[Any]) -> float:
    with np.errstate(all="ignore"):
        gains = np.einsum("sn,snk->sk", receive.conj(), data.channel) * transmit
    heard = gains[np.isfinite(gains) & (gains != 0)]
    return float(np.cos(np.angle(heard)).mean()) if heard.size else 1.0
