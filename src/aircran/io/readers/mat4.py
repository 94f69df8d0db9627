"""MATLAB v4, through SciPy. It has only matrices, sparse matrices and text."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

from ..libraries import library
from ..variables.nesting import Struct, struct_of
from ..variables.variable import Slices, Variable


@contextmanager
def variables(path: Path) -> Iterator[Struct]:
    scipy_io = library("scipy.io")

    def fetch(name: str, what: str, part: Slices) -> Any:
        values = scipy_io.loadmat(path, variable_names=[name], appendmat=False)[name]
        if what == "char":
            return "".join(values.ravel())
        return (values.toarray() if what == "sparse" else values)[part]

    with warnings.catch_warnings():
        warnings.simplefilter("error", UserWarning)  # SciPy only warns that values may be corrupt
        try:
            yield struct_of(
                {
                    name: Variable(
                        tuple(map(int, shape)),
                        "text" if what == "char" else "numeric",
                        partial(fetch, name, what),
                    )
                    for name, shape, what in scipy_io.whosmat(path, appendmat=False)
                }
            )
        except (scipy_io.matlab.MatReadError, UserWarning) as error:
            raise ValueError(error) from None
