"""HDF5 and NetCDF-4. MATLAB and Octave write HDF5 too, with their axes in reverse."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

from ..libraries import library
from ..variables.nesting import Node, Struct, struct_of
from ..variables.variable import Slices, Variable, of_type, unread
from . import mat73, octave_hdf5
from .hdf5_items import is_dataset, is_stored, members, stored_values
from .packing import ATTRIBUTES, unpacked


@contextmanager
def variables(path: Path) -> Iterator[Struct]:
    with path.open("rb") as raw:
        from_matlab = raw.read(6) == b"MATLAB"
    with _opened(path) as file:
        top = members(file)
        if from_matlab or any("MATLAB_class" in file[name].attrs for name in top):
            yield mat73.top_level(file)
        elif any("OCTAVE_NEW_FORMAT" in file[name].attrs for name in top):
            yield octave_hdf5.struct(file)
        else:
            yield _datasets(file)


def _opened(path: Path) -> Any:
    """Without a lock, which some disks lack, unless this process has the file open with one."""
    try:
        return library("h5py").File(path, "r", locking=False)
    except OSError:
        return library("h5py").File(path, "r")


def _datasets(file: Any) -> Struct:
    """Every dataset under its whole path, such as run/H."""
    found: dict[str, Node] = {}

    def visit(name: str, item: Any) -> None:
        if is_dataset(item) and not item.is_scale:
            found[str(name)] = _variable(item)

    file.visititems(visit)
    return struct_of(found)


def _variable(dataset: Any) -> Variable:
    if not is_stored(dataset):
        return unread("data kept outside this file", "object")
    if library("h5py").check_string_dtype(dataset.dtype):
        if dataset.shape or dataset.dtype.kind != "S":
            return unread("text")
        return Variable((dataset.dtype.itemsize,), "text", lambda _: dataset[()].decode())
    shape = dataset.shape + dataset.dtype.shape  # each element may be an array itself
    sliceable = math.prod(dataset.dtype.shape) <= 2  # since an element is read whole
    return of_type(shape, dataset.dtype.base, partial(_read, dataset), sliceable)


def _read(dataset: Any, part: Slices) -> Any:
    attributes = {key: dataset.attrs[key] for key in ATTRIBUTES if key in dataset.attrs}
    netcdf = "DIMENSION_LIST" in dataset.attrs or "_NCProperties" in dataset.file.attrs
    if netcdf and dataset.dtype.kind in "iuf" and dataset.fillvalue != 0:
        attributes.setdefault("_FillValue", dataset.fillvalue)
    elements: Any = stored_values(dataset, part[: dataset.ndim])
    return unpacked(elements[..., *part[dataset.ndim :]], attributes, netcdf)
