"""A table of values, and its forms as text, Markdown and CSV."""

import csv
import io
from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from tabulate import tabulate

from . import escaping

Cell = str | float | int | None
BLANK = "-"


def percent(value: float) -> str:
    return f"{round(value, 4) + 0.0:.2%}"  # never -0.00%


def three_digits(value: float) -> str:
    return f"{value:,.0f}" if value >= 999.5 else f"{value:#.3g}".rstrip(".")


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


class Column(NamedTuple):
    title: str
    form: Callable[[float], str] | None = None  # None for text

    def show(self, cell: Cell) -> str:
        if cell is None:
            return BLANK
        return cell if isinstance(cell, str) else (self.form or str)(cell)


def columns(form: Callable[[float], str] | None, *titles: str) -> list[Column]:
    return [Column(title, form) for title in titles]


@dataclass(frozen=True)
class Table:
    name: str  # of its files
    title: str
    note: str
    columns: Sequence[Column]
    rows: Sequence[Sequence[Cell]]
    winners: Collection[int] = ()  # the rows to mark

    def shown(self) -> list[list[str]]:
        """The rows as a person reads them, not yet escaped."""
        return [
            [c.show(cell) for c, cell in zip(self.columns, row, strict=True)] for row in self.rows
        ]

    def text(self) -> str:
        return self._tabulated(escaping.one_line, "simple", "* {}")

    def markdown(self) -> str:
        return self._tabulated(escaping.markdown, "pipe", "**{}**")

    def csv(self) -> str:
        return csv_text([[column.title for column in self.columns], *self.rows])

    def _tabulated(self, escape: Callable[[str], str], style: str, mark: str) -> str:
        header = [escape(column.title) for column in self.columns]
        rows = [[*map(escape, row)] for row in self.shown()]
        for index in self.winners:
            rows[index][0] = mark.format(rows[index][0])
        align = ["right" if column.form else "left" for column in self.columns]
        return str(tabulate(rows, header, style, colalign=align, disable_numparse=True))


def csv_text(rows: Iterable[Sequence[Cell]]) -> str:
    """Numbers in full, and text that a spreadsheet will not run."""
    buffer = io.StringIO()
    csv.writer(buffer).writerows(
        [escaping.spreadsheet(cell) if isinstance(cell, str) else cell for cell in row]
        for row in rows
    )
    return buffer.getvalue()
