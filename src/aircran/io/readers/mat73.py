"""MATLAB v7.3, which is HDF5. Cells and struct arrays hold references to their entries."""

from functools import partial
from typing import Any

import numpy as np

from ..libraries import library
from ..variables.nesting import Entries, Node, Struct, struct_array
from ..variables.sparse import Triplets, from_columns, sparse_variable
from ..variables.variable import MAX_AXES, Variable, unread
from .hdf5_items import attribute_text, is_dataset, member, members, numbers, reversed_axes
from .matlab_classes import NUMERIC_CLASSES, unread_class


def top_level(file: Any) -> Struct:
    names = [name for name in members(file) if not name.startswith("#")]  # MATLAB's own groups
    return Struct({name: partial(_field, file, name) for name in names})


def _field(group: Any, name: str) -> Node:
    return _node(group[name])


def _node(item: Any) -> Node:
    matlab_class = attribute_text(item, "MATLAB_class")
    if item.attrs.get("MATLAB_empty"):  # it holds only its shape
        if matlab_class == "char":
            return Variable((0, 0), "text", lambda _: "")
        shape = tuple(numbers(item)[:MAX_AXES].astype(int).tolist())
        return Variable(shape if 0 in shape else (0, 0), "real", lambda _: np.empty((0, 0)))
    if matlab_class not in ("", "struct", "cell", "char", *NUMERIC_CLASSES):
        return unread_class(matlab_class)
    if "MATLAB_sparse" in item.attrs:
        return _sparse(item)
    if not is_dataset(item):
        return _struct(item) if hasattr(item, "keys") else unread("a data type")
    array = reversed_axes(item)
    if _holds_references(item):
        return Entries(array.shape, "{}", partial(_referred, item))
    if matlab_class == "char":
        return Variable(
            array.shape,
            "text",
            lambda _: item[()].T.astype("<u2").tobytes().decode("utf-16-le", "replace"),
        )
    return array


def _struct(group: Any) -> Node:
    """In a struct array each field is an array of references, which unlike a cell has no class."""
    names = members(group)
    first = group[names[0]] if names else None
    if first is None or "MATLAB_class" in first.attrs or not _holds_references(first):
        return Struct({name: partial(_field, group, name) for name in names})
    fields = [group[name] for name in names]
    return struct_array(reversed_axes(first).shape, names, lambda i, f: _referred(fields[f], i))


def _holds_references(item: Any) -> bool:
    return is_dataset(item) and library("h5py").check_ref_dtype(item.dtype) is not None


def _referred(references: Any, index: int) -> Node:
    reversed_axes(references)  # which refuses one that is kept in another file
    return _node(references.file[references[np.unravel_index(index, references.shape)]])


def _sparse(group: Any) -> Variable:
    starts = member(group, "jc")
    shape = (int(np.ravel(group.attrs["MATLAB_sparse"])[0]), reversed_axes(starts).shape[0] - 1)
    has_entries = "data" in members(group)

    def load() -> Triplets:
        rows, values = (
            numbers(member(group, name)) if has_entries else np.empty(0) for name in ("ir", "data")
        )
        return from_columns(rows, numbers(starts), values)

    kind = reversed_axes(group["data"]).kind if has_entries else "real"
    return sparse_variable(shape, kind, load)
