"""What Octave's plain `save` writes: for each variable, lines of `# key: value` and then numbers.

The entries of a cell and the fields of a struct follow it, each written like a variable.
"""

import codecs
import math
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...errors import InputError
from ..reading import decode, read_bytes
from ..variables.nesting import MAX_DEPTH, Entries, Node, Struct, struct_of
from ..variables.sparse import Triplets, sparse_variable
from ..variables.variable import MAX_AXES, Kind, Slices, Variable
from .octave_types import is_numeric, range_variable, struct_from_cells, unread_type

_START = re.compile(rb"^[#%] name: (.*)\n\s*[#%] type: (?:global )?(.*)\n", re.MULTILINE)
_KEY = re.compile(rb"\s*[#%] (rows|columns|ndims|nnz|length|elements): *(\d+) *\n")
_SEPARATORS = bytes.maketrans(b"(,)", b"   ")
_ENTRY = "<cell-element>"


@contextmanager
def variables(path: Path) -> Iterator[Struct]:
    data = read_bytes(path).removeprefix(codecs.BOM_UTF8)
    if b"\0" in data[:4]:  # saved again as UTF-16, while the lengths of strings count UTF-8 bytes
        data = decode(data).encode()
    if ending := re.match(rb"[^\r\n]*(\r+\n?)", data):
        data = data.replace(ending[1], b"\n")
    if not data.endswith((b"\n", b")")):
        raise ValueError("its last line has no end")
    parser, found = _Parser(data), {}
    while _START.search(data, parser.place):
        name, found[name] = parser.variable(depth=0)
    if _ENTRY in found:
        raise ValueError("a cell has more entries than it says")
    yield struct_of(found)


class _Parser:
    """Finds where each variable's numbers are. They are converted when they are asked for."""

    def __init__(self, data: bytes) -> None:
        self.data, self.place = data, 0

    def variable(self, depth: int) -> tuple[str, Node]:
        start = _START.search(self.data, self.place)
        if start is None:
            raise ValueError("a cell or struct has fewer entries than it says")
        if depth > MAX_DEPTH:
            raise InputError(f"is nested more than {MAX_DEPTH} levels deep; save the channel alone")
        self.place = start.end()
        name, octave_type = (each.strip().decode(errors="replace") for each in start.groups())
        return name, self._value(octave_type, depth + 1)

    def _value(self, octave_type: str, depth: int) -> Node:
        if octave_type.endswith("string"):
            text = self._string().decode(errors="replace")
            return Variable((1, len(text)), "text", lambda _: text)
        if octave_type == "lazy_index":  # the result of find, around an ordinary matrix
            return self.variable(depth)[1]
        if octave_type == "cell":
            shape = self._shape(self._keys())
            entries = [self.variable(depth) for _ in range(math.prod(shape))]
            if any(name != _ENTRY for name, _ in entries):
                raise ValueError("a cell has fewer entries than it says")
            return Entries(shape, "{}", lambda index: entries[index][1])
        if is_numeric(octave_type):
            keys = self._keys()
            return _array(octave_type, self._shape(keys), keys, self._body())
        # Structs, and also objects and function handles, say how many variables belong to them.
        length = re.search(rb"^[#%] length: (\d+)", self._body(), re.MULTILINE)
        fields = dict(self.variable(depth) for _ in range(int(length[1]) if length else 0))
        if octave_type == "struct":
            return struct_from_cells(fields)
        return struct_of(fields) if octave_type == "scalar struct" else unread_type(octave_type)

    def _keys(self) -> dict[str, int]:
        keys = {}
        while match := _KEY.match(self.data, self.place):
            keys[match[1].decode()], self.place = int(match[2]), match.end()
            if "length" in keys:  # text follows, which may look like anything
                break
        return keys

    def _shape(self, keys: dict[str, int]) -> tuple[int, ...]:
        if "ndims" not in keys:
            return keys.get("rows", 1), keys.get("columns", 1)
        sizes = self._take(self.data.index(b"\n", self.place) - self.place).split()
        if len(sizes) != keys["ndims"] or len(sizes) > MAX_AXES:
            raise ValueError("an array has another number of axes than it says")
        return tuple(map(int, sizes))

    def _string(self) -> bytes:
        keys = self._keys()
        if "ndims" in keys:
            return self._take(math.prod(self._shape(keys)))
        rows = [self._take(keys["length"])] if "length" in keys else []
        rows += [self._take(self._keys()["length"]) for _ in range(keys.get("elements", 0) - 1)]
        return b"".join(rows)

    def _take(self, length: int) -> bytes:
        """So many bytes, and the end of the line that they must fill."""
        start, end = self.place, self.place + length
        if length < 0 or self.data[end : end + 1] not in (b"\n", b" "):
            raise ValueError("a string has another length than it says")
        self.place = end + 1
        return self.data[start:end]

    def _body(self) -> bytes:
        """All up to the next variable."""
        start, following = self.place, _START.search(self.data, self.place)
        self.place = following.start() if following else len(self.data)
        return self.data[start : self.place]


def _array(octave_type: str, shape: tuple[int, ...], keys: dict[str, int], body: bytes) -> Variable:
    kind: Kind = "complex" if "complex" in octave_type else "real"

    def table(count: int, indices: int = 0) -> tuple[NDArray[Any], NDArray[Any]]:
        """`count` values, and the `indices` numbers that stand before each."""
        numbers, width = _numbers(body), indices + (2 if kind == "complex" else 1)
        if len(numbers) != count * width:
            raise ValueError(f"an array has {len(numbers)} numbers, where it says {count * width}")
        rows = numbers.reshape(count, width)
        values = rows[:, indices:].copy().view(complex if kind == "complex" else float)
        return rows[:, :indices], values.ravel()

    def sparse() -> Triplets:
        places, values = table(keys["nnz"], indices=2)
        return places[:, 0] - 1, places[:, 1] - 1, values

    def diagonal() -> Triplets:
        values = table(min(shape))[1]
        return np.arange(len(values)), np.arange(len(values)), values

    def dense(part: Slices) -> NDArray[Any]:
        """A matrix is written row by row, and an array with `ndims` down its columns."""
        values = table(math.prod(shape))[1]
        return values.reshape(shape, order="F" if "ndims" in keys else "C")[part]

    if octave_type.endswith("range"):
        return range_variable(*_numbers(body).tolist())
    if "sparse" in octave_type or "diagonal" in octave_type:
        return sparse_variable(shape, kind, sparse if "sparse" in octave_type else diagonal)
    return Variable(shape, kind, dense)


def _numbers(body: bytes) -> NDArray[np.float64]:
    plain = re.sub(rb"[#%].*", b"", body).translate(_SEPARATORS)
    words = re.finditer(rb"\S+", plain)
    return np.fromiter((np.nan if word[0] == b"NA" else float(word[0]) for word in words), float)
