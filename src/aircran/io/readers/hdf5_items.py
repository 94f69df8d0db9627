"""Groups and datasets of an HDF5 file. Links, and data in other files, are never followed."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...errors import InputError
from ..libraries import library
from ..variables.variable import Slices, Variable, joined, kind_of


def is_dataset(item: Any) -> bool:
    return isinstance(item, library("h5py").Dataset)


def is_stored(dataset: Any) -> bool:
    return dataset.shape is not None and not (dataset.external or dataset.is_virtual)


def members(group: Any) -> list[str]:
    return [name for name in group if _is_member(group, name)]


def member(group: Any, name: str) -> Any:
    if not _is_member(group, name):
        raise ValueError(f"{group.name} lacks {name}")
    return group[name]


def attribute_text(item: Any, name: str) -> str:
    value = item.attrs.get(name, "")
    return value.decode(errors="replace") if isinstance(value, bytes) else str(value)


def stored_values(dataset: Any, part: Slices) -> NDArray[Any]:
    try:
        return np.asarray(dataset[part])
    except OSError:
        layout = dataset.id.get_create_plist()
        filters = [layout.get_filter(i)[0] for i in range(layout.get_nfilters())]
        if all(map(library("h5py").h5z.filter_avail, filters)):
            raise
        raise InputError(
            f"{dataset.name} is compressed by an HDF5 plug-in that h5py lacks; save it with gzip "
            "compression or none"
        ) from None


def reversed_axes(dataset: Any) -> Variable:
    """An array as MATLAB and Octave show it. Both give even a scalar two axes."""
    if not is_dataset(dataset) or not is_stored(dataset):
        raise ValueError(f"{dataset.name} is not an array within this file")
    shape = dataset.shape[::-1]
    padded = shape + (1,) * (2 - len(shape))

    def fetch(part: Slices) -> NDArray[Any]:
        values = joined(stored_values(dataset, part[: len(shape)][::-1])).T
        return values.reshape(values.shape + padded[len(shape) :])

    return Variable(padded, kind_of(dataset.dtype), fetch, sliceable=True)


def numbers(dataset: Any) -> NDArray[Any]:
    """All of a dataset, in one row, within the size limit."""
    variable = reversed_axes(dataset)
    if not variable.is_numeric:
        raise ValueError(f"{dataset.name} holds no numbers")
    return variable.read().ravel(order="F")


def _is_member(group: Any, name: str) -> bool:
    h5py = library("h5py")
    return isinstance(group, h5py.Group) and isinstance(
        group.get(name, getlink=True), h5py.HardLink
    )
