"""Real and imaginary parts in columns of their own, paired by name and never by position."""

import re
from itertools import accumulate

from ....arrays import Complexes, complex_from
from ....errors import InputError
from ...variables.parts import all_paired

_MAX_NAME = 200


def _word(spellings: str) -> re.Pattern[str]:
    """One of the spellings, set off from other letters or by its capital, as in hRe and ImH."""
    return re.compile(rf"(?:(?<![A-Za-z])|(?<=[a-z])(?=[A-Z]))(?i:{spellings})(?![a-z])")


_REAL, _IMAGINARY = _word("re|real|realteil|i|in.?phase"), _word(r"im|imag\w*|q|quadrature")
_SIZE, _ANGLE = _word("abs|mag|magnitude|amp|amplitude|gain|db"), _word("phase|angle|ang|arg|deg")


def names_a_part(name: str) -> bool:
    return any(each.search(name) for each in (_REAL, _IMAGINARY, _SIZE, _ANGLE))


def paired(values: Complexes, names: list[list[str]], what: str) -> Complexes | None:
    """A complex column for each pair, in the order of the real ones; None if no parts are named.

    `names` has a row for each row of the header. A name that spans columns is in the first.
    """
    whole = _joined(names)
    for start in range(len(names)) if not values.imag.any() else ():
        keys = [name.lower() for name in _joined(names[start:])]
        if start and len({*keys}) < len(keys):
            break  # upper rows may be titles, but not if only they tell the columns apart
        if pairs := all_paired(keys):
            first, second = map(list, zip(*pairs, strict=True))
            return complex_from(values[:, first].real, values[:, second].real)
    if _has_both(whole, _REAL, _IMAGINARY):
        raise InputError(
            f"its {what}s are named as real and imaginary parts, but not all of them pair up; give "
            f"each pair real numbers and one name, as in re_1,im_1, and leave out any other {what} "
            f"with --skip-{'columns' if what == 'column' else 'lines'}"
        )
    if _has_both(whole, _SIZE, _ANGLE):
        raise InputError(
            f"its {what}s are named as magnitudes and phases; save the complex gains instead, "
            "which are magnitude * exp(1j * phase) for amplitudes and radians"
        )
    return None


def _joined(names: list[list[str]]) -> list[str]:
    spread = [[*accumulate(row, _or_the_one_before)] for row in names]
    return [" ".join(each)[:_MAX_NAME] for each in zip(*spread, strict=True)]


def _or_the_one_before(before: str, name: str) -> str:
    return name or before


def _has_both(names: list[str], one: re.Pattern[str], other: re.Pattern[str]) -> bool:
    found = {(bool(one.search(name)), bool(other.search(name))) for name in names}
    return (False, True) in found and any(has_one for has_one, _ in found)
