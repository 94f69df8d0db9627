"""Writing arrays that grow by a row at a time, in memory that does not grow with them.

The same rows give the same bytes: no format is given the time of day.
"""

import io
import math
import shutil
import struct
import zipfile
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import IO, Any

import numpy as np
from numpy.lib import format as npy
from numpy.typing import ArrayLike, NDArray

from ..errors import InputError
from .libraries import library
from .writing import StrPath, replacing

BLOCK_BYTES = 2**22  # held at once
MAX_MAT_BYTES = 2**31 - 2**10  # of one variable, with room for its header

Shared = Mapping[str, str | NDArray[Any]]


class Stack:
    """Rows of one shape and type, kept in a scratch file."""

    def __init__(self, file: IO[bytes], like: NDArray[Any]) -> None:
        self.file, self.dtype, self.row_shape = file, like.dtype, like.shape
        self.row_bytes, self.count = like.nbytes, 0

    @property
    def shape(self) -> tuple[int, ...]:
        return (self.count, *self.row_shape)

    def append(self, row: ArrayLike) -> None:
        self.file.write(np.asarray(row, self.dtype).tobytes())
        self.count += 1

    def blocks(self) -> Iterator[tuple[int, NDArray[Any]]]:
        """Some rows at a time, with the index of the first."""
        self.file.seek(0)
        step = max(BLOCK_BYTES // self.row_bytes, 1)
        for start in range(0, self.count, step):
            values = np.frombuffer(self.file.read(step * self.row_bytes), self.dtype)
            yield start, values.reshape(-1, *self.row_shape)


def write_stacks(path: StrPath, stacks: Mapping[str, Stack], shared: Shared) -> None:
    """In the format that the suffix names. `shared` holds texts and small arrays."""
    with replacing(path) as scratch:
        WRITERS[Path(path).suffix.lower()](scratch, stacks, shared)


def require_room(path: StrPath, row_bytes: int, count: int) -> None:
    if Path(path).suffix.lower() == ".mat" and count * row_bytes > MAX_MAT_BYTES:
        raise InputError(
            f"{path}: a .mat file holds at most {MAX_MAT_BYTES // row_bytes:,} samples of this "
            "size; end the name in .h5, or make several files"
        )


def _write_hdf5(path: Path, stacks: Mapping[str, Stack], shared: Shared) -> None:
    with library("h5py").File(path, "w", locking=False) as file:
        for name, value in shared.items():
            data = np.bytes_(value.encode()) if isinstance(value, str) else value
            file.create_dataset(name, data=data, track_times=False)
        for name, stack in stacks.items():
            array = file.create_dataset(name, stack.shape, stack.dtype, track_times=False)
            for start, block in stack.blocks():
                array[start : start + len(block)] = block


def _write_npz(path: Path, stacks: Mapping[str, Stack], shared: Shared) -> None:
    with zipfile.ZipFile(path, "w") as archive:
        for name, value in shared.items():
            with archive.open(f"{name}.npy", "w") as file:
                npy.write_array(file, np.asarray(value))
        for name, stack in stacks.items():
            with archive.open(f"{name}.npy", "w", force_zip64=True) as file:
                header = {"descr": stack.dtype.str, "fortran_order": False, "shape": stack.shape}
                npy.write_array_header_1_0(file, header)
                stack.file.seek(0)
                shutil.copyfileobj(stack.file, file)


# MATLAB's version 5, since Octave cannot load all of 7.3. SciPy would need each array whole.
_MAT_HEADER = b"MATLAB 5.0 MAT-file, written by aircran".ljust(124) + struct.pack("2H", 256, 0x4D49)
_INT8, _INT32, _UINT32, _DOUBLE, _MATRIX = 1, 5, 6, 9, 14  # types of element
_DOUBLE_CLASS, _COMPLEX_FLAG = 6, 0x800


def _write_mat(path: Path, stacks: Mapping[str, Stack], shared: Shared) -> None:
    """Every number becomes a double, since MATLAB computes badly with integers."""
    small = io.BytesIO()
    values = {key: v if isinstance(v, str) else v.astype(float) for key, v in shared.items()}
    library("scipy.io").savemat(small, values, oned_as="column")
    with path.open("wb") as file:
        file.write(_MAT_HEADER + small.getvalue()[len(_MAT_HEADER) :])
        for name, stack in stacks.items():
            _write_matrix(file, name, stack)


def _write_matrix(file: IO[bytes], name: str, stack: Stack) -> None:
    """MATLAB's first axis runs fastest, so a block of rows is spread over all the columns."""
    is_complex, size = stack.dtype.kind == "c", 8 * math.prod(stack.shape)
    shape = stack.shape if stack.row_shape else (stack.count, 1)
    header = (
        _element(_UINT32, struct.pack("2I", _DOUBLE_CLASS | _COMPLEX_FLAG * is_complex, 0))
        + _element(_INT32, struct.pack(f"{len(shape)}i", *shape))
        + _element(_INT8, name.encode())
    )
    parts = (np.real, np.imag) if is_complex else (np.real,)
    file.write(struct.pack("2I", _MATRIX, len(header) + len(parts) * (8 + size)) + header)
    for part in parts:
        file.write(struct.pack("2I", _DOUBLE, size))
        origin = file.tell()
        for start, block in stack.blocks():
            for index, column in enumerate(part(block).T.reshape(-1, len(block))):
                file.seek(origin + 8 * (index * stack.count + start))
                file.write(column.astype(float).tobytes())


def _element(kind: int, data: bytes) -> bytes:
    return struct.pack("2I", kind, len(data)) + data + bytes(-len(data) % 8)


WRITERS: dict[str, Callable[[Path, Mapping[str, Stack], Shared], None]] = {
    ".h5": _write_hdf5,
    ".hdf5": _write_hdf5,
    ".npz": _write_npz,
    ".mat": _write_mat,
}
