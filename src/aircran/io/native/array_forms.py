"""Instances and solutions as .mat and .npz files: a variable for each key of the JSON format.

Complex arrays are complex there, an unlimited fronthaul is Inf, a missing value has no variable,
and what is nested is JSON text in a variable whose name ends in _json.
"""

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ...arrays import capacities, complex_from
from ...errors import InputError
from ...instance.variants import KEYS as VARIANT_KEYS
from ..libraries import library
from ..readers import open_variables
from ..reading import parse_json
from ..variables.nesting import Node
from ..variables.variable import Variable
from ..writing import StrPath, replacing, to_json
from .documents import (
    INSTANCE_FORMAT,
    SOLUTION_COUNTS,
    SOLUTION_FORMAT,
    SOLUTION_NUMBERS,
    SOLUTION_TEXTS,
    VERSION,
)

SUFFIXES = (".mat", ".npz")
# Text past this length is a certificate in base64. It hardly compresses, and NumPy's own strings
# take four bytes for a character, so it is stored plainly, as bytes.
_LONG = 2**20
_COMPLEX = ("channel", "transmit", "receive")
_TEXTS = ("format", "name", "instance", "method", "status", *SOLUTION_TEXTS)
_LISTS = ("power_w", "antennas", "fronthaul_bps", "bits")
_NUMBERS = ("version", "bandwidth_hz", "noise_power_w", *SOLUTION_NUMBERS, *SOLUTION_COUNTS)


def write_arrays(path: StrPath, document: dict[str, Any]) -> None:
    arrays: dict[str, Any] = {}
    for key, value in document.items():
        if value is None:
            continue
        if key in _COMPLEX:
            arrays[key] = complex_from(np.array(value["real"]), np.array(value["imag"]))
        elif key == "fronthaul_bps":
            arrays[key] = capacities(key, value)
        elif key in (*_LISTS, *_NUMBERS, *VARIANT_KEYS) and not isinstance(value, str):
            arrays[key] = np.array(value, float)  # MATLAB computes badly with integers
        elif isinstance(value, str) and value.isascii() and value.isprintable() and value:
            arrays[key] = value
        else:
            arrays[f"{key}_json"] = to_json(value)
    long = [key for key, value in arrays.items() if isinstance(value, str) and len(value) > _LONG]
    with replacing(path) as scratch, scratch.open("wb") as file:
        if Path(path).suffix.lower() == ".npz":
            arrays |= {key: arrays[key].encode() for key in long}
            (np.savez if long else np.savez_compressed)(file, **arrays)
        else:
            library("scipy.io").savemat(file, arrays, oned_as="column", do_compression=not long)


def read_arrays(path: StrPath) -> dict[str, Any]:
    """The JSON document that a file stands for. `format` and `version` may be left out."""
    document: dict[str, Any] = {}
    with open_variables(path) as root:
        for key, open_field in root.fields.items():
            if key.endswith("_json"):
                document[key.removesuffix("_json")] = parse_json(_text(key, open_field()))
            elif key in _TEXTS:
                document[key] = _text(key, open_field())
            elif key in (*_COMPLEX, *_LISTS, *_NUMBERS):
                document[key] = _numeric(key, open_field())
            elif key in VARIANT_KEYS:
                document[key] = _variant(key, open_field())
            else:
                document.setdefault(key, None)  # not read, but it may be a misspelt key
    if not document.keys() & {"format", "power_w", "transmit"}:
        raise InputError(
            "is no instance or solution. Their keys are variables of their own, so a struct is "
            "saved with `save FILE -struct NAME`; channel data goes through `aircran import`"
        )
    kind = SOLUTION_FORMAT if "transmit" in document else INSTANCE_FORMAT
    return {"format": kind, "version": VERSION} | document


def _text(key: str, node: Node) -> str:
    if isinstance(node, Variable) and node.kind == "text":
        return replace(node, name=key).read_text()
    if isinstance(node, Variable) and 0 in node.shape:
        return ""
    raise InputError(f"{key} must be plain text; in MATLAB, save {key} = char({key})")


def _variant(key: str, node: Node) -> Any:
    """What is of neither kind is left for an instance to refuse, since a solution may ignore it."""
    if isinstance(node, Variable) and node.is_numeric:
        return _numeric(key, node)
    if isinstance(node, Variable) and node.kind == "text":
        return _text(key, node) or None
    return "neither numbers nor char"


def _numeric(key: str, node: Node) -> Any:
    if not isinstance(node, Variable) or not node.is_numeric:
        raise InputError(f"{key} must be a plain array of numbers")
    values = replace(node, name=key).read()
    if values.size == 0:
        return []
    if key not in ("channel", "channel_error") and values.size == max(values.shape, default=1):
        values = values.ravel()
    if key in _COMPLEX:
        return {"real": values.real, "imag": values.imag}
    return values.item() if key in (*_NUMBERS, "min_bits") and values.size == 1 else values.tolist()
