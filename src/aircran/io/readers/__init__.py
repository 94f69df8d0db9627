"""Files of named arrays: MATLAB, NumPy, HDF5, NetCDF and CSV. Nothing is unpickled."""

import struct
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ...errors import InputError
from ..writing import StrPath
from . import numpy_files, text
from .variable import Variable

_HDF5 = b"\x89HDF\r\n\x1a\n"
# What the readers of these formats raise on a damaged file.
_DAMAGE = (
    OSError,
    ValueError,
    TypeError,
    LookupError,
    EOFError,
    RuntimeError,
    MemoryError,
    ArithmeticError,
    SyntaxError,
    struct.error,
    zlib.error,
    zipfile.BadZipFile,
)


@contextmanager
def open_variables(path: StrPath) -> Iterator[dict[str, Variable]]:
    """The variables of a file by name, with their shapes; the data is read when it is asked for.

    The format is told from the content. Callers add the file's name to an error.
    """
    try:
        with Path(path).open("rb") as file:
            head = file.read(520)
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}; check the path") from None
    try:
        with _reader(Path(path), head) as variables:
            yield {variable.name: variable for variable in variables}
    except InputError:
        raise
    except _DAMAGE as error:
        raise InputError(f"damaged or cut short ({error}); write or copy it again") from None


@contextmanager
def _reader(path: Path, head: bytes) -> Iterator[list[Variable]]:
    """The readers that need h5py or SciPy are imported only for their own formats."""
    suffix = path.suffix.lower()
    if _HDF5 in (head[:8], head[512:520]):
        from . import hdf5

        with hdf5.variables(path, from_matlab=head.startswith(b"MATLAB")) as variables:
            yield variables
    elif head.startswith(b"\x93NUMPY"):
        yield numpy_files.npy_variables(path)
    elif head.startswith(b"PK") and suffix not in (".xlsx", ".ods"):
        with zipfile.ZipFile(path) as archive:
            yield numpy_files.npz_variables(archive)
    elif head.startswith((b"CDF\x01", b"CDF\x02")):
        from . import scipy_files

        yield scipy_files.netcdf_variables(path)
    elif head.startswith(b"MATLAB") or (suffix == ".mat" and b"\0" in head[:4]):
        from . import scipy_files

        yield scipy_files.mat_variables(path)
    elif head.startswith(b"\x80") or suffix in (".pkl", ".pickle", ".pt", ".pth"):
        raise InputError("is a pickle, which could run code; save the array with numpy.save")
    elif suffix in (".xlsx", ".xls", ".ods"):
        raise InputError("is a spreadsheet; save the sheet as CSV")
    elif suffix in (".mat", ".npy", ".npz", ".h5", ".hdf5", ".nc"):
        size = path.stat().st_size
        raise InputError(f"its {size} bytes are not in the {suffix} format; write or copy it again")
    else:
        yield [text.csv_variable(path)]
