"""Structs and cells. What they hold is opened only when it is asked for."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Literal

from .variable import MAX_AXES, Variable

MAX_DEPTH = 32


@dataclass(frozen=True)
class Struct:
    """Things by name: a struct, or the top level of a file."""

    fields: Mapping[str, Callable[[], "Node"]]


@dataclass(frozen=True)
class Entries:
    """Things by number: a cell, indexed with {}, or an array of structs, indexed with ().

    `entry` counts from 0, down the columns as MATLAB does.
    """

    shape: tuple[int, ...]
    brackets: Literal["{}", "()"]
    entry: Callable[[int], "Node"]

    def __post_init__(self) -> None:
        if not 0 < len(self.shape) <= MAX_AXES or min(self.shape) < 0 or self.count > 2**48:
            raise ValueError("a cell or struct has an impossible shape")

    @property
    def count(self) -> int:
        return math.prod(self.shape)

    def index_text(self, index: object) -> str:
        return f"{self.brackets[0]}{index}{self.brackets[1]}"


Node = Variable | Struct | Entries


def struct_of(nodes: Mapping[str, Node]) -> Struct:
    """A struct of things that are open already."""
    return Struct({name: partial(nodes.__getitem__, name) for name in nodes})


def struct_array(
    shape: tuple[int, ...], names: list[str], field: Callable[[int, int], Node]
) -> Node:
    """`field(i, f)` opens field number f of struct number i. An array of one is a plain struct."""

    def entry(index: int) -> Struct:
        return Struct({name: partial(field, index, place) for place, name in enumerate(names)})

    return entry(0) if math.prod(shape) == 1 else Entries(shape, "()", entry)
