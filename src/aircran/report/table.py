"""A table of values, and its forms as text, Markdown, LaTeX and CSV."""

import csv
import io
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from tabulate import tabulate

from .. import markup

Cell = str | float | int | None


def percent(value: float) -> str:
    return f"{round(value, 4) + 0.0:.2%}"  # never -0.00%


def three_digits(value: float) -> str:
    return f"{value:,.0f}" if value >= 1000 else f"{value:.3g}"


class Column(NamedTuple):
    title: str
    form: Callable[[float], str] | None = None  # None for text

    def show(self, cell: Cell) -> str:
        if cell is None:
            return "-"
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

    def text(self) -> str:
        return self._tabulated(markup.one_line, "simple")

    def markdown(self) -> str:
        return self._tabulated(markup.markdown, "pipe")

    def latex(self) -> str:
        """A tabular for the booktabs package."""
        header, *rows = (" & ".join(row) + r" \\" for row in self._shown(markup.latex))
        align = "".join("r" if column.form else "l" for column in self.columns)
        begin = [rf"\begin{{tabular}}{{{align}}}", r"\toprule", header, r"\midrule"]
        return "\n".join([*begin, *rows, r"\bottomrule", r"\end{tabular}", ""])

    def csv(self) -> str:
        return csv_text([[column.title for column in self.columns], *self.rows])

    def _shown(self, escape: Callable[[str], str]) -> list[list[str]]:
        body = (
            [c.show(cell) for c, cell in zip(self.columns, row, strict=True)] for row in self.rows
        )
        return [[*map(escape, row)] for row in ([c.title for c in self.columns], *body)]

    def _tabulated(self, escape: Callable[[str], str], style: str) -> str:
        header, *rows = self._shown(escape)
        align = ["right" if column.form else "left" for column in self.columns]
        return str(tabulate(rows, header, style, colalign=align, disable_numparse=True))


def csv_text(rows: Iterable[Sequence[Cell]]) -> str:
    """Numbers in full, and text that a spreadsheet will not run."""
    buffer = io.StringIO()
    csv.writer(buffer).writerows(
        [markup.spreadsheet(cell) if isinstance(cell, str) else cell for cell in row]
        for row in rows
    )
    return buffer.getvalue()
