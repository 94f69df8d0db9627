"""Which lines are titles, headers, totals and notes, and which are the matrix."""

from ....errors import InputError
from .cells import is_missing, is_word, names_a_total, names_an_axis, number, of_one_series
from .evidence import SAMPLED, Verdict, counts, is_whole, judge, real_values
from .rows import Row
from .skipping import MAX_DOUBTS, Skipped

MAX_HEADINGS = 200
_JUDGED_CELLS = 100


def find_body(rows: list[Row], lines: Skipped) -> tuple[list[Row], list[Row]]:
    """The skipped rows above the matrix, and its own."""
    lines.require_within(rows[-1].line)
    if lines.given is None:
        beginnings = [Row(line, cells[:_JUDGED_CELLS]) for line, cells in rows]
        _find_footer(beginnings, lines)
        _find_headings([row for row in beginnings if row.line not in lines.sure], lines)
    left_out = {*lines.sure, *lines.doubtful} if lines.given is None else lines.given
    body = [row for row in rows if row.line not in left_out]
    width = max((len(row.cells) for row in body if any(row.cells)), default=0)
    body = [row for row in body if any(row.cells) or len(row.cells) == width]
    if not body:
        raise InputError(f"no numbers are left; give {lines.flag} fewer lines")
    return [row for row in rows if row.line in left_out and row.line < body[0].line], body


def _find_footer(rows: list[Row], lines: Skipped) -> None:
    """Totals that say so, and notes. Empty rows among them go with them."""
    filled = [row for row in rows if any(row.cells)][-MAX_HEADINGS:]
    if not filled:
        return
    numeric = [row for row in filled if _has_numbers(row)] or filled
    typical = numeric[(len(numeric) - 1) // 2]
    while filled[-1].line > typical.line:
        if names_a_total(_first(filled[-1])):
            lines.skip(filled.pop().line, "a total")
        elif _is_note(filled[-1], typical):
            lines.skip(filled.pop().line, "a note")
        else:
            break
    for row in rows if lines.sure else ():
        if row.line > filled[-1].line and not any(row.cells):
            lines.skip(row.line, "empty")


def _is_note(row: Row, typical: Row) -> bool:
    """Words that do not fill a row, unless they could be the label of an antenna."""
    if not is_word(row.cells[0]) or of_one_series(row.cells[0], typical.cells[0]):
        return False
    if len(row.cells) != len(typical.cells):
        return not is_word(typical.cells[0]) or not _has_numbers(row)
    return not is_word(typical.cells[0]) and _filled(row) == 1 < len(row.cells)


def _find_headings(rows: list[Row], lines: Skipped) -> None:
    filled, last, named = [row for row in rows if any(row.cells)], 0, False
    for place, row in enumerate(filled[:-1][:MAX_HEADINGS]):
        below = [*filled[place + 1 : place + SAMPLED], filled[-1]]
        verdict = _judge_heading(row, below, named)
        if verdict == Verdict.DATA or len(lines.doubtful) == MAX_DOUBTS:
            break
        if verdict == Verdict.LABELS:
            lines.skip(row.line, "a heading")
        else:
            lines.doubt(row.line, "could be a heading")
        last, named = row.line, named or _filled(row) >= _filled(filled[-1])
    # An empty row under a title is a gap, but one under the header may be a dead antenna.
    if last and not named:
        last = next(row.line for row in filled if row.line > last)
    for row in rows:
        if row.line < last and not any(row.cells):
            lines.skip(row.line, "empty")


def _judge_heading(row: Row, below: list[Row], named: bool) -> Verdict:
    """`named` says that a header stands above this row already."""
    corner, last = row.cells[0], below[-1]
    same_width, words = len(row.cells) == len(last.cells), _words(row)
    labelled = is_word(last.cells[0])
    if of_one_series(corner, last.cells[0]) and (words == 1 or _has_numbers(row)):
        return Verdict.DATA
    if not _has_numbers(row):
        only_a_label = is_word(corner) and all(map(is_missing, row.cells[1:]))
        if only_a_label and labelled and same_width and _has_numbers(below[0]):
            return Verdict.LABELS if names_an_axis(corner) else Verdict.DOUBT
        if words or not same_width:
            return Verdict.LABELS
        holes = all(is_missing(cell) or cell.startswith("#") for cell in row.cells)
        if holes or not _has_numbers(last):  # if no row has numbers, the first gets the blame
            return Verdict.DATA
        return Verdict.DOUBT  # such as 2.4GHz, or dashes for units
    is_setting = not same_width or (not labelled and _filled(row) < _filled(last))
    if is_word(corner) and (is_setting or words > max(_filled(row) / 2, _words(last))):
        return Verdict.LABELS  # such as `carrier,2.4e9` or `Channel of run 7`
    return _judge_numbers(row, below, named)


def _judge_numbers(row: Row, below: list[Row], named: bool) -> Verdict:
    """Numbers are a header if they differ in kind from those below, or if the corner says so."""
    corner, labelled = row.cells[0], is_word(below[-1].cells[0])
    if len(row.cells) > 1 and all(map(is_missing, row.cells[1:])):
        return Verdict.DATA  # a dead antenna, after its number
    start = 0 if corner and number(corner) is not None else 1
    verdict = judge(row.cells[start:], [each.cells[start:] for each in below])
    if not (corner == "" or names_an_axis(corner) or (is_word(corner) and not labelled)):
        return min(verdict, Verdict.DOUBT) if named else verdict
    values = real_values(row.cells[1:])
    if values is None:
        return Verdict.DATA
    if verdict != Verdict.DATA or labelled or names_an_axis(corner) or counts(values):
        return Verdict.LABELS if not named or corner or counts(values) else Verdict.DOUBT
    index = judge([each.cells[0] for each in below[:-1]], [each.cells[1:] for each in below])
    return Verdict.DOUBT if is_whole(values) or index != Verdict.DATA else Verdict.DATA


def _has_numbers(row: Row) -> bool:
    """A lone i beside words is a name, as in `i,q`."""
    names = ("i", "j") if _words(row) else ()
    return any(
        not is_missing(cell) and cell not in names and number(cell) is not None
        for cell in row.cells
    )


def _words(row: Row) -> int:
    return sum(map(is_word, row.cells))


def _filled(row: Row) -> int:
    return sum(map(bool, row.cells))


def _first(row: Row) -> str:
    return next(filter(None, row.cells))
