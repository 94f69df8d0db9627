"""Vectors of eight numbers, real or complex, as values in compiled code.

The arrays here are so small that a call to BLAS, or a loop that the compiler vectorises,
spends most of its time getting started. LLVM maps these vectors to whatever the processor has.

A complex array is a real one with an axis of two before its last: real parts, then imaginary ones.
Indices leave that axis out, and are not checked. Vectors take +, - and * with each other and with
scalars.
"""

import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

from aircran.arrays import Floats

WIDTH = 8
_VECTOR = ir.VectorType(ir.DoubleType(), WIDTH)
_INDEX = ir.IntType(32)


def padded(count: int) -> int:
    return -(-count // WIDTH) * WIDTH


def aligned_zeros(*shape: int) -> Floats:
    """An array that begins on a cache line."""
    size = int(np.prod(shape))
    memory = np.zeros(size + WIDTH)
    skip = -memory.ctypes.data // 8 % WIDTH
    return memory[skip : skip + size].reshape(shape)


class _VectorType(types.Type):  # type: ignore[misc]
    def __init__(self, parts: int) -> None:
        self.parts = parts
        super().__init__(f"AircranVector{parts}")


@register_model(_VectorType)
class _VectorModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: _VectorType) -> None:
        super().__init__(manager, kind, ir.ArrayType(_VECTOR, kind.parts))


_REALS, _COMPLEXES = _VectorType(1), _VectorType(2)
Parts = list[Any]  # the real part, and the imaginary one if there is any


def _parts(context: Any, builder: Any, kind: Any, value: Any) -> Parts:
    """Of a vector, or of a scalar repeated."""
    if isinstance(kind, _VectorType):
        return [builder.extract_value(value, i) for i in range(kind.parts)]
    if isinstance(kind, types.Complex):
        scalars = [builder.extract_value(value, i) for i in range(2)]
    else:
        scalars = [context.cast(builder, value, kind, types.float64)]
    firsts = (builder.insert_element(_VECTOR(None), each, _INDEX(0)) for each in scalars)
    return [builder.shuffle_vector(x, x, ir.VectorType(_INDEX, WIDTH)(None)) for x in firsts]


def _result(*kinds: Any) -> _VectorType:
    wide = any(kind == _COMPLEXES or isinstance(kind, types.Complex) for kind in kinds)
    return _COMPLEXES if wide else _REALS


