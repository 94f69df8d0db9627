"""NumPy's .npy and .npz, and the .npz in which SciPy saves a sparse matrix."""

import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import IO, Any

import numpy as np
from numpy.lib import format as npy
from numpy.typing import NDArray

from ...errors import InputError
from ..variables.nesting import Struct, struct_of
from ..variables.sparse import Triplets, from_columns, sparse_variable
from ..variables.variable import Slices, Variable, joined, of_type, unread


@contextmanager
def variables(path: Path) -> Iterator[Struct]:
    with path.open("rb") as file:
        if file.read(2) != b"PK":
            file.seek(0)
            load = partial(np.load, path, mmap_mode="r", allow_pickle=False)
            yield struct_of({"array": _variable(file, load, sliceable=True)})
            return
    with zipfile.ZipFile(path) as archive:
        names = [name for name in archive.namelist() if name.endswith(".npy")]
        members = {name.removesuffix(".npy"): _member(archive, name) for name in names}
        is_sparse = {"format", "shape", "data"} <= members.keys() and (
            members.keys() & {"indptr", "row", "coords", "offsets"}
        )
        yield struct_of({"array": _sparse(members)} if is_sparse else members)


def _member(archive: zipfile.ZipFile, name: str) -> Variable:
    def load() -> NDArray[Any]:
        with archive.open(name) as file:
            return npy.read_array(file, allow_pickle=False)

    with archive.open(name) as file:
        return _variable(file, load, sliceable=False)


def _variable(file: IO[bytes], load: Callable[[], NDArray[Any]], sliceable: bool) -> Variable:
    first = npy.read_magic(file) == (1, 0)
    shape, _, dtype = (npy.read_array_header_1_0 if first else npy.read_array_header_2_0)(file)

    def numbers(part: Slices) -> NDArray[Any]:
        return joined(np.array(load()[part]))

    def text(part: Slices) -> str:
        pieces = load().ravel().tolist()
        return b"".join(pieces).decode() if dtype.kind == "S" else "".join(pieces)

    if dtype.kind in "US":
        characters = dtype.itemsize // (4 if dtype.kind == "U" else 1)
        return Variable((*shape, max(characters, 1)), "text", text)
    if dtype.hasobject:
        return unread("a pickle, which could run code", "object")
    return of_type(shape, dtype, numbers, sliceable)


def _sparse(members: dict[str, Variable]) -> Variable:
    layout = members["format"].read_text()
    if layout not in ("csc", "csr", "coo") or "coords" in members:
        raise InputError("is a sparse matrix of a rare layout; save its .tocsr() or .toarray()")

    def load() -> Triplets:
        values = members["data"].read()
        if layout == "coo":
            return members["row"].read(), members["col"].read(), values
        inner, outer, values = from_columns(
            members["indices"].read(), members["indptr"].read(), values
        )
        return (inner, outer, values) if layout == "csc" else (outer, inner, values)

    return sparse_variable(tuple(map(int, members["shape"].read())), members["data"].kind, load)
