"""Whether a row or a column of numbers is something other than gains."""

from collections.abc import Sequence
from enum import IntEnum

import numpy as np

from ....arrays import Complexes, Floats
from .cells import is_spelled_complex, number

SAMPLED = 20  # of the other rows or columns
_UNLIKELY_RUN = 7  # so many random numbers are in rising order once in 5040 times

Cells = Sequence[str]


class Verdict(IntEnum):
    DATA = 0
    DOUBT = 1
    LABELS = 2


def judge(cells: Cells, others: Sequence[Cells]) -> Verdict:
    """Compare a row or column at the edge with some of the others, the farthest one last."""
    own = real_values(cells)
    rest = [cell for line in others for cell in line if _finite([cell]).any()]
    if own is None or not rest or (len(own) > 1 and not own.any()):  # zeros are a dead link
        return Verdict.DATA
    rest_values, plain = _finite(rest), not any(map(is_spelled_complex, cells))
    if plain and _mostly([is_spelled_complex(cell) for cell in rest]):
        if len(own) == 1:  # Python, which brackets complex numbers, never writes a bare real one
            sure = is_whole(own) and _mostly([cell.startswith("(") for cell in rest])
        else:
            sure = _are_ids(own) or _is_evenly_spaced(own)
        return Verdict.LABELS if sure else Verdict.DOUBT
    if is_whole(own) and _mostly(rest_values != rest_values.round()):
        if plain:
            return Verdict.LABELS if len(own) > 2 and counts(own) else Verdict.DOUBT
        return Verdict.DOUBT if len(own) > 1 and _are_ids(own) else Verdict.DATA
    farthest = real_values(others[-1])
    if _is_ordered(own) and (farthest is None or not _is_ordered(farthest)):
        return Verdict.DOUBT
    dwarfs_the_rest = own.min() / 1000 > np.abs(rest_values).max()  # as a clock's readings do
    return Verdict.DOUBT if rises(own) and dwarfs_the_rest else Verdict.DATA


def total_kind(values: Complexes) -> str | None:
    """`sum` or `mean`, if the last row is that of the others, to the digits of a report."""
    last, above = values[-1], np.nan_to_num(values[:-1], posinf=0, neginf=0)
    live = np.isfinite(last) & (last != 0)
    if len(above) < 2 or not live.any():
        return None
    last, above = last[live], above[:, live]
    tolerance = (1e-2 if len(last) > 2 else 1e-5) * np.abs(last)

    def equals_last(row: Complexes) -> bool:
        return bool(np.mean(np.abs(row - last) <= tolerance) > 0.75)

    with np.errstate(all="ignore"):
        if any(map(equals_last, above[:SAMPLED])):  # twins, or a nearly constant channel
            return None
        totals = {"sum": above.sum(axis=0), "mean": above.mean(axis=0)}
        return next((kind for kind, total in totals.items() if equals_last(total)), None)


def real_values(cells: Cells) -> Floats | None:
    """The finite numbers among the cells; None if there are none, or if one is not real."""
    values = _finite(cells)
    return values.real if len(values) and not values.imag.any() else None


def is_whole(values: Floats) -> bool:
    return bool((values == values.round()).all())


def rises(values: Floats) -> bool:
    return len(values) > 1 and bool((values[1:] > values[:-1]).all())


def counts(values: Floats) -> bool:
    """0, 1, 2, ... or 1, 2, 3, ..."""
    return values[0] in (0, 1) and np.array_equal(values, values[0] + np.arange(len(values)))


def _are_ids(values: Floats) -> bool:
    return is_whole(values) and values.min() >= 0 and len(np.unique(values)) == len(values)


def _is_evenly_spaced(values: Floats) -> bool:
    steps = np.diff(values / 2)  # halved, so that no difference overflows
    return len(values) > 2 and rises(values) and np.allclose(steps, steps[0], rtol=1e-4, atol=0)


def _is_ordered(values: Floats) -> bool:
    return _is_evenly_spaced(values) or (len(values) >= _UNLIKELY_RUN and rises(values))


def _mostly(truths: object) -> bool:
    return bool(np.mean(np.asarray(truths)) > 0.5)


def _finite(cells: Cells) -> Complexes:
    values = np.array([value for value in map(number, cells) if value is not None], complex)
    return np.asarray(values[np.isfinite(values)])
