"""HDF5, and the two formats built on it: MATLAB v7.3 and NetCDF-4."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from .variable import Slices, Variable, joined, kind_of


@contextmanager
def variables(path: Path, from_matlab: bool) -> Iterator[list[Variable]]:
    found: list[Variable] = []

    def visit(name: str, item: Any) -> None:
        # Data that lives in other files is not followed, and neither are links.
        stored = isinstance(item, h5py.Dataset) and not (item.external or item.is_virtual)
        if stored and item.shape is not None and not (name.startswith("#") or item.is_scale):
            found.append(_from_matlab(name, item) if from_matlab else _plain(name, item))

    with h5py.File(path, "r", locking=False) as file:
        file.visititems(visit)
        yield found


def _plain(name: str, dataset: Any) -> Variable:
    return Variable(name, dataset.shape, kind_of(dataset.dtype), partial(_unpacked, dataset), True)


def _unpacked(dataset: Any, part: Slices) -> Any:
    """With NetCDF's marks for missing values turned into NaN, and its packing undone."""
    values, attributes = joined(np.asarray(dataset[part])), dataset.attrs
    if values.dtype.kind not in "iuf":
        return values
    marks = [attributes[key] for key in ("_FillValue", "missing_value") if key in attributes]
    if "DIMENSION_LIST" in attributes and dataset.fillvalue != 0:
        marks.append(dataset.fillvalue)
    missing = np.isin(values, [value for mark in marks for value in np.ravel(mark)])
    scale, offset = attributes.get("scale_factor", 1.0), attributes.get("add_offset", 0.0)
    return np.where(missing, np.nan, values.astype(float) * scale + offset)


def _from_matlab(name: str, dataset: Any) -> Variable:
    """MATLAB stores its axes in reverse, its text as UTF-16, and for [] only the dimensions."""
    matlab_class = dataset.attrs.get("MATLAB_class", b"")
    name = name.replace("/", ".")
    if dataset.attrs.get("MATLAB_empty", 0):
        return Variable(name, (0, 0), "real", lambda _: np.empty((0, 0)))
    if matlab_class in (b"char", "char"):
        return Variable(
            name,
            dataset.shape,
            "text",
            lambda _: dataset[()].astype("<u2").tobytes().decode("utf-16-le"),
        )

    def fetch(part: Slices) -> Any:
        return joined(np.asarray(dataset[part[::-1]])).T

    return Variable(name, dataset.shape[::-1], kind_of(dataset.dtype), fetch, True)
