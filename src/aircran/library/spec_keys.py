"""The keys of a spec.toml. An unknown one is refused: ignored, it would draw other instances."""

import difflib
from collections.abc import Collection, Mapping
from dataclasses import fields
from typing import Any

from ..errors import InputError, naming
from ..scenario import Scenario

_SUITE = {"about": str, "compact": bool, "family": list}
_FAMILY = {"name": str, "seed": int, "draws": int, "scenario": dict, "grid": dict, "edit": str}
_SPELLED = {
    str: "text in quotes",
    bool: "true or false, without quotes",
    int: "a whole number",
    list: "a list",
    dict: "a table",
}


def require_valid(spec: Mapping[str, Any], edits: Collection[str]) -> None:
    _require_types(spec, _SUITE)
    for place, family in enumerate(spec.get("family", []), 1):
        with naming(f"family {place}"):
            _require_family(family, edits)


def _require_family(family: Any, edits: Collection[str]) -> None:
    if not isinstance(family, dict):
        raise InputError("is not a table; begin each family with a line [[family]]")
    _require_types(family, _FAMILY)
    if missing := [key for key in ("name", "seed") if key not in family]:
        raise InputError(f"{missing[0]} is missing; add it")
    if family.get("draws", 1) < 1:
        raise InputError(f"draws is {family['draws']}; give at least 1")
    if "edit" in family:
        _require_known("edit", family["edit"], edits)
    scenario, grid = family.get("scenario", {}), family.get("grid", {})
    defaults = {each.name: each.default for each in fields(Scenario)}
    for key in (*scenario, *grid):
        _require_known("parameter", key, defaults)
        if key in scenario and key in grid:
            raise InputError(f"{key} is in both scenario and grid; keep one")
        values = grid[key] if key in grid else [scenario[key]]
        if not isinstance(values, list) or not values:
            raise InputError(f"{key} in the grid must be a list of values, such as [2, 4]")
        if isinstance(defaults[key], bool) and not all(isinstance(v, bool) for v in values):
            raise InputError(f"{key} must be {_SPELLED[bool]}")


def _require_types(table: Mapping[str, Any], types: Mapping[str, type]) -> None:
    for key, value in table.items():
        _require_known("key", key, types)
        if type(value) is not types[key]:
            spelled = "begun with [[family]]" if key == "family" else _SPELLED[types[key]]
            raise InputError(f"{key} must be {spelled}, not {value!r:.40}")


def _require_known(what: str, word: str, known: Collection[str]) -> None:
    if word not in known:
        close = difflib.get_close_matches(word.lower(), known, n=1)
        cure = f"did you mean {close[0]}?" if close else f"use one of {', '.join(known)}"
        raise InputError(f"unknown {what} {word!r}; {cure}")
