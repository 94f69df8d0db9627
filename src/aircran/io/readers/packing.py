"""NetCDF's conventions for missing and packed values, which plain HDF5 files borrow too."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..variables.variable import joined

ATTRIBUTES = (
    "_FillValue",
    "missing_value",
    "valid_range",
    "valid_min",
    "valid_max",
    "scale_factor",
    "add_offset",
    "_Unsigned",
)

# What NetCDF leaves in a cell that was never written. Every value of a byte counts as data.
_DEFAULT_FILL = {
    "f4": 15 * 2.0**119,
    "f8": 15 * 2.0**119,
    "i2": 1 - 2**15,
    "i4": 1 - 2**31,
    "i8": 2 - 2**63,
    "u2": 2**16 - 1,
    "u4": 2**32 - 1,
    "u8": 2**64 - 2,
}


def unpacked(stored: NDArray[Any], attributes: Mapping[str, Any], netcdf: bool) -> NDArray[Any]:
    """The values that the stored ones stand for, with NaN for those that are missing."""
    stored = joined(stored)
    marks = [attributes[key] for key in ("_FillValue", "missing_value") if key in attributes]
    default = _DEFAULT_FILL.get(stored.real.dtype.str[1:])
    if netcdf and default and "_FillValue" not in attributes:
        marks.append(default)
    missing = np.zeros(stored.shape, bool)
    for mark in marks:
        missing |= np.isin(stored, _like(stored, mark))
    values = stored.astype(complex if stored.dtype.kind == "c" else float)
    low, high = np.ravel(attributes.get("valid_range", (-np.inf, np.inf)))
    limits = [
        _like(stored, attributes.get(*each)) for each in (("valid_min", low), ("valid_max", high))
    ]
    if attributes.get("_Unsigned") in ("true", b"true") and stored.dtype.kind == "i":
        wrap = 2.0 ** (8 * stored.itemsize)
        values %= wrap
        limits = [each % wrap if np.isfinite(each).all() else each for each in limits]
    if stored.dtype.kind != "c":
        missing |= (values < limits[0].item()) | (values > limits[1].item())
    if "scale_factor" in attributes:
        values *= np.asarray(attributes["scale_factor"], float).item()
    if "add_offset" in attributes:
        values += np.asarray(attributes["add_offset"], float).item()
    return np.where(missing, np.nan, values)


def _like(stored: NDArray[Any], mark: Any) -> NDArray[Any]:
    """A mark rounded as the data was: 1e20 in single precision is not the double 1e20."""
    values = joined(np.ravel(mark))
    if values.dtype.kind in "USO":  # some writers store the number as text
        values = values.astype(float)
    with np.errstate(over="ignore"):
        return values.astype(stored.dtype) if stored.dtype.kind in "fc" else values
