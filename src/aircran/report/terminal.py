"""A report on one screen. The page has the rest."""

import textwrap
from collections.abc import Iterable, Sequence
from dataclasses import replace

from ..markup import one_line
from ..markup.table import Table
from .alerts import Alert
from .answers import Reply

WIDTH, HEIGHT = 100, 42
MAX_CONTRADICTIONS, MAX_ROWS = 3, 12
MAX_NAME = 23  # characters in a cell
COLUMNS = {  # of the tables that are printed, as far as there is room
    "ranking": ("rank", "method", "coverage", "mean MSE", "above first", "wins", "ties", "losses"),
    "gaps": ("instance", "standing", "paper MSE", "best", "bound", "excess"),
    "back-ends": ("rank", "method", "step ms", "solver ms", "modelling ms", "step multiple"),
}


def screen(
    contradictions: Sequence[str],
    alerts: Iterable[Alert],
    replies: Iterable[Reply],
    notes: Iterable[str],
    tables: Iterable[Table],
) -> str:
    parts = [*map(_filled, contradictions[:MAX_CONTRADICTIONS])]
    if (more := len(contradictions) - MAX_CONTRADICTIONS) > 0:
        parts.append(f"And {more:,} more false bounds.")
    parts += [f"{_filled(a.text)}\n    {one_line(a.command)}".rstrip() for a in alerts]
    for question, headline, detail in replies:
        parts.append(f"{_filled(question)}\n{_filled(f'{headline} {detail}', '  ')}")
    printed = {table.name: _narrowed(table) for table in tables if table.name in COLUMNS}
    parts += [printed.pop("ranking")] if "ranking" in printed else []
    parts.append("\n".join(_filled(note, "- ") for note in notes))
    for table in printed.values():
        if "\n\n".join([*parts, table]).count("\n") < HEIGHT:
            parts.append(table)
    return "\n\n".join(filter(None, parts))


def _filled(text: str, lead: str = "") -> str:
    wrapper = textwrap.TextWrapper(WIDTH, lead, " " * len(lead), break_on_hyphens=False)
    return wrapper.fill(one_line(text))


def _narrowed(table: Table) -> str:
    kept = [i for i, column in enumerate(table.columns) if column.title in COLUMNS[table.name]]
    rows = [[_shortened(row[i]) for i in kept] for row in table.shown()[:MAX_ROWS]]
    winners = [index for index in table.winners if index < MAX_ROWS]
    narrow = replace(table, columns=[table.columns[i] for i in kept], rows=rows, winners=winners)
    more = len(table.rows) - MAX_ROWS
    return f"{table.title}\n{narrow.text()}" + f"\nand {more:,} more" * (more > 0)


def _shortened(cell: str) -> str:
    """In the middle, since a path differs at its start and options at their end."""
    half = (MAX_NAME - 3) // 2
    return cell if len(cell) <= MAX_NAME else f"{cell[:half]}...{cell[-half:]}"
