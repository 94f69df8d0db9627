"""Sending a function to a worker, and recognising it again when a study resumes."""

import hashlib
import io
import marshal
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from types import CodeType
from typing import Any

import cloudpickle

from ..errors import InputError
from ..method import Method


def pickled(method: Method) -> bytes:
    """A function from a module travels as its name; one from a script or notebook, whole."""
    return _dump(_Located, method)


def fingerprint(method: Method) -> str:
    """A hash of all that travels: the code, and the functions and values that it refers to."""
    return hashlib.sha256(_dump(_Steady, method)).hexdigest()


class _Located(cloudpickle.Pickler):  # type: ignore[misc]
    """Keeps the name of a function's file, which cloudpickle drops and a traceback needs."""

    def reducer_override(self, item: object) -> Any:
        if isinstance(item, CodeType):
            return marshal.loads, (marshal.dumps(item),)
        return super().reducer_override(item)


class _Steady(cloudpickle.Pickler):  # type: ignore[misc]
    """Leaves out what differs between two processes with the same code, and is only for hashing."""

    def persistent_id(self, item: object) -> object:
        if isinstance(item, set | frozenset) and all(type(each) is str for each in item):
            return repr(sorted(item))  # their order is random in each process
        return None

    def reducer_override(self, item: object) -> Any:
        if isinstance(item, CodeType):  # a notebook's cells have new file names each time
            names = (item.co_names, item.co_varnames, item.co_freevars)
            return tuple, ((item.co_code, item.co_exceptiontable, item.co_consts, names),)
        if isinstance(item, type) and item.__module__ == "__main__":  # cloudpickle adds a random id
            members = {key: value for key, value in vars(item).items() if key != "_abc_impl"}
            return tuple, ((item.__qualname__, item.__bases__),), members
        return super().reducer_override(item)


def _dump(pickler: Any, method: Method) -> bytes:
    buffer = io.BytesIO()
    try:
        with _whole_if_not_importable(getattr(method.run, "__module__", None) or "__main__"):
            pickler(buffer).dump(method)
    except Exception as error:
        raise InputError(
            f"{method.run!r:.60} cannot be sent to a worker: {error}; put it in a file, and name "
            "it as file.py:function"
        ) from error
    return buffer.getvalue()


@contextmanager
def _whole_if_not_importable(name: str) -> Iterator[None]:
    """A module that was loaded from a path cannot be imported by its name in a worker."""
    module, package = sys.modules.get(name), name.partition(".")[0]
    if (
        module is None
        or name in ("__main__", *cloudpickle.list_registry_pickle_by_value())
        or any(finder.find_spec(package, None) for finder in sys.meta_path)
    ):
        yield
        return
    cloudpickle.register_pickle_by_value(module)
    try:
        yield
    finally:
        cloudpickle.unregister_pickle_by_value(module)
