"""A matrix in CSV, as MATLAB, NumPy, pandas and spreadsheets write it."""

import csv
import re
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ...arrays import Complexes, complex_from
from ...errors import InputError
from ..reading import decode, read_bytes
from .variable import MAX_VALUES, Variable

_MISSING = {"", "na", "n/a", "#n/a", "null", "none"}
_COMMENT = re.compile(r'\s*(#(?!N/A|[A-Z/0]+[!?])|%|"?sep=)')  # #VALUE! is a cell, not one
_REAL = re.compile(r"(?<![a-z])(re|real)(?![a-z])", re.IGNORECASE)
_IMAG = re.compile(r"(?<![a-z])(im|imag|imaginary)(?![a-z])", re.IGNORECASE)
_LOOKALIKES = str.maketrans({"\u2212": "-", "\u2013": "-", "\u00a0": " ", "\u202f": " "})


class Row(NamedTuple):
    line: int
    cells: list[str]


def csv_variable(path: Path) -> Variable:
    text = decode(read_bytes(path)).translate(_LOOKALIKES)
    if "\0" in text:
        raise InputError("is neither text nor a .mat, .npy, .npz, HDF5 or NetCDF file; convert it")
    if sum(map(text.count, ",;\t\n")) > 2 * MAX_VALUES:
        raise InputError(f"holds more than the limit of {MAX_VALUES:,} values; save a part of it")
    lines = [
        (number, line)
        for number, line in enumerate(text.splitlines(), 1)
        if line.strip(' \t,;|"') and not _COMMENT.match(line)
    ]
    if not any(re.search(r"\d", line) for _, line in lines):
        raise InputError("holds no numbers; write a row per antenna and a column per device")
    errors = []
    for delimiter in _delimiters(lines[len(lines) // 2][1] + lines[-1][1]):
        try:
            values, notes = _matrix([Row(n, _split(line, delimiter)) for n, line in lines])
        except InputError as error:
            errors.append(error)
        else:
            array = values if values.imag.any() else values.real
            kind = "complex" if values.imag.any() else "real"
            return Variable("array", array.shape, kind, array.__getitem__, notes=tuple(notes))  # type: ignore[arg-type]
    raise errors[0]


def _delimiters(sample: str) -> list[str]:
    """Beside a semicolon or a tab, a comma is a decimal mark; beside spaces it may be either."""
    for delimiter in ";\t|":
        if delimiter in sample.strip():
            return [delimiter]
    if "," not in sample:
        return [" "]
    return [",", " "] if re.search(r"[\dij)] +[-(\d]", sample) else [","]


def _split(line: str, delimiter: str) -> list[str]:
    if delimiter == " ":
        return re.sub(r"\s+([+-])\s+", r"\1", line).split()
    try:
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    except csv.Error as error:
        raise InputError(f"is not CSV: {error}") from None
    return [cell.strip() for cell in cells]


def _number(cell: str) -> complex | None:
    text = re.sub(r"\s*([+-])\s*", r"\1", cell.strip("\"' ").lower()).replace("+-", "-")
    if text in _MISSING:
        return complex("nan")
    text = re.sub(r"\s*\*?[ij](\s*\))?$", r"j\1", text).replace(",", ".")
    if "_" in text or ("(" in text and "j" not in text):  # to a spreadsheet, (3.5) is negative
        return None
    try:
        return complex(text)
    except ValueError:
        return None


def _matrix(rows: list[Row]) -> tuple[Complexes, list[str]]:
    """The numbers, and a note of each row or column that was taken for labels."""
    notes, header = [], list[str]()
    while len(rows) > 1 and _is_heading(rows[0].cells, rows[-1].cells):
        notes.append(f"line {rows[0].line} was read as a heading")
        header, rows = rows[0].cells, rows[1:]
    named = max((i + 1 for i, name in enumerate(header) if name), default=1)
    while all(len(row.cells) > named and not row.cells[-1] for row in rows):
        rows = [Row(line, cells[:-1]) for line, cells in rows]
    skipped = 0
    while all(len(row.cells) > skipped + 1 for row in rows) and _are_labels(rows, skipped):
        skipped += 1
        notes.append(f"column {skipped} was read as labels")
    _require_one_decimal_mark(rows, skipped)
    values = np.array([_numbers(row, rows[0], skipped) for row in rows])
    names = [name for name in header if name][-values.shape[1] :]
    if len(names) > 1 and any(map(_REAL.search, names)) and any(map(_IMAG.search, names)):
        values = _paired(values, names)
        notes.append("columns were paired as real and imaginary parts")
    return values, notes


def _is_heading(cells: list[str], last: list[str]) -> bool:
    """A row of words, a title of another width, or the column numbers that pandas writes."""
    filled = [cell for cell in cells if cell]
    words = [_number(cell) is None and not cell.startswith("#") for cell in filled]
    narrower = len(filled) < len([cell for cell in last if cell]) and _number(last[0]) is not None
    counting = _counts(filled) and not all(cell.lstrip("-").isdigit() for cell in last if cell)
    return all(words) or (words[0] and narrower) or counting


def _are_labels(rows: list[Row], column: int) -> bool:
    cells = [row.cells[column] for row in rows]
    others = (cell for row in rows for cell in row.cells[column + 1 :])
    if _counts(cells):
        return not all(cell.lstrip("-").isdigit() for cell in others)
    return not any(cells) or (
        len(rows) > 1 and all(c[:1].isalpha() and _number(c) is None for c in cells)
    )


def _counts(cells: list[str]) -> bool:
    """0, 1, 2, ... or 1, 2, 3, ..."""
    return len(cells) > 1 and any(
        cells == [str(i + first) for i in range(len(cells))] for first in (0, 1)
    )


def _require_one_decimal_mark(rows: list[Row], skipped: int) -> None:
    point, comma = (
        next((row.line for row in rows if any(mark in c for c in row.cells[skipped:])), None)
        for mark in ".,"
    )
    if point and comma:
        raise InputError(
            f"line {point} has a point in a number and line {comma} a comma; use one decimal "
            "mark, and no thousands separators"
        )


def _numbers(row: Row, first: Row, skipped: int) -> list[complex | None]:
    if len(row.cells) != len(first.cells):
        raise InputError(
            f"line {row.line} has {len(row.cells)} values but line {first.line} has "
            f"{len(first.cells)}; give every row the same number, and nothing below the matrix"
        )
    values = [_number(cell) for cell in row.cells[skipped:]]
    if None in values:
        column = values.index(None) + skipped
        raise InputError(
            f"line {row.line}, column {column + 1}: {row.cells[column][:40]!r} is not a number; "
            "write values like 1.5e-6 or 1+2i"
        )
    return values


def _paired(values: Complexes, names: list[str]) -> Complexes:
    real, imag = ([i for i, name in enumerate(names) if p.search(name)] for p in (_REAL, _IMAG))
    if sorted(real + imag) != [*range(values.shape[1])] or len(real) != len(imag):
        raise InputError(
            "its header names real and imaginary parts among other columns; write a matrix, with "
            "one complex column, or one real and one imaginary, for each device"
        )
    return complex_from(values[:, real].real, values[:, imag].real)
