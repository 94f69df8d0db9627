"""Text into rows of cells."""

import csv
import re
from collections import Counter
from typing import NamedTuple

from ....errors import InputError
from ...variables.variable import MAX_VALUES
from .cells import number

_COMMENT = re.compile(r'\s*(#(?!N/A|[A-Z/0]+[!?])|%|"?sep=)')  # #VALUE! is a cell, not one
_PAIR = re.compile(r"\( ?([-+.\w]{1,40}) ?, ?([-+.\w]{1,40})(?<![ij]) ?\)")
_BINARY = re.compile(r"[\x00-\x08\x10-\x19]")
# The space in `1.5 -0.5j`, `1.5 -j0.5` or `1.5 0.5j`, between a real and an imaginary number.
_BETWEEN_PARTS = re.compile(
    r"(?<=[\d.n]) (?=[-+]|\d*\.|nan)\+?(?=-?(([\d.,]+(e[-+]?\d+)?|nan)[ij]\b|[ij]\*?[\d.]))",
    re.IGNORECASE,
)
_LOOKALIKES = str.maketrans({"\u2212": "-", "\u2013": "-", "\u00a0": " ", "\u202f": " "})
_SAMPLED_LINES = 9


class Row(NamedTuple):
    line: int  # from 1, as an editor counts
    cells: list[str]


def split_rows(text: str) -> tuple[list[Row], list[Row]]:
    """The rows, and apart from them the comments, since NumPy writes its header as one."""
    if _BINARY.search(text):
        raise InputError(
            "is a binary file of an unknown kind; load it in Python, and give the matrix to "
            "aircran.from_channel"
        )
    text = re.sub(r"(?<=\S)  +", " ", text.translate(_LOOKALIKES).rstrip("\x1a"))
    if sum(map(text.count, ",;|\t\n ")) > 2 * MAX_VALUES:
        raise InputError(f"holds more than the limit of {MAX_VALUES:,} values; save a part of it")
    lines, comments = {}, {}
    for ending in ("\r\r\n", "\r\n", "\r"):  # Python's csv module can write the first on Windows
        text = text.replace(ending, "\n")
    for place, line in enumerate(_PAIR.sub(_as_complex, text).split("\n"), 1):
        if _COMMENT.match(line):
            comments[place] = line.lstrip("#% \t")
        else:
            lines[place] = line
    lines = _with_parts_joined(lines)
    numeric = [line for line in lines.values() if re.search(r"\d", line)]
    if not numeric:
        raise InputError("holds no numbers; write a row per antenna and a column per device")
    declared = re.match(r'"?sep=([,;\t|])', text)
    sample = numeric[:: -(len(numeric) // _SAMPLED_LINES + 1)]
    delimiter = declared[1] if declared else _commonest(sample)
    rows = [
        Row(place, split_cells(line, delimiter))
        for place, line in lines.items()
        if line.strip() or delimiter in line  # pandas writes a dead antenna as bare separators
    ]
    if delimiter == ",":
        _refuse_split_decimals(rows)
    return rows, [Row(place, split_cells(line, delimiter)) for place, line in comments.items()]


def split_cells(line: str, delimiter: str) -> list[str]:
    if delimiter == " " and not line.strip():
        return [""] * (len(line) + 1)
    if delimiter == " ":
        line = " ".join(line.split()).replace(" + ", "+").replace(" - ", "-")
    try:
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    except csv.Error as error:
        raise InputError(f"is not CSV: {error}") from None
    return [cell.strip() for cell in cells]


def _with_parts_joined(lines: dict[int, str]) -> dict[int, str]:
    """`1 -2j` is one number, unless rows come out more even if it is two, as in a DFT matrix."""

    def alike(texts: dict[int, str]) -> int:
        widths = Counter(len(split_cells(text, " ")) for text in texts.values() if text.strip())
        return max(widths.values())

    joined = {place: _BETWEEN_PARTS.sub("+", line) for place, line in lines.items()}
    return lines if joined == lines or alike(joined) < alike(lines) else joined


def _as_complex(pair: re.Match[str]) -> str:
    """C++ and Fortran write 1+2i as (1,2)."""
    joined = f"({pair[1]}+{pair[2].removeprefix('+')}j)"
    return pair[0] if number(joined) is None else joined


def _commonest(lines: list[str]) -> str:
    """A line with no separator at all, such as a title, has no say."""
    votes = Counter(filter(None, map(_delimiter, lines)))
    return max(votes, key=lambda each: (votes[each], each != " "), default=" ")


def _delimiter(line: str) -> str | None:
    """Beside a semicolon or a tab, a comma is a decimal mark; beside spaces it may be either."""
    for delimiter in ";\t|":
        if delimiter in line:
            return delimiter
    words = split_cells(line, " ")
    spaced = sum(number(word) is not None and word == word.strip(",") for word in words) > 1
    return " " if spaced else "," if "," in line else None


def _refuse_split_decimals(rows: list[Row]) -> None:
    """1,05 in a file of one column is not the two numbers 1 and 05."""
    if all(len(row.cells) <= 2 and "." not in "".join(row.cells) for row in rows):
        for row in rows:
            if row.cells[1:] and re.match(r"0\d", row.cells[1]):
                raise InputError(
                    f"line {row.line} seems to have a decimal comma, in a file with no other "
                    "separator; write decimal points, or `sep=;` as the first line"
                )
