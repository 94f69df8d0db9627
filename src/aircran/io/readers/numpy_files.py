"""NumPy's .npy and .npz."""

import zipfile
from functools import partial
from pathlib import Path
from typing import IO, Any

import numpy as np
from numpy.lib import format as npy

from ...errors import InputError
from .variable import Kind, Slices, Variable, joined, kind_of


def npy_variables(path: Path) -> list[Variable]:
    with path.open("rb") as file:
        shape, kind = _header(file)
    if kind == "other":
        raise InputError("holds no numbers (pickled objects are never read); save a numeric array")

    def fetch(part: Slices) -> Any:
        return joined(np.array(np.load(path, mmap_mode="r", allow_pickle=False)[part]))

    return [Variable("array", shape, kind, fetch, sliceable=True)]


def npz_variables(archive: zipfile.ZipFile) -> list[Variable]:
    def fetch(member: str, part: Slices) -> Any:
        with archive.open(member) as file:
            return joined(np.asarray(npy.read_array(file, allow_pickle=False)[part]))

    variables = []
    for member in archive.namelist():
        if member.endswith(".npy"):
            with archive.open(member) as file:
                variables.append(Variable(member[:-4], *_header(file), partial(fetch, member)))
    return variables


def _header(file: IO[bytes]) -> tuple[tuple[int, ...], Kind]:
    first = npy.read_magic(file) == (1, 0)
    shape, _, dtype = (npy.read_array_header_1_0 if first else npy.read_array_header_2_0)(file)
    return shape, kind_of(dtype)
