"""Compiling with Numba. A *kernel* is a function under one of the decorators here.

`dispatch` decides what is compiled for a call, and `cache` where the machine code is kept. `group`
hands many arrays to a kernel as one argument.

A first run pays for each line of a kernel once, and again for each kernel that Python calls and
that leads to it. So let Python call few, and split those into as many small ones as reads best.
"""

from collections.abc import Callable
from typing import Any, TypeAlias, TypeVar, cast

import numba

from .cache import keep_code
from .dispatch import Kernel
from .group import Group

__all__ = ["Group", "Records", "inlined_kernel", "kernel", "lean_kernel"]

Function = TypeVar("Function", bound=Callable[..., Any])
Records: TypeAlias = Any  # a structured array, whose fields compiled code reads as attributes

# Options left unsaid would be inherited from whichever kernel calls this one first.
_OPTIONS = {
    "nopython": True,
    "nogil": True,
    "error_model": "numpy",
    # Sums may be reordered and fused, but infinities and NaN keep their meaning.
    "fastmath": {"reassoc", "contract", "nsz", "arcp"},
    "no_cfunc_wrapper": True,
    "no_cpython_wrapper": False,
    "forceinline": False,
    "_nrt": True,
}


def kernel(function: Function) -> Function:
    """Compile a function at its first call, and keep the machine code for later processes."""
    return _compile(function)


def lean_kernel(function: Function) -> Function:
    """A kernel that allocates nothing, and so is spared the counting of references to arrays."""
    return _compile(function, _nrt=False)


def inlined_kernel(function: Function) -> Function:
    """A lean kernel for an inner loop, whose code is copied into each caller."""
    return _compile(function, _nrt=False, forceinline=True)


def _compile(function: Function, **options: bool) -> Function:
    if numba.config.DISABLE_JIT:
        return function
    compiled = Kernel(function, targetoptions=_OPTIONS | options)
    keep_code(compiled)
    return cast("Function", compiled)
