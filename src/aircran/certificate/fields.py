"""Reading the fields of a chain, which may hold anything."""

from collections.abc import Mapping
from typing import Any

from ..arrays import number
from ..errors import InputError
from .quantities import LARGEST, SMALLEST


def positive(key: str, given: Any) -> float:
    if not SMALLEST <= (value := number(key, given)) <= LARGEST:
        raise InputError(f"{key} must be from {SMALLEST:g} to {LARGEST:g}")
    return value


def objects(parent: Mapping[str, Any], key: str, most: int) -> list[dict[str, Any]]:
    items = parent.get(key)
    if isinstance(items, list) and len(items) <= most and all(isinstance(x, dict) for x in items):
        return items
    raise InputError(f"{key} must be a list of at most {most} objects")
