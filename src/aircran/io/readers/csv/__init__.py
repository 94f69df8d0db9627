"""A matrix as text, as MATLAB, NumPy, pandas, R and spreadsheets write it.

- `rows`: text into rows of cells.
- `cells`: what one cell is: a number, a missing value or a word.
- `evidence`: whether a line of numbers looks like labels, or like a total.
- `headings` and `columns`: which lines and columns are not part of the matrix.
- `skipping`: the record of those decisions, and the flags that overrule them.
- `parts`: real and imaginary columns, paired by name.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np

from ....arrays import Complexes
from ....errors import InputError
from ...reading import decode, read_bytes
from ...variables.nesting import Struct, struct_of
from ...variables.variable import in_memory
from .cells import is_word, number
from .columns import column_names, find_label_columns
from .evidence import total_kind
from .headings import find_body
from .parts import paired
from .rows import Row, split_rows
from .skipping import Skipped, Skips


@contextmanager
def variables(path: Path, skips: Skips = Skips()) -> Iterator[Struct]:  # noqa: B008
    values, notes = _matrix(decode(read_bytes(path)), skips)
    yield struct_of({"array": in_memory(values if values.imag.any() else values.real, notes)})


def _matrix(text: str, skips: Skips) -> tuple[Complexes, tuple[str, ...]]:
    rows, comments = split_rows(text)
    lines, columns = Skipped("line", skips.lines), Skipped("column", skips.columns)
    headings, body = find_body(rows, lines)
    _require_one_width(body, lines)
    names = column_names(headings, comments, body)
    kept = find_label_columns(body, names, columns)
    row_names = _row_names(body, kept)
    if row_names:  # a dead antenna would have its label, so an empty row is only a gap
        body = [row for row in body if any(row.cells)]
    _require_one_decimal_mark(body, kept)
    values = np.array([_numbers(row, kept, lines, columns) for row in body])

    if kind := total_kind(values):
        lines.doubt(body[-1].line, f"is the {kind} of the lines above it")
    if kind := total_kind(values.T):
        columns.doubt(kept[-1] + 1, f"is the {kind} of the columns before it")
    lines.settle()
    columns.settle()
    notes = [*lines.notes(), *columns.notes(), *_gaps(body, kept)]
    if (pairs := paired(values, [[row[i] for i in kept] for row in names], "column")) is not None:
        values = pairs
        notes.append("columns were paired by name as real and imaginary parts")
    elif (pairs := paired(values.T, row_names, "row")) is not None:
        values = pairs.T
        notes.append("rows were paired by name as real and imaginary parts")
    if values.shape[1] == 1 and skips.columns is None:
        _refuse_a_list_of_links(body, kept[0], columns)
    return values, tuple(notes)


def _require_one_width(body: list[Row], lines: Skipped) -> None:
    first = body[0]
    for row in body:
        if len(row.cells) != len(first.cells):
            raise InputError(
                f"line {row.line} has {len(row.cells)} values but line {first.line} has "
                f"{len(first.cells)}; give every row the same number, or name all the lines that "
                f"are not part of the matrix with {lines.flag}"
            )


def _row_names(body: list[Row], kept: list[int]) -> list[list[str]]:
    """The columns of labels before the matrix."""
    labels = ([row.cells[i] for row in body if any(row.cells)] for i in range(kept[0]))
    return [column for column in labels if all(column)]


def _require_one_decimal_mark(body: list[Row], kept: list[int]) -> None:
    point, comma = (
        next((row.line for row in body if any(mark in row.cells[i] for i in kept)), None)
        for mark in ".,"
    )
    if point and comma:
        raise InputError(
            f"line {point} has a point in a number and line {comma} a comma; use one decimal "
            "mark, and no thousands separators"
        )


def _numbers(row: Row, kept: list[int], lines: Skipped, columns: Skipped) -> list[complex | None]:
    values = [number(row.cells[i]) for i in kept]
    if None in values:
        column = kept[values.index(None)]
        cell = row.cells[column]
        flags = f", or name the labels with {lines.flag} or {columns.flag}" if is_word(cell) else ""
        raise InputError(
            f"line {row.line}, column {column + 1}: {cell[:40]!r} is not a number; write values "
            f"like 1.5e-6 or 1+2i, and NaN for a missing one{flags}"
        )
    return values


def _gaps(body: list[Row], kept: list[int]) -> Iterator[str]:
    """A dead antenna or device and a stray separator look alike, so the first is assumed."""
    line = next((row.line for row in body if not any(row.cells)), None)
    column = next((i + 1 for i in kept if not any(row.cells[i] for row in body)), None)
    for what, place in (("line", line), ("column", column)):
        if place:
            yield (
                f"{what} {place} is empty and was read as missing values (if it is no part of the "
                f"matrix, delete it or name it with --skip-{what}s)"
            )


def _refuse_a_list_of_links(body: list[Row], before: int, columns: Skipped) -> None:
    """Labels that repeat, beside one value in each row, are the antenna and the device."""
    distinct = [len({row.cells[i] for row in body}) for i in range(before)]
    if sum(1 < count < len(body) for count in distinct) > 1:
        raise InputError(
            "lists one link in each row; make it a matrix first, as pandas does with "
            "table.pivot(index='antenna', columns='device').to_csv('H.csv'). If it is the "
            f"channel of one device, give {columns.flag} {columns.listed()}"
        )
