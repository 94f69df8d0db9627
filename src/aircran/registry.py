"""Finding methods by name. Ours are loaded like anyone else's, and only when they are asked for."""

import difflib
import hashlib
import importlib.util
import inspect
import sys
from functools import cache
from importlib.metadata import EntryPoint, entry_points
from pathlib import Path
from typing import Any

from .errors import InputError, UnavailableError
from .method import Method


def method_names() -> list[str]:
    """The names of all installed methods."""
    return sorted(_installed("aircran.methods"))


def method_file(name: str) -> Path | None:
    """The file of a method named `file.py:function`, or None for an installed method.

    Refuses a name that is neither, without importing anything.
    """
    path, _, function = name.rpartition(":")
    if path.endswith(".py") and function:
        if not Path(path).is_file():
            raise InputError(f"{path}: no such file; give a method as path/to/file.py:function")
        return Path(path)
    if name not in _installed("aircran.methods"):
        close = difflib.get_close_matches(name, method_names(), n=1)
        hint = f" (did you mean {close[0]}?)" if close else ""
        raise InputError(
            f"unknown method {name!r}{hint}; use one of {', '.join(method_names())}, "
            "or file.py:function"
        )
    return None


def load_method(name: str) -> Method:
    """Import a method, given as an installed name or as `file.py:function`."""
    path = method_file(name)
    if path is not None:
        function = name.rpartition(":")[2]
        found = getattr(_import_file(path.resolve(), path.read_bytes()), function, None)
    else:
        try:
            found = _installed("aircran.methods")[name].load()
        except ImportError as error:
            raise UnavailableError(f"{name} cannot be imported: {error}") from error
    if not (isinstance(found, Method) or callable(found)):
        raise InputError(f"{name}: no such function; define it with arguments (instance, limits)")
    return as_method(found)


def as_method(found: Any) -> Method:
    """Let a plain function stand for a method."""
    if isinstance(found, Method):
        return found
    return Method(found, (inspect.getdoc(found) or "").partition("\n")[0])


def load_hook(name: str) -> Any:
    """A service of the formulations that is not a method, such as an exact model to export."""
    return _installed("aircran.hooks")[name].load()


@cache
def _installed(group: str) -> dict[str, EntryPoint]:
    return {entry.name: entry for entry in entry_points(group=group)}


@cache
def _import_file(path: Path, source: bytes) -> object:
    name = "aircran_user_" + hashlib.sha256(bytes(path)).hexdigest()[:12]
    spec = importlib.util.spec_from_file_location(name, path)
    assert spec is not None  # every path that ends in .py has one
    module = sys.modules[name] = importlib.util.module_from_spec(spec)
    if str(path.parent) not in sys.path:
        sys.path.append(str(path.parent))  # so that it can import its neighbours, as a script can
    try:
        exec(compile(source, path, "exec"), module.__dict__)
    except (Exception, SystemExit) as error:
        raise InputError(f"{path}: cannot be imported: {type(error).__name__}: {error}") from error
    return module
