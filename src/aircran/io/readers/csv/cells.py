"""What the text of one cell is."""

import re
from contextlib import suppress

_MISSING = {"", "na", "n/a", "#n/a", "<na>", "null", "none"}
_PLAIN = re.compile(r"[-+]?[0-9][-+.0-9eE]*[ij]?|\([-+.0-9eE]+j\)")
# 1+j2 and j2.5, but not I1, which is a name
_UNIT_FIRST = re.compile(r"(?:(?<=[-+])|^(?=.*[.,*]))[ij] ?\*? ?([\d.,]+(?:e[-+]?\d+)?)(?=\)?$)")
_LETTER = re.compile(r"[\[(\"'_ ]{0,3}([A-Za-z]|[^\x00-\x7f\d])")  # in any script or code page
_DATE = re.compile(r"\d{1,4}([-/.])\d\d?\1\d{1,4}\b|\d\d?:\d\d|\d+ days? |\d\d?[ -][A-Z][a-z]{2}")
_AXIS_NAME = re.compile(
    r"(unnamed: ?\d+|level_\d|(time|date)\w*|t|n|k|no|nr|#|index|idx|id|row|name|label|seq|"
    r"sample|snapshot|frame|packet|run|ant|antenna|element|rx|tx|rrh|ap|bs|device|user|ue|"
    r"f|freq|frequency|subcarrier|distance)s?([ _]?(id|idx|index|no|number))?"
    r"( ?[(\[].*|[ _/]([mun]?s|[kmg]?hz|m))?",
    re.IGNORECASE,
)
_TOTAL = re.compile(
    r"(grand |row |column )?(totals?|sum|mean|average|avg|median|std|min|max|all)\W*", re.IGNORECASE
)
_MAX_NUMBER = 200  # characters


def number(cell: str) -> complex | None:
    """NaN if the value is missing, and None if the cell is not a number."""
    if len(cell) > _MAX_NUMBER or cell in ("I", "J"):  # a spreadsheet's 0+1i is a small i
        return None
    if _PLAIN.fullmatch(cell):  # as nearly all are, and the rest of this is slow
        with suppress(ValueError):
            return complex(cell.replace("i", "j"))
    text = re.sub(r"\s*([+-])\s*", r"\1", cell.strip("\"' ").lower()).replace("+-", "-")
    if text in _MISSING:
        return complex("nan")
    text = _UNIT_FIRST.sub(r"\1j", text)
    text = re.sub(r"\s*\*?((?<=\d)im|i|j)(\s*\))?$", r"j\2", text).replace(",", ".")
    if "_" in text or ("(" in text and "j" not in text):  # to a spreadsheet, (3.5) is negative
        return None
    try:
        return complex(re.sub(r"(?<=[\d.])d(?=[-+\d])", "e", text))  # Fortran's 1.5D-06
    except ValueError:
        return None


def is_missing(cell: str) -> bool:
    return cell.lower() in _MISSING


def is_word(cell: str) -> bool:
    """A name, a unit or a date; not a number, nor a mistyped one such as 1.5x or #VALUE!."""
    return bool(_LETTER.match(cell) or _DATE.match(cell)) and number(cell) is None


def is_spelled_complex(cell: str) -> bool:
    text = cell.lower().replace(" ", "").rstrip(")")
    return text.endswith(("i", "j", "im")) or _UNIT_FIRST.search(text) is not None


def names_an_axis(cell: str) -> bool:
    """Such as `time (s)` or `antenna_id`, but not `antenna 3`."""
    return _AXIS_NAME.fullmatch(cell) is not None


def names_a_total(cell: str) -> bool:
    return _TOTAL.fullmatch(cell) is not None


def of_one_series(first: str, second: str) -> bool:
    """Such as A1 and A2: the same words, with other numbers."""
    return is_word(first) and re.sub(r"\d+", "0", first) == re.sub(r"\d+", "0", second)
