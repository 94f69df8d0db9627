"""A sparse matrix as a variable: only the part that is asked for is made dense."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .variable import Kind, Slices, Variable

Triplets = tuple[NDArray[Any], NDArray[Any], NDArray[Any]]  # rows and columns from 0, and values


def sparse_variable(shape: tuple[int, ...], kind: Kind, load: Callable[[], Triplets]) -> Variable:
    if len(shape) != 2:
        raise ValueError("a sparse matrix does not have two axes")

    def fetch(part: Slices) -> NDArray[Any]:
        *indices, values = load()
        places, inside = [], np.ones(len(values), bool)
        spans = [range(size)[each] for size, each in zip(shape, part, strict=True)]
        for stored, size, span in zip(indices, shape, spans, strict=True):
            if len(stored) != len(values) or not ((stored >= 0) & (stored < size)).all():
                raise ValueError("a sparse matrix has entries outside its shape")
            inside &= (stored >= span.start) & (stored < span.stop)
            places.append(stored.astype(np.int64) - span.start)
        dense = np.zeros([len(span) for span in spans], complex if kind == "complex" else float)
        np.add.at(dense, (places[0][inside], places[1][inside]), values[inside])
        return dense

    return Variable(shape, kind, fetch, sliceable=True)


def from_columns(rows: NDArray[Any], starts: NDArray[Any], values: NDArray[Any]) -> Triplets:
    """From compressed columns: column j has the entries from `starts[j]` up to `starts[j + 1]`."""
    starts = starts.ravel().astype(np.int64)
    counts, total = np.diff(starts), starts[-1]
    if starts[0] != 0 or (counts < 0).any() or total > min(rows.size, values.size):
        raise ValueError("the columns of a sparse matrix do not match its entries")
    return rows.ravel()[:total], np.repeat(np.arange(len(counts)), counts), values.ravel()[:total]
