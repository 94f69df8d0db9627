"""MATLAB v5, v6 and v7, which share one format.

SciPy, and the libraries built on it, load a variable whole before they tell what is nested in it,
so no size limit could hold; and a damaged file can crash SciPy's reader with the interpreter.
"""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...arrays import complex_from
from ..variables.nesting import Entries, Node, Struct, struct_array
from ..variables.sparse import Triplets, from_columns, sparse_variable
from ..variables.variable import Kind, Slices, Variable, in_memory
from .mat5_bytes import ARRAY, Element, top_level
from .matlab_classes import NUMERIC_CLASSES, unread_class

_NUMBER_TYPES = {1: "i1", 2: "u1", 3: "i2", 4: "u2", 5: "i4", 6: "u4", 7: "f4", 9: "f8"}
_NUMBER_TYPES |= {12: "i8", 13: "u8"}
_TEXT_TYPES = {1: "latin-1", 2: "latin-1", 4: "utf-16", 16: "utf-8", 17: "utf-16", 18: "utf-32"}
_CLASSES = dict(
    enumerate(
        (
            "cell",
            "struct",
            "object",
            "char",
            "sparse",
            *NUMERIC_CLASSES,
            "function_handle",
            "opaque",
        ),
        start=1,
    )
)
_IS_LOGICAL, _IS_COMPLEX = 0x200, 0x800
_MAX_DESCRIPTION = 2**20  # bytes of a shape, a name, or the names of a struct's fields

Parts = Callable[[int], Element]  # the elements within an array, by number


@contextmanager
def variables(path: Path) -> Iterator[Struct]:
    with path.open("rb") as file:
        named = {_name(array): partial(_node, array) for array in top_level(file)}
        named.pop("", None)  # where MATLAB keeps the contents of objects
        yield Struct(named)


def _name(array: Element) -> str:
    parts = _parts(array)
    return _label(parts(1 if _class(parts) == "opaque" else 2))  # an opaque one has no shape


def _node(array: Element) -> Node:
    """An array is its flags, its shape and its name, and then what its class needs."""
    if array.type == ARRAY and array.start == array.end:
        return in_memory(np.empty((0, 0)))
    parts = _parts(array)
    matlab_class, flags = _class(parts), _whole(parts(0))[0]
    if matlab_class in ("opaque", "object"):
        return unread_class(_label(parts(3)))
    if matlab_class == "function_handle" or flags & _IS_LOGICAL:
        return unread_class("logical" if flags & _IS_LOGICAL else matlab_class)
    shape = _whole(parts(1))
    kind: Kind = "complex" if flags & _IS_COMPLEX else "real"
    if matlab_class == "cell":
        return Entries(shape, "{}", lambda index: _node(parts(3 + index)))
    if matlab_class == "struct":
        names = _field_names(parts(4), width=_whole(parts(3))[0])
        return struct_array(shape, names, lambda i, f: _node(parts(5 + i * len(names) + f)))
    if matlab_class == "char":
        return Variable(
            shape, "text", lambda _: _text(parts(3), shape[0]) if math.prod(shape) else ""
        )

    def values(first: int) -> NDArray[Any]:
        array.source.verify()
        real = _numbers(parts(first))
        if kind == "real":
            return real
        imag = _numbers(parts(first + 1))
        if real.shape != imag.shape:
            raise ValueError("real and imaginary parts differ in length")
        return complex_from(real, imag)

    def dense(part: Slices) -> NDArray[Any]:
        return values(3).reshape(shape, order="F")[part].copy()

    def sparse() -> Triplets:
        return from_columns(_numbers(parts(3)), _numbers(parts(4)), values(5))

    if matlab_class == "sparse":
        return sparse_variable(shape, kind, sparse)
    return Variable(shape, kind, dense)


def _parts(array: Element) -> Parts:
    """Each part is found by stepping over those before it, which is done once."""
    if array.type != ARRAY:
        raise ValueError("something else stands where an array should")
    rest, found = array.children(), list[Element]()

    def part(number: int) -> Element:
        found.extend(islice(rest, max(number + 1 - len(found), 0)))
        if number >= len(found):
            raise ValueError("an array has fewer parts than it says")
        return found[number]

    return part


def _class(parts: Parts) -> str:
    code = _whole(parts(0))[0] & 0xFF
    if code not in _CLASSES:
        raise ValueError("an array has an unknown class")
    return _CLASSES[code]


def _numbers(element: Element) -> NDArray[Any]:
    """MATLAB stores numbers in the narrowest type that holds them, whatever their class."""
    if element.type not in _NUMBER_TYPES:
        raise ValueError("numbers have an unknown type")
    return np.frombuffer(element.data(), element.source.order + _NUMBER_TYPES[element.type])


def _text(element: Element, rows: int) -> str:
    """The rows one after another; they are stored down the columns."""
    element.source.verify()
    encoding = _TEXT_TYPES[element.type]
    if encoding in ("utf-16", "utf-32"):
        encoding += "-le" if element.source.order == "<" else "-be"
    text = element.data().decode(encoding, "replace")
    return "".join(text[row::rows] for row in range(min(rows, len(text))))


def _short(element: Element) -> Element:
    if element.end - element.start > _MAX_DESCRIPTION:
        raise ValueError("the description of an array is too long")
    return element


def _whole(element: Element) -> tuple[int, ...]:
    return tuple(map(int, _numbers(_short(element)).tolist()))


def _label(element: Element) -> str:
    return _short(element).data().decode(errors="replace")


def _field_names(element: Element, width: int) -> list[str]:
    data = _short(element).data()
    padded = (data[start : start + width] for start in range(0, len(data), max(width, 1)))
    return [name.partition(b"\0")[0].decode(errors="replace") for name in padded]
