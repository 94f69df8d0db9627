"""Instances and solutions as .mat and .npz files: a variable for each key of the JSON format.

Complex arrays are complex there, a missing value has no variable, and what is nested is JSON text
in a variable whose name ends in _json.
"""

from pathlib import Path
from typing import Any

import numpy as np

from ...arrays import complex_from
from ...errors import InputError
from ..readers import open_variables
from ..readers.variable import Variable
from ..reading import parse_json
from ..writing import StrPath, replacing, to_json
from .documents import INSTANCE_FORMAT, SOLUTION_FORMAT, VERSION

SUFFIXES = (".mat", ".npz")
_COMPLEX = ("channel", "transmit", "receive")
_LISTS = ("power_w", "antennas", "fronthaul_bps", "bits")
_NUMBERS = (
    "version",
    "bandwidth_hz",
    "noise_power_w",
    "mse",
    "lower_bound",
    "seconds",
    "build_seconds",
    "solver_seconds",
    "iterations",
    "nodes",
)


def write_arrays(path: StrPath, document: dict[str, Any]) -> None:
    arrays: dict[str, Any] = {}
    for key, value in document.items():
        if value is None:
            continue
        if key in _COMPLEX:
            arrays[key] = complex_from(np.array(value["real"]), np.array(value["imag"]))
        elif key in (*_LISTS, *_NUMBERS):
            arrays[key] = np.array(value, float)  # MATLAB computes badly with integers
        elif isinstance(value, str) and value.isascii() and value.isprintable() and value:
            arrays[key] = value
        else:
            arrays[f"{key}_json"] = to_json(value)
    with replacing(path) as scratch, scratch.open("wb") as file:
        if Path(path).suffix.lower() == ".npz":
            np.savez_compressed(file, **arrays)
        else:
            from scipy.io import savemat

            savemat(file, arrays, oned_as="column", do_compression=True)


def read_arrays(path: StrPath) -> dict[str, Any]:
    """The JSON document that a file stands for. `format` and `version` may be left out."""
    document: dict[str, Any] = {}
    with open_variables(path) as variables:
        for key, variable in variables.items():
            if variable.kind == "text":
                text = "".join(variable.read().astype(str).ravel())
                name = key.removesuffix("_json")
                document[name] = text if name == key else parse_json(text)
            elif key in (*_COMPLEX, *_LISTS, *_NUMBERS):
                document[key] = _numeric(key, variable)
    if not document.keys() & {"format", "power_w", "transmit"}:
        raise InputError("is no instance or solution; channel data goes through `aircran import`")
    kind = SOLUTION_FORMAT if "transmit" in document else INSTANCE_FORMAT
    return {"format": kind, "version": VERSION} | document


def _numeric(key: str, variable: Variable) -> Any:
    if not variable.is_numeric:
        raise InputError(f"{key} must be a plain array of numbers")
    values = variable.read()
    if values.size == 0:
        return None
    if key != "channel" and values.size == max(values.shape, default=1):
        values = values.ravel()
    if key in _COMPLEX:
        return {"real": values.real, "imag": values.imag}
    return values.item() if key in _NUMBERS and values.size == 1 else values.tolist()
