"""Other programs' files, opened as variables. Nothing is unpickled.

- `mat4`, `mat5` (v5 to v7) and `mat73`: MATLAB, with the help of `mat5_bytes` and `matlab_classes`.
- `octave_text` and `octave_hdf5`: Octave's own formats, with the help of `octave_types`.
- `numpy_files`: .npy and .npz.
- `hdf5` and `netcdf`: plain HDF5, NetCDF-4 and classic NetCDF; `packing` has their missing values.
- `hdf5_items`: what the three readers of HDF5 share.
- `csv`: a matrix as text.
- `recognising`: which of these a file is; `unsupported`: what to say of any other.

To add a format, write a module with a context manager `variables(path)` that yields a `Struct`
of `aircran.io.variables`, and return the module's name from `recognising.reader_name`. Give the
shapes without loading the values, so that the size limit holds; raise ValueError for damage; and
get a third-party library from `io.libraries`. Then add a writer to the tests' `dialects`.
"""

import importlib
import struct
import tokenize
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ...errors import InputError, UnavailableError
from ...markup import one_line
from ..variables.nesting import Struct
from ..writing import StrPath
from .csv.skipping import Skips
from .recognising import reader_name

# What the readers of these formats raise on a damaged file.
_DAMAGE = (
    OSError,
    ValueError,
    TypeError,
    LookupError,
    EOFError,
    RuntimeError,
    ArithmeticError,
    SyntaxError,
    struct.error,
    tokenize.TokenError,
    zlib.error,
    zipfile.BadZipFile,
)


@contextmanager
def open_variables(path: StrPath, skips: Skips | None = None) -> Iterator[Struct]:
    """What a file holds; values are read when they are asked for. `skips` is for CSV.

    The format is told from the content. Callers add the file's name to an error.
    """
    try:
        name = reader_name(Path(path))
        options = [skips] if skips and skips != Skips() else []
        if options and name != "csv":
            raise InputError("is not CSV, so has no lines or columns to skip; leave those out")
        reader = importlib.import_module(f"{__name__}.{name}")
        with reader.variables(Path(path), *options) as root:
            yield root
    except (InputError, UnavailableError):
        raise
    except MemoryError:
        raise InputError("asks for more memory than there is; save a part of it") from None
    except _DAMAGE as error:
        cause = one_line(str(error))[:200]
        raise InputError(f"damaged or cut short ({cause}); write or copy it again") from None
