"""Classic NetCDF, through SciPy. NetCDF-4 is HDF5."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from ..libraries import library
from ..variables.nesting import Struct, struct_of
from ..variables.variable import Slices, Variable, kind_of
from .packing import ATTRIBUTES, unpacked


@contextmanager
def variables(path: Path) -> Iterator[Struct]:
    netcdf_file = library("scipy.io").netcdf_file
    with warnings.catch_warnings(), path.open("rb") as raw:
        # An error's traceback may still refer to the mapped file, which then closes with it.
        warnings.filterwarnings("ignore", "Cannot close a netcdf_file", RuntimeWarning)
        with netcdf_file(raw, mmap=True) as file:
            yield struct_of(
                {
                    name: Variable(each.shape, kind_of(each.data.dtype), partial(_read, each), True)
                    for name, each in file.variables.items()
                    if each.dimensions != (name,)  # which would be the labels of an axis
                }
            )


def _read(variable: Any, part: Slices) -> Any:
    attributes = {key: getattr(variable, key) for key in ATTRIBUTES if hasattr(variable, key)}
    return unpacked(np.array(variable.data[part]), attributes, netcdf=True)
