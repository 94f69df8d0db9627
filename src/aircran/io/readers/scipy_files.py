"""MATLAB files up to v7, and classic NetCDF, through SciPy."""

from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from scipy.io import loadmat, netcdf_file, whosmat
from scipy.io.matlab import MatReadError

from .variable import Kind, Slices, Variable, kind_of


def mat_variables(path: Path) -> list[Variable]:
    def fetch(name: str, part: Slices) -> Any:
        return loadmat(path, variable_names=[name], appendmat=False)[name][part]

    def kind(matlab_class: str) -> Kind:
        if matlab_class in ("double", "single") or "int" in matlab_class:
            return "numeric"
        return "text" if matlab_class == "char" else "other"

    try:
        listed = whosmat(path, appendmat=False)
    except MatReadError as error:
        raise ValueError(error) from None
    return [Variable(name, shape, kind(what), partial(fetch, name)) for name, shape, what in listed]


def netcdf_variables(path: Path) -> list[Variable]:
    def fetch(name: str, part: Slices) -> Any:
        with netcdf_file(path, mmap=True, maskandscale=True) as file:
            return np.ma.filled(file.variables[name][part].astype(float), np.nan)

    with netcdf_file(path, mmap=True) as file:
        return [
            Variable(name, each.shape, kind_of(each.data.dtype), partial(fetch, name), True)
            for name, each in file.variables.items()
            if name not in file.dimensions
        ]
