"""The instance and solution formats: to and from plain JSON values."""

import difflib
import logging
import math
from collections.abc import Mapping, Sequence
from dataclasses import fields
from functools import partial
from typing import Any, get_args

import numpy as np

from ...arrays import Complexes, Floats, complex_from, floats, number, whole
from ...errors import InputError
from ...instance import Instance
from ...instance.variants import KEYS as VARIANT_KEYS
from ...solution import Design, Solution, Status, TracePoint

INSTANCE_FORMAT = "aircran-instance"
SOLUTION_FORMAT = "aircran-solution"
VERSION = 2  # the newest. A file has the oldest version that can hold what it says.
MAX_TRACE_POINTS = 200
MAX_NESTING = 32
MISSPELT = 0.85  # a likeness of two keys that lets about one letter in seven differ

_INSTANCE_KEYS = {"format", "version", *(field.name for field in fields(Instance))}
SOLUTION_NUMBERS = ("mse", "lower_bound", "seconds", "build_seconds", "solver_seconds")
SOLUTION_COUNTS = ("iterations", "nodes")
SOLUTION_TEXTS = ("stop", "message", "traceback", "instance_hash")


def instance_document(instance: Instance) -> dict[str, Any]:
    return {
        "format": INSTANCE_FORMAT,
        "version": 2 if instance.variants else 1,
        "name": instance.name,
        "bandwidth_hz": instance.bandwidth_hz,
        "noise_power_w": instance.noise_power_w,
        "power_w": instance.power_w.tolist(),
        "antennas": instance.antennas.tolist(),
        "fronthaul_bps": [None if math.isinf(x) else x for x in instance.fronthaul_bps.tolist()],
        "channel": _parts(instance.channel),
        **{
            key: np.asarray(getattr(instance, key)).tolist()
            for key in VARIANT_KEYS
            if key in instance.variants
        },
        "meta": dict(instance.meta),
    }


def instance_from(document: Any, default_name: str = "instance") -> Instance:
    version = _require_format(document, INSTANCE_FORMAT)
    keys = ("bandwidth_hz", "noise_power_w", "power_w", "antennas")
    fields = {key: _required(document, key) for key in keys}
    if "fronthaul_bps" not in document:  # null is there: MATLAB writes a single Inf so
        raise InputError("fronthaul_bps is missing; add it")
    fields["fronthaul_bps"] = document["fronthaul_bps"]
    fields |= {key: document[key] for key in VARIANT_KEYS if document.get(key) not in (None, [])}
    devices = len(floats("power_w", fields["power_w"]))
    channel = _complex(document, "channel", columns=devices)
    if "channel_error" in fields:
        fields["channel_error"] = _rows("channel_error", fields["channel_error"], devices)
    instance = Instance(
        name=document.get("name", default_name),
        channel=channel,
        meta=_object(document, "meta") or {},
        **fields,
    )
    if version == 1 and instance.variants:
        key, words = next(iter(instance.variants.items()))
        raise InputError(
            f"{key} asks for {words}, which version 1 does not have; set version to 2 if that is "
            "meant, so that no older release misreads the file"
        )
    _warn_of_misspellings(document, instance.name)
    return instance


def solution_document(solution: Solution) -> dict[str, Any]:
    design = solution.design
    document: dict[str, Any] = {
        "format": SOLUTION_FORMAT,
        "version": 1,
        "instance": solution.instance,
        "method": solution.method,
        "status": solution.status,
        "mse": solution.mse,
        "lower_bound": solution.lower_bound,
        "transmit": design and _parts(design.transmit),
        "receive": design and _parts(design.receive),
        "bits": design and design.bits.tolist(),
        "seconds": solution.seconds,
    }
    for key in (
        "build_seconds",
        "solver_seconds",
        *SOLUTION_COUNTS,
        *SOLUTION_TEXTS,
        "certificate",
    ):
        if (value := getattr(solution, key)) is not None:
            document[key] = value
    if solution.trace:
        columns = zip(*_thinned(solution.trace), strict=True)
        document["trace"] = dict(zip(TracePoint._fields, map(list, columns), strict=True))
    return document


