"""A number type for kernels that holds one value for each of 16 scenarios.

A kernel written with it reads like the equations for one scenario, and compiles to the processor's vector
instructions with its sums kept in registers. Loops over arrays of scenarios keep every sum in memory.
`Lanes` take + − × ÷, `abs`, `min` and `max`, with each other or with plain numbers.
"""

import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import extending, types
from numba.core import cgutils
from numba.extending import models, overload, register_jitable, register_model

from ..arrays import Floats

WIDTH = 16
Lanes = Any
"""In annotations only: the type exists inside kernels."""

# Callers leave out an intrinsic's first argument, which type checkers cannot follow.
intrinsic: Callable[..., Any] = extending.intrinsic

_VECTOR = ir.VectorType(ir.DoubleType(), WIDTH)
_ZERO = ir.Constant(_VECTOR, None)
_FUSED = ("contract",)


class _LanesType(types.Type):
    def __init__(self) -> None:
        super().__init__(name="Lanes")


_LANES = _LanesType()
register_model(_LanesType)(lambda manager, kind: models.PrimitiveModel(manager, kind, _VECTOR))


def _vectors(context: Any, builder: Any, signature: Any, values: Any) -> list[Any]:
    """The arguments as vectors, with each plain number repeated in every lane."""
    first = ir.Constant(ir.VectorType(ir.IntType(32), WIDTH), None)

    def vector(value: Any, kind: Any) -> Any:
        if kind == _LANES:
            return value
        number = context.cast(builder, value, kind, types.float64)
        return builder.shuffle_vector(builder.insert_element(_ZERO, number, ir.IntType(32)(0)), _ZERO, first)

    return [vector(value, kind) for value, kind in zip(values, signature.args, strict=True)]


def _emit(instructions: Callable[..., Any]) -> Callable[..., Any]:
    return lambda context, builder, *call: instructions(builder, *_vectors(context, builder, *call))


def _address(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    kind, index_kinds = signature.args[:2]
    index = [
        context.cast(builder, each, each_kind, types.intp)
        for each, each_kind in zip(cgutils.unpack_tuple(builder, values[1]), index_kinds, strict=True)
    ]
    if len(index) != kind.ndim - 1 or kind.layout != "C" or kind.dtype != types.float64:
        raise TypeError("Lanes lie along the last axis of a C-ordered array of floats.")
    array = context.make_array(kind)(context, builder, values[0])
    lengths = cgutils.unpack_tuple(builder, array.shape)
    row = index[0]
    for length, each in zip(lengths[1:], index[1:], strict=False):
        row = builder.add(builder.mul(row, length), each)
    return builder.gep(builder.bitcast(array.data, _VECTOR.as_pointer()), [row])


@intrinsic
def load(_: Any, array: Any, index: Any) -> Any:
    """`array[index]`, where the array's last axis has length WIDTH and `index` is a tuple for the others."""
    return _LANES(array, index), lambda context, builder, *call: builder.load(
        _address(context, builder, *call), align=8
    )


@intrinsic
def store(_: Any, array: Any, index: Any, value: Any) -> Any:
    """`array[index] = value`, the reverse of `load`."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> None:
        builder.store(values[2], _address(context, builder, signature, values), align=8)

    return (types.void(array, index, value), generate) if value == _LANES else None


@intrinsic
def spread(_: Any, number: Any) -> Any:
    """The same number in every lane."""
    return _LANES(number), _emit(lambda builder, vector: vector)


@intrinsic
def if_positive(_: Any, test: Any, then: Any, otherwise: Any) -> Any:
    """In each lane, `then` if `test` > 0, else `otherwise`."""
    return _LANES(test, then, otherwise), _emit(
        lambda builder, test, *choices: builder.select(builder.fcmp_ordered(">", test, _ZERO), *choices)
    )


@intrinsic
def any_positive(_: Any, test: Any) -> Any:
    def instructions(builder: Any, vector: Any) -> Any:
        bits = builder.bitcast(builder.fcmp_ordered(">", vector, _ZERO), ir.IntType(WIDTH))
        return builder.icmp_unsigned("!=", bits, bits.type(0))

    return types.boolean(test), _emit(instructions)


def _define(instructions: Callable[..., Any], *functions: Callable[..., Any]) -> None:
    @intrinsic
    def operation(_: Any, left: Any, right: Any) -> Any:
        return _LANES(left, right), _emit(instructions)

    def choose(left: Any, right: Any) -> Any:
        def apply(left: Any, right: Any) -> Any:
            return operation(left, right)

        # Machine code is linked by name, also across kernels that different runs have compiled.
        apply.__qualname__ = f"lanes_{functions[0].__name__}"
        return apply if _LANES in (left, right) else None

    for function in functions:
        overload(function, jit_options={"forceinline": True})(choose)


_define(lambda builder, a, b: builder.fadd(a, b, flags=_FUSED), operator.add, operator.iadd)
_define(lambda builder, a, b: builder.fsub(a, b, flags=_FUSED), operator.sub, operator.isub)
_define(lambda builder, a, b: builder.fmul(a, b, flags=_FUSED), operator.mul, operator.imul)
_define(lambda builder, a, b: builder.fdiv(a, b), operator.truediv)
_define(lambda builder, a, b: builder.select(builder.fcmp_ordered(">", a, b), a, b), max)
_define(lambda builder, a, b: builder.select(builder.fcmp_ordered("<", a, b), a, b), min)


@intrinsic
def _magnitude(_: Any, value: Any) -> Any:
    def instructions(builder: Any, vector: Any) -> Any:
        kind = ir.FunctionType(_VECTOR, [_VECTOR])
        return builder.call(
            cgutils.get_or_insert_function(builder.module, kind, f"llvm.fabs.v{WIDTH}f64"), [vector]
        )

    return _LANES(value), _emit(instructions)


@overload(abs, jit_options={"forceinline": True})
def _abs(value):  # type: ignore[no-untyped-def]  # Numba wants the annotations of both functions to agree.
    return (lambda value: _magnitude(value)) if value == _LANES else None


@register_jitable
def empty_lanes(rows: int, columns: int) -> Floats:
    """An array (rows, columns, WIDTH) that starts on a cache line, so that no load straddles two."""
    size = rows * columns * WIDTH
    memory = np.empty(size + 8)
    start = (64 - np.int64(memory.ctypes.data) % 64) // 8
    return memory[start : start + size].reshape(rows, columns, WIDTH)


def in_blocks(values: Floats) -> Floats:
    """(scenarios, …) as (blocks, …, WIDTH). Copies of the last scenario fill the last block."""
    whole, rest = divmod(len(values), WIDTH)
    inner = values.shape[1:]
    blocks = empty_lanes(whole + (rest > 0), int(np.prod(inner))).reshape(-1, *inner, WIDTH)
    by_scenario = np.moveaxis(blocks, -1, 1)
    by_scenario[:whole] = values[: whole * WIDTH].reshape(whole, WIDTH, *inner)
    if rest:
        by_scenario[whole, :rest] = values[-rest:]
        by_scenario[whole, rest:] = values[-1]
    return blocks
