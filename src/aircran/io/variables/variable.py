"""An array that has not been read yet."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from ...arrays import complex_from
from ...errors import InputError
from ..reading import MAX_FILE_BYTES
from .parts import all_paired

MAX_VALUES = 2**25  # 512 MB of complex numbers
MAX_AXES = 32

# numeric: real or complex, known only once read. object: may hold arrays that cannot be read.
Kind = Literal["complex", "real", "numeric", "text", "object", "other"]
Slices = tuple[slice, ...]


class TooLargeError(InputError):
    """Reading this would pass the size limit. The rest of the file can still be read."""


@dataclass(frozen=True)
class Variable:
    """`fetch` reads a part. Unless it is `sliceable`, it has to read the whole to do so.

    For text, `shape` counts the characters and `fetch` returns them all as a string.
    """

    shape: tuple[int, ...]
    kind: Kind
    fetch: Callable[[Slices], Any]
    sliceable: bool = False
    notes: tuple[str, ...] = ()  # what the reader decided, for the user to confirm
    what: str = ""  # what it is, if `kind` does not say
    name: str = ""  # given when it is looked up or listed

    def __post_init__(self) -> None:
        if len(self.shape) > MAX_AXES or min(self.shape, default=0) < 0:
            raise ValueError("an array has an impossible shape")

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
            raise TooLargeError(
                f"{self} would expand to {count:,} values, past the limit of {MAX_VALUES:,}; {cure}"
            )
        return np.asarray(self.fetch(part))

    def read_text(self) -> str:
        if math.prod(self.shape) > MAX_FILE_BYTES:
            raise InputError(f"{self} is past the limit of {MAX_FILE_BYTES >> 20} MB; shorten it")
        return str(self.fetch(()))

    def __str__(self) -> str:
        if not self.is_numeric:
            return f"{self.name} ({self.what or self.kind})"
        kind = "" if self.kind == "numeric" else f", {self.kind}"
        return f"{self.name} ({size_text(self.shape)}{kind})"


def size_text(shape: tuple[int, ...]) -> str:
    return "x".join(map(str, shape)) or "scalar"


def in_memory(values: NDArray[Any], notes: tuple[str, ...] = ()) -> Variable:
    return Variable(values.shape, kind_of(values.dtype), values.__getitem__, notes=notes)


def unread(what: str, kind: Kind = "other") -> Variable:
    """Something that is only listed, such as a function handle."""

    def refuse(part: Slices) -> Any:
        raise InputError(f"{what} is not read; save its numbers as an array of their own")

    return Variable((), kind, refuse, what=what)


def of_type(
    shape: tuple[int, ...], dtype: np.dtype[Any], fetch: Callable[[Slices], Any], sliceable: bool
) -> Variable:
    records = f"records of {', '.join(dtype.names):.80}" if dtype.names else ""
    return Variable(shape, kind_of(dtype), fetch, sliceable, what=records)


def kind_of(dtype: np.dtype[Any]) -> Kind:
    if dtype.kind == "c" or _part_names(dtype):
        return "complex"
    if dtype.kind in "iuf":
        return "real"
    return "object" if dtype.kind in "OV" else "other"


def joined(values: NDArray[Any]) -> NDArray[Any]:
    """Complex numbers from records of a real and an imaginary field; other values as they are."""
    names = _part_names(values.dtype)
    return complex_from(values[names[0]], values[names[1]]) if names else values


def _part_names(dtype: np.dtype[Any]) -> tuple[str, str] | None:
    names = dtype.names or ()
    if len(names) == 2 and all(dtype[name].kind in "iuf" for name in names):
        return next(((names[real], names[imag]) for real, imag in all_paired(names)), None)
    return None
