"""Calling a kernel without Numba's look at the types of its arguments.

At the paper's size that look takes a fifth of a pass, which is the time that back ends are
compared by.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])

_ENTRIES: dict[Any, Any] = {}


def direct(kernel: Function, *examples: object) -> Function:
    """The kernel for the types of its first examples, which nothing checks, nor arrays' layouts."""
    if numba.config.DISABLE_JIT:
        return kernel
    if kernel not in _ENTRIES:
        _ENTRIES[kernel] = cast("Any", kernel).compile(tuple(map(numba.typeof, examples)))
    return cast("Function", _ENTRIES[kernel])
