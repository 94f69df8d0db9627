"""Telling real and imaginary parts by their names, be they columns, fields, variables or files."""

import re
from collections import defaultdict, deque
from collections.abc import Iterator, Sequence

_SPELLINGS = (
    ("real", "imaginary"),
    ("real", "imag"),
    ("re", "im"),
    ("in-phase", "quadrature"),
    ("inphase", "quadrature"),
    ("in_phase", "quadrature"),
    ("i", "q"),
    ("r", "i"),
)

Pair = tuple[int, int]  # the places of a real part and of its imaginary part


def pairings(names: Sequence[str]) -> Iterator[list[Pair]]:
    """For each spelling, the names that differ only in its two words. Equal ones pair in order."""
    names = [name.lower() for name in names]
    for real, imaginary in _SPELLINGS:
        waiting: dict[str, deque[int]] = defaultdict(deque)
        for place, name in enumerate(names):
            waiting[name].append(place)
        pairs = []
        for place, name in enumerate(names):
            for found in re.finditer(real, name):
                if partners := waiting.get(name[: found.start()] + imaginary + name[found.end() :]):
                    pairs.append((place, partners.popleft()))
                    break
        yield pairs


def all_paired(names: Sequence[str]) -> list[Pair]:
    """The pairs, if one spelling pairs every name; otherwise none."""
    for pairs in pairings(names):
        if sorted(place for pair in pairs for place in pair) == [*range(len(names))]:
            return pairs
    return []
