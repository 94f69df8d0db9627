"""A named array that has not been read yet."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from ...arrays import complex_from
from ...errors import InputError

MAX_VALUES = 2**25  # 512 MB of complex numbers

Kind = Literal["complex", "real", "numeric", "text", "other"]  # numeric: known only once read
Slices = tuple[slice, ...]


@dataclass(frozen=True)
class Variable:
    """`fetch` reads a part. Unless it is `sliceable`, it has to read the whole to do so."""

    name: str
    shape: tuple[int, ...]
    kind: Kind
    fetch: Callable[[Slices], Any]
    sliceable: bool = False
    notes: tuple[str, ...] = ()

    @property
    def is_numeric(self) -> bool:
        return self.kind in ("complex", "real", "numeric")

    def read(self, part: Slices | None = None) -> NDArray[Any]:
        """The values, or those within a slice of each axis; refused first if they are too many."""
        part = part or (slice(None),) * len(self.shape)
        wanted = [len(range(n)[s]) for n, s in zip(self.shape, part, strict=True)]
        count = math.prod(wanted if self.sliceable else self.shape)
        if count > MAX_VALUES:
            cure = "choose fewer devices or samples" if self.sliceable else "save a part of it"
            raise InputError(
                f"{self} would expand to {count:,} values, past the limit of {MAX_VALUES:,}; {cure}"
            )
        return np.asarray(self.fetch(part))

    def __str__(self) -> str:
        size = "x".join(map(str, self.shape)) or "scalar"
        return f"{self.name} ({size}{'' if self.kind == 'numeric' else ', ' + self.kind})"


def kind_of(dtype: np.dtype[Any]) -> Kind:
    if dtype.kind == "c" or _part_names(dtype):
        return "complex"
    if dtype.kind in "US" and dtype.itemsize < MAX_VALUES:
        return "text"
    return "real" if dtype.kind in "iuf" else "other"


def joined(values: NDArray[Any]) -> NDArray[Any]:
    """Complex numbers from records of a real and an imaginary field; other values as they are."""
    names = _part_names(values.dtype)
    return complex_from(values[names[0]], values[names[1]]) if names else values


def _part_names(dtype: np.dtype[Any]) -> tuple[str, str] | None:
    names = {name.lower(): name for name in dtype.names or ()}
    for real, imag in (("real", "imag"), ("r", "i"), ("re", "im")):
        if names.keys() == {real, imag}:
            return names[real], names[imag]
    return None
