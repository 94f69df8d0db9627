"""Array types, and the conversion of outside values into checked, read-only arrays."""

import math
from collections.abc import Callable
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .errors import InputError

Floats = NDArray[np.float64]
Complexes = NDArray[np.complex128]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]

_SHAPES = {
    1: "a list of numbers",
    2: "a list of equally long rows of numbers",
    None: "a number, a list of numbers, or equally long rows of numbers",
}


def number(field: str, value: object) -> float:
    """A finite real number."""
    if isinstance(value, bool) or not isinstance(value, Real):
        raise InputError(f"{field} must be a number, not {value!r:.40}")
    try:
        result = float(value)
    except OverflowError:
        result = math.inf
    if not math.isfinite(result):
        raise InputError(f"{field} is {result}; give a finite number")
    return result


def whole(field: str, value: object, least: int) -> int:
    """A whole number of at least `least`."""
    if not number(field, value).is_integer() or number(field, value) < least:
        raise InputError(f"{field} is {value}; give a whole number of at least {least}")
    return int(value)  # type: ignore[call-overload, no-any-return]


def floats(field: str, values: object, ndim: int | None = 1) -> Floats:
    """A read-only copy of finite real numbers, in any number of dimensions if `ndim` is None."""
    return _finite(field, values, ndim, np.float64)


def capacities(field: str, values: object) -> Floats:
    """A read-only list of real numbers, where infinity stands for no limit. So does None."""
    if values is None or isinstance(values, list | tuple):
        listed = [None] if values is None else values
        values = [math.inf if each is None else each for each in listed]
    array = _array(field, values, 1, np.float64)
    for i in np.flatnonzero(~(array > -np.inf))[:1]:
        raise InputError(f"{field}[{i}] is {array[i]}; give a number, or inf for no limit")
    return array


def complexes(field: str, values: object, ndim: int = 1) -> Complexes:
    """A read-only copy of finite complex numbers."""
    return _finite(field, values, ndim, np.complex128)


def ints(field: str, values: object) -> Ints:
    """A read-only copy of whole numbers; 4.0 counts as one, as MATLAB has no other kind."""
    array = floats(field, values)
    wrong = np.flatnonzero((array != np.round(array)) | (np.abs(array) > 2**53))
    if wrong.size:
        raise InputError(
            f"{field}[{wrong[0]}] is {array[wrong[0]]}; give whole numbers of at most 2^53"
        )
    result = array.astype(np.int64)
    result.flags.writeable = False
    return result


def complex_from(real: NDArray[Any], imag: NDArray[Any]) -> Complexes:
    """Unlike real + 1j * imag, it keeps signed zeros and infinities as they are."""
    values = real.astype(np.complex128)
    values.imag = imag
    return values


def one_each(
    name: str, value: object, count: int, what: str, read: Callable[[str, object], Floats] = floats
) -> Floats:
    """`count` numbers from one for all, or from one per `what`."""
    values = read(name, value)
    if len(values) not in (1, count):
        raise InputError(f"{name} has {len(values)} entries; give one, or {count}: one per {what}")
    return np.resize(values, count)


def _finite(field: str, values: object, ndim: int | None, dtype: type[np.generic]) -> NDArray[Any]:
    array = _array(field, values, ndim, dtype)
    if not np.isfinite(array).all():
        place = "".join(f"[{i}]" for i in np.argwhere(~np.isfinite(array))[0])
        raise InputError(f"{field}{place} is NaN, null or infinite; give a finite number")
    return array


def _array(field: str, values: object, ndim: int | None, dtype: type[np.generic]) -> NDArray[Any]:
    wrong_shape = InputError(f"{field} must be {_SHAPES[ndim]}")
    try:
        array = np.array(values, ndmin=1)  # MATLAB writes a list of one as a bare number
        if array.dtype == object and all(v is None or isinstance(v, Real) for v in array.flat):
            array = array.astype(np.float64)  # null is how most writers spell NaN
    except (ValueError, TypeError, OverflowError, RuntimeError):
        raise wrong_shape from None
    kinds = "iufc" if dtype is np.complex128 else "iuf"
    if ndim not in (None, array.ndim) or array.dtype.kind not in kinds:
        raise wrong_shape
    array = np.ascontiguousarray(array, dtype=dtype)
    array.flags.writeable = False
    return array
