"""Telling a file's format from its first bytes."""

import gzip
import re
import zipfile
import zlib
from pathlib import Path

from ...errors import InputError
from .unsupported import refuse_if_known

_HEAD_BYTES = 4096
_HDF5 = b"\x89HDF\r\n\x1a\n"
_OCTAVE = re.compile(
    rb"# Created by Octave|[#%] name: \S+\s+[#%] type: "
    rb"[\w ]*(matrix|scalar|string|struct|cell|range|bool|handle)\s"
)
_BINARY_SUFFIXES = (".npy", ".npz", ".h5", ".hdf5", ".nc")


def reader_name(path: Path) -> str:
    """The module of this package that reads the file."""
    try:
        with path.open("rb") as file:
            head = file.read(_HEAD_BYTES)
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}; check the path") from None
    if head.startswith(b"\x1f\x8b"):
        with gzip.open(path) as packed:
            head = packed.read(_HEAD_BYTES)
        if _binary_reader(head):
            raise InputError(
                "is a gzipped binary file, and only text is read that way; unpack it with "
                "`gunzip < FILE > NEW`, or save it without -zip"
            )
    refuse_if_known(path, head)
    if name := _binary_reader(head):
        return name
    if _OCTAVE.search(head.replace(b"\0", b"")):  # without the zeros of UTF-16
        return "octave_text"
    suffix = path.suffix.lower()
    if suffix == ".mat" and b"\0" in head[:4]:
        return "mat4"
    if suffix in _BINARY_SUFFIXES or (suffix == ".mat" and (not head or b"\0" in head)):
        size = path.stat().st_size
        raise InputError(f"its {size} bytes are not in the {suffix} format; write or copy it again")
    return "csv"


def holds_variables(path: Path) -> bool:
    """Whether the file is, whatever its name, in a format that has named variables."""
    try:
        return path.is_file() and reader_name(path) != "csv"
    except (InputError, OSError, EOFError, zlib.error, zipfile.BadZipFile):
        return False


def _binary_reader(head: bytes) -> str | None:
    if any(head.startswith(_HDF5, start) for start in (0, 512, 1024, 2048)):
        return "hdf5"  # which hands MATLAB's and Octave's files on
    if head.startswith((b"\x93NUMPY", b"PK\x03\x04", b"PK\x05\x06")):
        return "numpy_files"
    if head.startswith((b"CDF\x01", b"CDF\x02")):
        return "netcdf"
    if re.match(rb"MATLAB \d\.\d MAT", head) or head[124:128] in (b"\0\1IM", b"\1\0MI"):
        return "mat5"
    return None
