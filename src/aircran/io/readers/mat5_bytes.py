"""The bytes of a MATLAB v5 file: a row of elements, each a type, a length and data.

An element may hold further elements, and one at the top level may be compressed.
"""

import os
import struct
import zlib
from collections.abc import Callable, Iterator
from functools import partial
from typing import IO, NamedTuple

from ..variables.variable import MAX_VALUES, TooLargeError

HEADER_BYTES = 128
MAX_UNPACKED = 16 * MAX_VALUES + 2**20  # the largest array, with room for what describes it
ARRAY, _COMPRESSED = 14, 15  # types of elements
_STEP = 2**16


class Source(NamedTuple):
    """Where elements are read from: the file, or what a compressed element unpacks to."""

    order: str  # of the bytes in a number, as NumPy spells it
    read: Callable[[int, int], bytes]  # from a start up to an end
    verify: Callable[[], None]  # raises if a checksum shows damage
    from_octave: bool


class Element(NamedTuple):
    source: Source
    type: int
    start: int  # of its data
    end: int

    def data(self) -> bytes:
        if self.end - self.start > MAX_UNPACKED:
            raise _too_large()
        return self.source.read(self.start, self.end)

    def children(self) -> Iterator["Element"]:
        place = self.start
        while place < self.end:
            child = _element_at(self.source, place)
            child = _measured(child) if self.source.from_octave else child
            if child.end > self.end:
                raise ValueError("an element is longer than what holds it")
            yield child
            place = _after(child, place)


def top_level(file: IO[bytes]) -> Iterator[Element]:
    """An element for each variable, unpacked as far as it is read."""

    def read(start: int, end: int) -> bytes:
        file.seek(start)
        data = file.read(end - start)
        if len(data) < end - start:
            raise ValueError("it ends within a variable")
        return data

    version = read(HEADER_BYTES - 4, HEADER_BYTES)
    order = {b"\0\1IM": "<", b"\1\0MI": ">"}.get(version)
    if order is None:
        raise ValueError("its header is not that of its version")
    plain = Source(order, read, lambda: None, from_octave=b"Octave" in read(0, HEADER_BYTES))
    whole = Element(plain, 0, HEADER_BYTES, file.seek(0, os.SEEK_END))
    unpacker = _Unpacker()
    for element in whole.children():
        if element.type == _COMPRESSED:
            inner = plain._replace(
                read=partial(unpacker.read, element), verify=partial(unpacker.verify, element)
            )
            yield _element_at(inner, 0)
        else:
            yield element


def _element_at(source: Source, place: int) -> Element:
    kind, length = struct.unpack(f"{source.order}II", source.read(place, place + 8))
    if kind >> 16 > 4:
        raise ValueError("an element has an unknown type")
    if kind >> 16:  # up to four bytes of data take the place of the length
        return Element(source, kind & 0xFFFF, place + 4, place + 4 + (kind >> 16))
    return Element(source, kind, place + 8, place + 8 + length)


def _after(element: Element, place: int) -> int:
    """Where the next element begins, if this one began at `place`: all are padded to 8 bytes."""
    return element.end if element.type == _COMPRESSED else element.end + (place - element.end) % 8


def _measured(element: Element) -> Element:
    """With its true end. Octave overstates short text of several rows, and all that holds it."""
    if element.type != ARRAY:
        return element
    place, end = element.start, element.end
    while end - place >= 8:
        stated = _element_at(element.source, place)
        child = _measured(stated)
        place, end = _after(child, place), end - (stated.end - child.end)
    return element._replace(end=place)


class _Unpacker:
    """Keeps the beginning of one compressed element at a time, so that memory stays bounded."""

    def __init__(self) -> None:
        self._element: Element | None = None
        self._pieces: Iterator[bytes] = iter(())
        self._kept = bytearray()
        self._verified: set[int] = set()

    def read(self, element: Element, start: int, end: int) -> bytes:
        if end > MAX_UNPACKED:
            raise _too_large()
        if element is not self._element:
            self._element, self._pieces, self._kept = element, _unpacked(element), bytearray()
        while len(self._kept) < end:
            piece = next(self._pieces, None)
            if piece is None:
                raise ValueError("compressed data ends within a variable")
            self._kept += piece
        return bytes(memoryview(self._kept)[start:end])

    def verify(self, element: Element) -> None:
        """The checksum comes last, so even reading a part needs one pass over the whole."""
        if element.start not in self._verified:
            for _ in _unpacked(element):
                pass
            self._verified.add(element.start)


def _unpacked(element: Element) -> Iterator[bytes]:
    stream, total = zlib.decompressobj(), 0
    for start in range(element.start, element.end, _STEP):
        packed = element.source.read(start, min(start + _STEP, element.end))
        while not stream.eof and (piece := stream.decompress(packed, _STEP)):
            packed, total = stream.unconsumed_tail, total + len(piece)
            if total > 2**32 + 8:
                raise ValueError("compressed data is longer than a variable can be")
            yield piece
    if not stream.eof:
        raise ValueError("compressed data ends before its checksum")


def _too_large() -> TooLargeError:
    return TooLargeError(
        f"reading this would unpack more than the limit of {MAX_UNPACKED >> 20} MB; save the "
        "channel alone, or with -v7.3, of which only the chosen part is read"
    )
