"""Importing a method, and binding its options."""

import hashlib
import importlib.util
import inspect
import sys
from collections.abc import Callable
from dataclasses import replace
from functools import cache, partial
from pathlib import Path
from typing import Any

from ..errors import InputError, UnavailableError, naming
from ..instance import Instance
from ..method import Answer, Limits, Method
from ..solution import Design
from ..tracebacks import describe
from .installed import installed_methods
from .neighbours import import_from
from .options import require_options
from .specs import MethodSpec, parse_method

MethodLike = str | Method | Callable[[Instance, Limits], Answer | Design]


def load_method(method: str | MethodSpec) -> Method:
    """Import a method, given as an installed name or as `file.py:function`, with any options."""
    spec = parse_method(method) if isinstance(method, str) else method
    loaded = find_method(spec)
    with naming(spec.target):
        require_options(loaded.run, spec.options)
    return replace(loaded, run=partial(loaded.run, **spec.options)) if spec.options else loaded


def as_method(found: Any) -> Method:
    """Let a plain function stand for a method."""
    if isinstance(found, Method):
        return found
    if not callable(found):
        raise InputError(f"a method is a name, a function or a Method, not {found!r:.40}")
    return Method(found, (inspect.getdoc(found) or "").partition("\n")[0])


def name_of(method: MethodLike | MethodSpec) -> str:
    """What a method is called in results."""
    if isinstance(method, str):
        return parse_method(method).name
    if isinstance(method, MethodSpec):
        return method.name
    return getattr(method.func if isinstance(method, partial) else method, "__name__", "custom")


def find_method(spec: MethodSpec) -> Method:
    """Import a method, and leave its options alone."""
    if spec.file is None:
        try:
            found = installed_methods()[spec.target].load()
        except ImportError as error:
            raise UnavailableError(f"{spec.target} cannot be imported: {error}") from error
    else:
        module = _import_file(spec.file.resolve(), read_source(spec.file))
        found = getattr(module, spec.target.rpartition(":")[2], None)
    if not (isinstance(found, Method) or callable(found)):
        raise InputError(
            f"{spec.target}: no such function; define it with arguments (instance, limits)"
        )
    return as_method(found)


def read_source(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None


@cache
def _import_file(path: Path, source: bytes) -> object:
    name = "aircran_user_" + hashlib.sha256(bytes(path)).hexdigest()[:12]
    spec = importlib.util.spec_from_file_location(name, path)
    assert spec is not None  # every path that ends in .py has one
    module = sys.modules[name] = importlib.util.module_from_spec(spec)
    import_from(path.parent)
    try:
        exec(compile(source, path, "exec"), module.__dict__)
    except (Exception, SystemExit) as error:
        raise InputError(f"{path}: cannot be imported: {describe(error)}") from error
    return module
