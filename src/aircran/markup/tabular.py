"""A table in LaTeX that fits an IEEE page. It needs the booktabs package and no other.

Text is wrapped, and a table that is still too wide or too long becomes several tabulars, each with
the header and the columns that name a row. Sizes are estimates, in points, for Times at 8 pt.
"""

import re
import textwrap
from collections.abc import Iterator
from typing import NamedTuple

from .escaping import latex, one_line
from .table import BLANK, Column, Table

COLUMN_WIDTH, PAGE_WIDTH = 252, 516
PAGE_LINES = 60
NAMING_COLUMNS = 2
FLOATS_AT_ONCE = 10  # LaTeX can hold only so many
PADDING = 3  # on each side of a cell
TEXT_LETTERS, MAX_TEXT_LINES = 36, 12  # a text cell's line, and the lines that it may have
TITLE_LETTERS = 7  # a title's line, where the cells below it are shorter


class _Set(NamedTuple):
    """A column as LaTeX."""

    align: str
    title: str
    cells: list[str]
    lines: list[int]  # of each cell
    width: float


class _Block(NamedTuple):
    source: str
    width: float

    @property
    def environment(self) -> str:
        return "table" if self.width <= COLUMN_WIDTH else "table*"


def tabulars(table: Table) -> str:
    """To be input inside a float of the reader's own."""
    blocks = [*_blocks(table)]
    advice = f"% For a {max(blocks, key=lambda block: block.width).environment} environment"
    if len(blocks) > 1:
        advice += "; all.tex gives each of these tabulars a float of its own"
    return f"{advice}.\n" + "\\par\\medskip\n".join(block.source for block in blocks)


def floats(table: Table) -> str:
    """Each tabular in a float as wide as it needs, with a caption."""
    return "".join(
        f"\\begin{{{block.environment}}}\n\\centering\n"
        f"\\caption{{{latex(table.title)}{' (continued)' if index else ''}}}\n"
        f"{block.source}\\end{{{block.environment}}}\n"
        + ("\n" if (index + 1) % FLOATS_AT_ONCE else "\\clearpage\n")
        for index, block in enumerate(_blocks(table))
    )


def _blocks(table: Table) -> Iterator[_Block]:
    shown = table.shown()
    every = [_set(column, [row[i] for row in shown]) for i, column in enumerate(table.columns)]
    for part in _side_by_side(every[:NAMING_COLUMNS], every[NAMING_COLUMNS:]):
        for rows in _pages([max(lines) for lines in zip(*(c.lines for c in part), strict=True)]):
            source = [
                rf"{{\footnotesize\setlength{{\tabcolsep}}{{{PADDING}pt}}%",
                rf"\begin{{tabular}}{{{''.join(column.align for column in part)}}}",
                r"\toprule",
                " & ".join(column.title for column in part) + r" \\",
                r"\midrule",
                *(_row(part, row, row in table.winners) for row in rows),
                r"\bottomrule",
                "\\end{tabular}}\n",
            ]
            yield _Block("\n".join(source), sum(column.width for column in part))


def _row(part: list[_Set], row: int, is_winner: bool) -> str:
    """A winner's text is bold. Its numbers are not, which would push them out of line."""
    cells = (
        rf"\textbf{{{c.cells[row]}}}" if is_winner and c.align == "l" else c.cells[row]
        for c in part
    )
    return " & ".join(cells) + r" \\"


def _side_by_side(naming: list[_Set], others: list[_Set]) -> Iterator[list[_Set]]:
    part = [*naming]
    for column in others:
        if len(part) > len(naming) and sum(c.width for c in (*part, column)) > PAGE_WIDTH:
            yield part
            part = [*naming]
        part.append(column)
    yield part


def _pages(lines: list[int]) -> Iterator[range]:
    first = 0
    for row in range(len(lines)):
        if sum(lines[first : row + 1]) > PAGE_LINES:
            yield range(first, row)
            first = row
    yield range(first, len(lines))


def _set(column: Column, texts: list[str]) -> _Set:
    align = "r" if column.form else "l"
    if column.form:
        cells, width = _on_the_point(texts)
        heights = [1] * len(texts)
    else:
        wrapped = [_wrapped(text, TEXT_LETTERS) for text in texts]
        cells, heights = [_stacked(lines, "t", align) for lines in wrapped], [*map(len, wrapped)]
        width = max((_width(line) for lines in wrapped for line in lines), default=0)
    longest_word = min(max(map(len, re.split("[ -]", column.title))) + 1, TEXT_LETTERS // 2)
    title = _wrapped(column.title, max(TITLE_LETTERS, longest_word, int(width / 4)))
    width = max(width, *map(_width, title)) + 2 * PADDING
    return _Set(align, _stacked(title, "b", align), cells, heights, width)


def _wrapped(text: str, letters: int) -> list[str]:
    return textwrap.wrap(one_line(text), letters, max_lines=MAX_TEXT_LINES) or [""]


def _stacked(lines: list[str], anchor: str, align: str) -> str:
    body = r"\\".join(map(latex, lines))
    if len(lines) == 1:
        return body
    return rf"\begin{{tabular}}[{anchor}]{{@{{}}{align}@{{}}}}{body}\end{{tabular}}"


def _on_the_point(numbers: list[str]) -> tuple[list[str], float]:
    """Numbers padded on the right so that their decimal points line up, and their width."""
    parts = [re.split(r"(?=[.e%])|$", number, maxsplit=1) for number in numbers]
    tail_width = max((_width(tail) for _, tail in parts), default=0)
    longest = max((tail for _, tail in parts), key=_width, default="")
    cells = []
    for number, (whole, tail) in zip(numbers, parts, strict=True):
        if number == BLANK:
            cells.append("--")
        elif _width(tail) == tail_width:
            cells.append(_signed(number))
        else:
            cells.append(rf"{_signed(whole)}\rlap{{{_signed(tail)}}}\phantom{{{_signed(longest)}}}")
    return cells, tail_width + max((_width(whole) for whole, _ in parts), default=0)


def _signed(number: str) -> str:
    return latex(number).replace("-", "$-$")


def _width(text: str) -> float:
    """On the generous side."""

    def of(letter: str) -> float:
        if letter in " .,:;'()[]/fijlrtI":
            return 2.7
        return 4.1 if letter.isascii() and re.match(r"(?![mw])[a-z\d_-]", letter) else 7.0

    return sum(map(of, text))