def solution_from(document: Any) -> Solution:
    _require_format(document, SOLUTION_FORMAT)
    # MATLAB writes a missing value as an empty list.
    given = {key: value for key, value in document.items() if value not in (None, [])}
    design = None
    if given.keys() & {"transmit", "receive", "bits"}:
        transmit, receive = _complex(given, "transmit"), _complex(given, "receive")
        design = Design(transmit, receive, given.get("bits", np.zeros(len(receive))))
    status = given.get("status", "feasible" if design else "bound")
    if status not in get_args(Status):
        raise InputError(f"status is {status!r:.40}; use one of {', '.join(get_args(Status))}")
    fields: dict[str, Any] = {"instance": "", "method": "external"}
    fields |= {key: _text(key, given[key]) for key in (*fields, *SOLUTION_TEXTS) if key in given}
    fields |= {key: number(key, given[key]) for key in SOLUTION_NUMBERS if key in given}
    fields |= {key: whole(key, given[key], 0) for key in SOLUTION_COUNTS if key in given}
    return Solution(
        status=status,
        design=design,
        certificate=_object(given, "certificate"),
        trace=_trace(given.get("trace")),
        **fields,
    )


def _require_format(document: Any, wanted: str) -> int:
    """The version of a document, if it has the wanted format."""
    if not isinstance(document, dict):
        raise InputError(f'not a JSON object; it should begin {{"format": "{wanted}", ...')
    found = _required(document, "format")
    if found != wanted:
        raise InputError(f'format is {found!r:.40}; a file with format "{wanted}" is needed here')
    version = whole("version", _required(document, "version"), 1)
    if version > VERSION:
        raise InputError(
            f"version is {version}, newer than the {VERSION} that this release reads; "
            "upgrade aircran"
        )
    return version


def _warn_of_misspellings(document: Mapping[str, Any], name: str) -> None:
    """Unknown keys are allowed, but ignoring "quantizer" in silence would solve another problem."""
    absent = [key for key in VARIANT_KEYS if key not in document]
    for key in (key for key in document if key not in _INSTANCE_KEYS):
        for meant in difflib.get_close_matches(key.lower(), absent, 1, MISSPELT):
            logging.getLogger("aircran").warning(
                "aircran: warning: instance %r has the key %r, which is ignored; did you mean %s?",
                name,
                key,
                meant,
            )


def _required(document: Mapping[str, Any], key: str) -> Any:
    if document.get(key) in (None, []):
        raise InputError(f"{key} is missing; add it")
    return document[key]


def _text(key: str, value: object) -> str:
    if not isinstance(value, str):
        raise InputError(f"{key} must be text in quotes")
    return value.encode(errors="replace").decode()


def _object(document: Mapping[str, Any], key: str) -> dict[str, Any] | None:
    value = document.get(key)
    if value in (None, []):
        return None
    if not isinstance(value, dict):
        raise InputError(f"{key} must be an object; leave it out if there is none")
    level: list[Any] = [value]
    for _ in range(MAX_NESTING):
        inner = (x.values() if isinstance(x, dict) else x for x in level)
        level = [x for items in inner for x in items if isinstance(x, dict | list)]
    if level:
        raise InputError(f"{key} is nested too deeply; keep it within {MAX_NESTING} levels")
    return value


def _parts(values: Complexes) -> dict[str, Any]:
    return {"real": values.real.tolist(), "imag": values.imag.tolist()}


def _complex(document: Mapping[str, Any], key: str, columns: int | None = None) -> Complexes:
    """A list, or a matrix if it should have `columns`."""
    value = _required(document, key)
    if not isinstance(value, dict) or not {"real", "imag"} <= value.keys():
        raise InputError(f'{key} must have the form {{"real": [...], "imag": [...]}}')
    read = floats if columns is None else partial(_rows, columns=columns)
    real, imag = (read(f"{key}.{part}", value[part]) for part in ("real", "imag"))
    if real.shape != imag.shape:
        raise InputError(
            f"{key}.real has shape {real.shape} but {key}.imag has {imag.shape}; make them agree"
        )
    return complex_from(real, imag)


def _rows(key: str, values: object, columns: int) -> Floats:
    """MATLAB writes a matrix of one row, or of one column, as a flat list."""
    array = floats(key, values, ndim=None)
    return array.reshape(-1, 1) if array.ndim == columns == 1 else np.atleast_2d(array)


def _thinned(trace: Sequence[TracePoint]) -> Sequence[TracePoint]:
    """The first and last points and a logarithmic choice between, as progress comes early."""
    if len(trace) <= MAX_TRACE_POINTS:
        return trace
    kept = np.unique(np.geomspace(1, len(trace), MAX_TRACE_POINTS).round().astype(int))
    return [trace[i - 1] for i in kept]


def _trace(value: Any) -> tuple[TracePoint, ...]:
    """Another program may use the key for a trace of its own, which is ignored like any other."""
    try:
        rows = zip(*(value[key] for key in TracePoint._fields), strict=True)
        return tuple(
            TracePoint(int(i), float(s), *(None if x is None else float(x) for x in rest))
            for i, s, *rest in rows
        )
    except (TypeError, KeyError, ValueError, OverflowError):
        return ()
