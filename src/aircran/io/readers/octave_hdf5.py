"""Octave's `save -hdf5`: each variable is a group with a `type` and a `value`."""

import math
from functools import partial
from typing import Any

import numpy as np

from ..variables.nesting import Entries, Node, Struct
from ..variables.sparse import from_columns, sparse_variable
from ..variables.variable import MAX_AXES, Variable, in_memory
from .hdf5_items import is_dataset, is_stored, member, members, numbers, reversed_axes
from .octave_types import is_numeric, range_variable, struct_from_cells, unread_type


def struct(group: Any) -> Struct:
    return Struct({name: partial(_node, group, name) for name in members(group)})


def _node(parent: Any, name: str) -> Node:
    group = member(parent, name)
    octave_type = np.asarray(_record(member(group, "type"))).astype(str).item()
    if octave_type == "scalar struct" and "value" not in group:
        return Struct({})
    if not is_numeric(octave_type) and not octave_type.endswith(("string", "struct", "cell")):
        return unread_type(octave_type)
    value = member(group, "value")
    if "OCTAVE_EMPTY_MATRIX" in group.attrs or "OCTAVE_EMPTY_MATRIX" in value.attrs:
        is_text = octave_type.endswith("string")
        return Variable((0, 0), "text", lambda _: "") if is_text else in_memory(np.empty((0, 0)))
    if octave_type == "scalar struct":
        return struct(value)
    if octave_type == "struct":
        return struct_from_cells(
            {key: _cell(member(value[key], "value")) for key in members(value)}
        )
    if octave_type == "cell":
        return _cell(value)
    if octave_type.startswith("sparse"):
        shape = tuple(int(numbers(member(value, key))[0]) for key in ("nr", "nc"))
        stored = [member(value, key) for key in ("ridx", "cidx", "data")]
        kind = reversed_axes(stored[-1]).kind
        return sparse_variable(shape, kind, lambda: from_columns(*map(numbers, stored)))
    if octave_type.endswith("range"):
        return range_variable(*map(float, _record(value)))
    array = reversed_axes(value)
    if octave_type.endswith("string"):
        return Variable(
            array.shape,
            "text",
            lambda _: value[()].T.astype("u1").tobytes().decode(errors="replace"),
        )
    return array


def _cell(value: Any) -> Entries:
    """Entries are called _0, _1 and so on, padded with zeros to the width of their count."""
    shape: tuple[int, ...] = (0, 0)
    if not is_dataset(value):
        shape = tuple(numbers(member(value, "dims"))[:MAX_AXES][::-1].astype(int).tolist())
    width = len(str(math.prod(shape)))
    return Entries(shape, "{}", lambda index: _node(value, f"_{index:0{width}}"))


def _record(dataset: Any) -> Any:
    """The one short text, or the one record of numbers, that a dataset holds."""
    if not (is_dataset(dataset) and is_stored(dataset)) or dataset.shape or dataset.nbytes > 256:
        raise ValueError(f"{dataset.name} is not as Octave writes it")
    return dataset[()]
