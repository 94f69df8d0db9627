"""Octave's types, as both of its formats name and store them."""

import math
import re
from collections.abc import Mapping

import numpy as np

from ..variables.nesting import Entries, Node, struct_array
from ..variables.variable import Variable, unread

_NUMERIC = re.compile(
    r"(sparse |float )?(complex )?(diagonal )?(u?int\d+ |null_)?(scalar|matrix)|(double_)?range"
)


def is_numeric(octave_type: str) -> bool:
    return _NUMERIC.fullmatch(octave_type) is not None


def unread_type(octave_type: str) -> Variable:
    holds_no_channel = re.search("bool|function|permutation|index", octave_type)
    return unread(f"an Octave {octave_type[:60]}", "other" if holds_no_channel else "object")


def range_variable(base: float, limit: float, step: float) -> Variable:
    """base:step:limit, which is stored unexpanded. With a step of 0, `limit` is the count."""
    steps = (limit - base) / step if step else limit - 1
    if not abs(steps) < 2**53:
        return unread("an endless range")
    count = max(math.floor(steps * (1 + 1e-15)) + 1, 0)
    return Variable((1, count), "real", lambda part: (base + step * np.arange(count))[None][part])


def struct_from_cells(fields: Mapping[str, Node]) -> Node:
    """A struct array, which is stored as a cell for each field."""
    cells = [cell for cell in fields.values() if isinstance(cell, Entries)]
    if len(cells) < len(fields) or len({cell.shape for cell in cells}) > 1:
        raise ValueError("the fields of a struct array do not match")
    shape = cells[0].shape if cells else (1, 1)
    return struct_array(shape, [*fields], lambda index, field: cells[field].entry(index))
