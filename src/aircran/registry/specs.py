"""How a method is written: `search`, `paper[starts=20]`, `Proposed=mine.py:design[rounds=3]`."""

import ast
import difflib
import os
import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ..errors import InputError, naming
from .installed import installed_methods, method_names

_CALL = re.compile(r"(?P<target>.+?\.py:\w+|[^\[\]]*?)\s*(\[(?P<options>.*)\])?", re.DOTALL)
_QUOTED_OR_MARK = re.compile(r"""(?<=[=,(\[])\s*('[^']*'|"[^"]*")|[\[\](),=]""")
_WORDS = {"true": True, "false": False, "none": None, "inf": float("inf")}


@dataclass(frozen=True)
class MethodSpec:
    """A method's text, taken apart. `target` is an installed name or `file.py:function`."""

    name: str  # in results: the label or, without one, the whole text
    target: str
    options: Mapping[str, Any]

    @property
    def file(self) -> Path | None:
        path = self.target.rpartition(":")[0]
        return Path(path) if path.endswith(".py") else None

    @property
    def definition(self) -> str:
        """What runs, spelt in one way only: without the label, and with the options sorted."""
        options = ",".join(f"{key}={value!r}" for key, value in sorted(self.options.items()))
        return f"{self.target}[{options}]" if options else self.target


def split_methods(text: str) -> list[str]:
    """The methods in a list with commas. Those between brackets separate options instead."""
    return [part.strip() for part in _split(text, ",") if part.strip()]


def parse_method(text: str) -> MethodSpec:
    """Refuses a method that is neither installed nor in a file that exists, and imports nothing."""
    label, call = _label_and_call(text.strip())
    found = _CALL.fullmatch(call)
    if found is None:
        raise InputError(f"{text}: cannot be read; write a method as Label=name[option=value,...]")
    with naming(text):
        spec = MethodSpec(label or call, found["target"], _options(found["options"] or ""))
    _require_target(spec)
    require_own_label(spec.name, spec.definition)
    return spec


def require_own_label(label: str, definition: str) -> None:
    """A report must not credit one of the installed methods with the results of another."""
    if label != definition and label in installed_methods():
        raise InputError(f"{label!r} is the name of an installed method; choose another label")


def _label_and_call(text: str) -> tuple[str, str]:
    """The label ends at the last = outside brackets, unless that is in the path of a file."""
    parts = _split(text, "=")
    splits = [("=".join(parts[:i]).strip(), "=".join(parts[i:]).strip()) for i in range(len(parts))]
    for label, call in splits:
        path, found, _ = call.partition(".py:")
        if found and os.path.isfile(f"{path}.py"):  # noqa: PTH113 (Path's raises on a long name)
            return label, call
    return splits[-1]


def _split(text: str, separator: str) -> list[str]:
    """Split outside brackets and quoted values."""
    parts, start, depth = [], 0, 0
    for mark in _QUOTED_OR_MARK.finditer(text):
        depth = max(depth + (mark[0] in "[(") - (mark[0] in "])"), 0)
        if mark[0] == separator and depth == 0:
            parts.append(text[start : mark.start()])
            start = mark.end()
    return [*parts, text[start:]]


def _options(text: str) -> dict[str, Any]:
    options: dict[str, Any] = {}
    for item in filter(str.strip, _split(text, ",")):
        key, _, value = (part.strip() for part in item.partition("="))
        if not (key.isidentifier() and value):
            raise InputError(f"{item.strip()!r} is no option; write one as name=value")
        if key in options:
            raise InputError(f"the option {key} is given twice; keep one")
        options[key] = _value(value)
    return options


def _value(text: str) -> Any:
    """A Python literal, or else plain text."""
    if text.lower() in _WORDS:
        return _WORDS[text.lower()]
    try:
        return ast.literal_eval(text)
    except (ValueError, SyntaxError, TypeError, MemoryError, RecursionError):
        return text


def _require_target(spec: MethodSpec) -> None:
    if spec.file is not None:
        if not os.path.isfile(spec.file):  # noqa: PTH113
            raise InputError(
                f"{spec.file}: no such file; give a method as path/to/file.py:function"
            )
    elif spec.target not in installed_methods():
        close = difflib.get_close_matches(spec.target, method_names(), n=1)
        hint = f" (did you mean {close[0]}?)" if close else ""
        raise InputError(
            f"unknown method {spec.target!r}{hint}; use one of {', '.join(method_names())}, "
            "or file.py:function"
        )