def _lowering(operation: Callable[..., Parts]) -> Callable[..., Any]:
    def build(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        pairs = zip(signature.args, values, strict=True)
        parts = operation(builder, *(_parts(context, builder, *pair) for pair in pairs))
        return cgutils.pack_array(builder, parts)

    return build


def _call(builder: Any, name: str, *vectors: Any) -> Any:
    kind = ir.FunctionType(_VECTOR, [_VECTOR] * len(vectors))
    function = cgutils.get_or_insert_function(builder.module, kind, f"llvm.{name}.v{WIDTH}f64")
    return builder.call(function, vectors)


def _add(builder: Any, a: Parts, b: Parts) -> Parts:
    return [*map(builder.fadd, a, b), *a[len(b) :], *b[len(a) :]]


def _subtract(builder: Any, a: Parts, b: Parts) -> Parts:
    return _add(builder, a, [*map(builder.fneg, b)])


def _fuse(builder: Any, total: Parts, a: Parts, b: Parts) -> Parts:
    sums: Parts = [*total, None, None][: max(len(total), len(a), len(b))]
    for i, left in enumerate(a):
        for j, right in enumerate(b):
            part, factor = (i + j) % 2, builder.fneg(right) if i + j == 2 else right
            if sums[part] is None:
                sums[part] = builder.fmul(left, factor)
            else:
                sums[part] = _call(builder, "fmuladd", left, factor, sums[part])
    return sums


def _multiply(builder: Any, a: Parts, b: Parts) -> Parts:
    return _fuse(builder, [], a, b)


def _typer(_: Any) -> Any:
    return lambda a, b: _result(a, b) if {a, b} & {_REALS, _COMPLEXES} else None


for _symbol, _code in ((operator.add, _add), (operator.sub, _subtract), (operator.mul, _multiply)):
    type_callable(_symbol)(_typer)
    for _kinds in ((_VectorType,) * 2, (_VectorType, types.Number), (types.Number, _VectorType)):
        lower_builtin(_symbol, *_kinds)(_lowering(_code))

_intrinsic: Callable[[Callable[..., Any]], Callable[..., Any]] = intrinsic


@_intrinsic
def repeated(_: Any, scalar: Any) -> Any:
    return _result(scalar)(scalar), _lowering(lambda _, parts: parts)


@_intrinsic
def fused(_: Any, total: Any, a: Any, b: Any) -> Any:
    """total + a b."""
    return _result(total, a, b)(total, a, b), _lowering(_fuse)


@_intrinsic
def conjugate(_: Any, z: Any) -> Any:
    return z(z), _lowering(lambda builder, parts: [parts[0], builder.fneg(parts[1])])


@_intrinsic
def real(_: Any, z: Any) -> Any:
    return _REALS(z), _lowering(lambda _, parts: parts[:1])


@_intrinsic
def imag(_: Any, z: Any) -> Any:
    return _REALS(z), _lowering(lambda _, parts: parts[1:])


@_intrinsic
def inverse_root(_: Any, x: Any) -> Any:
    def code(builder: Any, parts: Parts) -> Parts:
        return [builder.fdiv(_VECTOR([1.0] * WIDTH), _call(builder, "sqrt", parts[0]))]

    return _REALS(x), _lowering(code)


@_intrinsic
def quotient(_: Any, x: Any, y: Any) -> Any:
    """Of two real vectors."""
    return _REALS(x, y), _lowering(lambda builder, a, b: [builder.fdiv(a[0], b[0])])


@_intrinsic
def lesser(_: Any, x: Any, y: Any) -> Any:
    """Of two real vectors, or of one and a scalar."""

    def code(builder: Any, a: Parts, b: Parts) -> Parts:
        return [builder.select(builder.fcmp_ordered("<", a[0], b[0]), a[0], b[0])]

    return _REALS(x, y), _lowering(code)


@_intrinsic
def lane(_: Any, x: Any, index: Any) -> Any:
    """One number of a real vector."""

    def build(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.extract_element(builder.extract_value(values[0], 0), values[1])

    return types.float64(x, types.int64), build


@_intrinsic
def lane_sum(_: Any, x: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        total = builder.extract_value(values[0], 0)
        for shift in (4, 2, 1):
            order = ir.VectorType(_INDEX, WIDTH)([i ^ shift for i in range(WIDTH)])
            total = builder.fadd(total, builder.shuffle_vector(total, total, order))
        return builder.extract_element(total, _INDEX(0))

    return types.float64(x), build


def _pointers(context: Any, builder: Any, signature: Any, values: Any) -> Parts:
    """To the real part at an index, and to the imaginary one if the array is complex."""
    kind, index_kinds = signature.args[:2]
    array = context.make_array(kind)(context, builder, values[0])
    pairs = zip(cgutils.unpack_tuple(builder, values[1]), index_kinds, strict=True)
    index = [context.cast(builder, *pair, types.intp) for pair in pairs]
    indices = [index]
    if len(index) < kind.ndim:
        indices = [[*index[:-1], index[0].type(part), index[-1]] for part in range(2)]
    return [cgutils.get_item_pointer(context, builder, kind, array, each) for each in indices]


@_intrinsic
def load(_: Any, array: Any, index: Any) -> Any:
    """The vector that begins at an index."""

    def build(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        starts = _pointers(context, builder, signature, values)
        vectors = (builder.bitcast(start, _VECTOR.as_pointer()) for start in starts)
        return cgutils.pack_array(builder, [builder.load(each, align=8) for each in vectors])

    return (_REALS if len(index) == array.ndim else _COMPLEXES)(array, index), build


@_intrinsic
def store(_: Any, array: Any, index: Any, vector: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, values: Any) -> None:
        parts = [*_parts(context, builder, vector, values[2]), _VECTOR(None)]
        for start, part in zip(_pointers(context, builder, signature, values), parts, strict=False):
            builder.store(part, builder.bitcast(start, _VECTOR.as_pointer()), align=8)

    return types.void(array, index, vector), build


@_intrinsic
def get(_: Any, array: Any, index: Any) -> Any:
    """The number at an index."""

    def build(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        parts = [builder.load(each) for each in _pointers(context, builder, signature, values)]
        return parts[0] if len(parts) == 1 else cgutils.pack_struct(builder, parts)

    return (types.float64 if len(index) == array.ndim else types.complex128)(array, index), build


@_intrinsic
def put(_: Any, array: Any, index: Any, value: Any) -> Any:
    """Set a number of a complex array."""

    def build(context: Any, builder: Any, signature: Any, values: Any) -> None:
        for part, pointer in enumerate(_pointers(context, builder, signature, values)):
            builder.store(builder.extract_value(values[2], part), pointer)

    return types.void(array, index, types.complex128), build
