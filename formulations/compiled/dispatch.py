"""Only a kernel that Python calls becomes machine code.

Left alone, Numba gives every function a way in from Python, and optimises and emits it together
with all that it calls. The innermost kernels would be compiled again at each level above them.
"""

import gc
from collections.abc import Callable
from functools import cached_property
from typing import Any

from numba import types
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import CPUDispatcher

_OBJECTS_PER_COLLECTION = 200_000  # while compiling, which makes millions that stay alive


class Kernel(CPUDispatcher):  # type: ignore[misc]
    """To Python, an ordinary Numba function. Other kernels see its `_Callee` in its place."""

    @cached_property
    def _callee(self) -> "_Callee":
        options = self.targetoptions | {"no_cpython_wrapper": True}
        return _Callee(self.py_func, targetoptions=options, pipeline_class=_CalleeCompiler)

    @property
    def _numba_type_(self) -> Any:
        return types.Dispatcher(self._callee)

    def compile(self, signature: Any) -> Any:
        with global_compiler_lock:
            usual = gc.get_threshold()
            gc.set_threshold(_OBJECTS_PER_COLLECTION)
            try:
                return super().compile(signature)
            finally:
                gc.set_threshold(*usual)


class _Callee(CPUDispatcher):  # type: ignore[misc]
    """A kernel as LLVM code, which becomes part of each caller's."""

    def get_call_template(self, arguments: Any, keywords: Any) -> Any:
        """Numba would compile it once more for each constant that it is called with."""
        return super().get_call_template([*map(types.unliteral, arguments)], keywords)

    def add_overload(self, result: Any) -> None:
        self.overloads[tuple(result.signature.args)] = result
        self.targetctx.insert_user_function(result.entry_point, result.fndesc, [result.library])


class _CalleeCompiler(Compiler):  # type: ignore[misc]
    def compile_extra(self, function: Callable[..., Any]) -> Any:
        self.state.library = _CalleeLibrary(self.state.targetctx.codegen(), function.__qualname__)
        self.state.flags.no_compile = True
        # Callers only use the entry point as a key.
        return super().compile_extra(function)._replace(entry_point=object())


class _CalleeLibrary(JITCodeLibrary):  # type: ignore[misc]
    """It is linked with the kernels that it calls, and left at that."""

    def _optimize_final_module(self) -> None:
        """The kernel that Python calls does it, for all below it at once."""

    def _finalize_final_module(self) -> None:
        self._finalized = True
