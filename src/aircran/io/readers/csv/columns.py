"""What the columns are called, and which of them are labels, times or totals."""

import re

from ....errors import InputError
from .cells import (
    is_missing,
    is_spelled_complex,
    is_word,
    names_a_total,
    names_an_axis,
    of_one_series,
)
from .evidence import SAMPLED, Cells, Verdict, is_whole, judge, real_values, rises
from .parts import names_a_part
from .rows import Row
from .skipping import MAX_DOUBTS, Skipped

_MADE_UP_NAME = re.compile(r"(v|x|var|col|column)[ _]?\d+", re.IGNORECASE)  # it says nothing
_HEADER_ROWS = 4
_SAMPLED_ROWS = 100

Names = list[list[str]]  # a row of the header, with a name for each column, and so on


def column_names(headings: list[Row], comments: list[Row], body: list[Row]) -> Names:
    """The headings that name the columns or, if there are none, the comments that do."""
    width = len(body[0].cells)
    ends_empty = not any(row.cells[-1] for row in body)
    names: Names = []
    for row in headings:
        if cells := _aligned(row, width, ends_empty):
            names.append(cells)
    if names:
        return names[-_HEADER_ROWS:]
    for row in [row for row in comments if row.line < body[0].line][-_HEADER_ROWS:]:
        cells = _aligned(row, width, ends_empty)
        if cells and all(cells[:-1]) and any(names_a_part(c) or names_an_axis(c) for c in cells):
            names.append(cells)
    return names


def _aligned(row: Row, width: int, ends_empty: bool) -> list[str] | None:
    """A name for each column, or None for a title."""
    cells = row.cells
    if len(cells) == 1 < width and len(split := re.split(r"[,;\s]+", cells[0])) == width:
        cells = split if any(map(names_a_part, split)) else cells  # savetxt's header is free text
    filled = [cell for cell in cells if cell]
    if len(filled) < min(2, width - 1) or (width > 1 and len(cells) == 1):
        return None
    if len(cells) == width - 1:  # R leaves out the corner
        return [*cells, ""] if ends_empty else ["", *cells]
    if len(cells) >= width and not any(cells[width:]):
        is_title = len(filled) < width // 2 or (len(filled) == 1 < width and bool(cells[0]))
        return None if is_title or not filled else cells[:width]
    if all(map(names_a_part, filled)):
        raise InputError(
            f"line {row.line} names {len(filled)} real and imaginary parts, but there are {width} "
            "columns; name each one, as in re_1,im_1,re_2,im_2"
        )
    return None


def find_label_columns(body: list[Row], names: Names, columns: Skipped) -> list[int]:
    """The columns that remain, from 0. Labels are looked for at both edges."""
    kept = [*range(len(body[0].cells))]
    columns.require_within(len(kept))
    if columns.given is not None:
        kept = [i for i in kept if i + 1 not in columns.given]
        if not kept:
            raise InputError(f"no numbers are left; give {columns.flag} fewer columns")
        return kept
    table: list[Cells] = [*zip(*(row.cells for row in body if any(row.cells)), strict=True)]
    titles = [[row[i] for row in names] for i in kept]
    for from_left in (True, False):
        order, done = kept if from_left else kept[::-1], 0
        while done < len(order) - 1 and len(columns.doubtful) < MAX_DOUBTS:
            own, others = order[done], [*order[done + 1 : done + SAMPLED], order[-1]]
            verdict, taken_for = _judge_column(
                table[own], [table[i] for i in others], titles[own], titles[others[0]], from_left
            )
            if verdict == Verdict.DATA:
                break
            if verdict == Verdict.LABELS:
                columns.skip(own + 1, taken_for)
            else:
                columns.doubt(own + 1, "could be labels or times")
            done += 1
        kept = sorted(order[done:])
    return kept


def _judge_column(
    cells: Cells, others: list[Cells], names: list[str], next_names: list[str], from_left: bool
) -> tuple[Verdict, str]:
    """With what the column is taken for, if it is not data."""
    unnamed = bool(names) and not any(names)
    if not any(cells):
        return (Verdict.LABELS if unnamed else Verdict.DATA), "empty"
    texts = [cell for cell in cells if not is_missing(cell)]
    if texts and all(map(is_word, texts)) and (len(cells) > 1 or names):
        return Verdict.LABELS, "labels"
    if any(map(names_a_total, names)):
        return Verdict.LABELS, "a total"
    values = real_values(cells)
    if values is None:
        return Verdict.DATA, ""
    if (unnamed and from_left) or (any(map(names_an_axis, names)) and names != next_names):
        fits = is_whole(values) or rises(values) or len(values) == 1
        return (Verdict.LABELS if fits else Verdict.DOUBT), "labels"
    if any(map(names_a_part, names)):
        return Verdict.DATA, ""
    verdict = judge(cells, [each[:_SAMPLED_ROWS] for each in others])
    in_a_series = any(
        of_one_series(name, other) and not _MADE_UP_NAME.fullmatch(name)
        for name, other in zip(names, next_names, strict=True)
    )
    if in_a_series:
        return (Verdict.DOUBT if verdict == Verdict.LABELS else Verdict.DATA), ""
    if from_left:
        return verdict, "labels"
    is_telling = len(cells) > 3 or any(map(is_spelled_complex, others[0]))
    return (min(verdict, Verdict.DOUBT) if is_telling else Verdict.DATA), ""
