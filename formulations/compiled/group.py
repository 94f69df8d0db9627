"""Named arrays that reach a kernel as one pointer.

Numba passes a named tuple as about ten machine words for each of its arrays, in every call. For a
solver's whole workspace, that takes longer to compile than the solver does.
"""

import struct
import zlib
from functools import cache
from typing import Any

import numpy as np
from llvmlite import ir
from numba import from_dtype, types
from numba.core.typing.templates import AttributeTemplate
from numba.extending import (
    NativeValue,
    infer_getattr,
    lower_getattr_generic,
    models,
    register_model,
    unbox,
)


class Group:
    """The base of a frozen dataclass of contiguous arrays, integers, floats and other groups.

    Kernels read its fields as attributes, and may write into its arrays. Only Python can make one.
    It lays the fields out in a table, each as compiled code holds such a value.
    """

    _address: int  # of the table
    _numba_type_: "_GroupType"

    def __post_init__(self) -> None:
        kinds, entries = zip(*map(_described, vars(self).values()), strict=True)
        table = np.frombuffer(b"".join(entries), np.intp)
        kind = _group_type(type(self).__name__, (*vars(self),), kinds, (*map(len, entries),))
        vars(self).update(_table=table, _address=table.ctypes.data, _numba_type_=kind)

    def __reduce__(self) -> Any:
        """A copy needs a table of its own."""
        return type(self), tuple(vars(self)[name] for name in self._numba_type_.fields)


def _described(value: Any) -> tuple[Any, bytes]:
    """A field's type, and its entry in the table."""
    if isinstance(value, Group):
        return value._numba_type_, struct.pack("P", value._address)
    if isinstance(value, float):
        return types.float64, struct.pack("d", value)
    if not isinstance(value, np.ndarray):
        return types.int64, struct.pack("q", value)
    if not value.flags.c_contiguous:
        raise ValueError("the arrays of a group must be contiguous")
    owners = 0, 0  # none that compiled code knows of: the group keeps the array alive
    words = *owners, value.size, value.itemsize, value.ctypes.data, *value.shape, *value.strides
    return _array_type(value.dtype, value.ndim), struct.pack(f"{len(words)}n", *words)


@cache
def _array_type(dtype: Any, dimensions: int) -> Any:
    return types.Array(from_dtype(dtype), dimensions, "C")


class _GroupType(types.Type):  # type: ignore[misc]
    def __init__(self, name: str, fields: dict[str, tuple[Any, int]]) -> None:
        self.fields = fields  # the type of each, and where in the table it begins
        super().__init__(f"{name}{zlib.crc32(repr(fields).encode()):08x}")


@cache
def _group_type(
    name: str, fields: tuple[str, ...], kinds: tuple[Any, ...], sizes: tuple[int, ...]
) -> _GroupType:
    return _GroupType(name, {field: (kinds[i], sum(sizes[:i])) for i, field in enumerate(fields)})


register_model(_GroupType)(models.OpaqueModel)


@unbox(_GroupType)  # type: ignore[untyped-decorator]
def _from_python(_: _GroupType, group: Any, compiler: Any) -> Any:
    address = compiler.pyapi.object_getattr_string(group, "_address")
    pointer = compiler.pyapi.long_as_voidptr(address)
    compiler.pyapi.decref(address)
    return NativeValue(pointer)


@infer_getattr
class _FieldTypes(AttributeTemplate):  # type: ignore[misc]
    key = _GroupType

    def generic_resolve(self, group: _GroupType, name: str) -> Any:
        return group.fields[name][0] if name in group.fields else None


@lower_getattr_generic(_GroupType)  # type: ignore[untyped-decorator]
def _load_field(context: Any, builder: Any, group: _GroupType, table: Any, name: str) -> Any:
    kind, offset = group.fields[name]
    entry = builder.gep(table, [ir.IntType(64)(offset)], inbounds=True)
    value = builder.load(builder.bitcast(entry, context.get_value_type(kind).as_pointer()))
    value.set_metadata("tbaa", _never_written(builder.module))
    return value


def _never_written(module: Any) -> Any:
    """LLVM's tag for constant memory. Without it, each store would make loops read fields anew."""
    zero, constant = ir.IntType(64)(0), ir.IntType(64)(1)
    table = module.add_metadata(["table of a group", module.add_metadata(["aircran"]), zero])
    return module.add_metadata([table, table, zero, constant])
