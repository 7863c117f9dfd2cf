"""A number type for kernels that holds one value for each of 16 scenarios.

A kernel written with it reads like the equations for one scenario, and compiles to the processor's vector
instructions with its sums kept in registers. Loops over arrays of scenarios keep every sum in memory.
`Lanes` take + − × ÷, `abs` and the functions of `arrays`, with each other or with plain numbers.

Each function here has a numpy body, which is what runs under NUMBA_DISABLE_JIT=1, and then its machine code.
"""

import operator
from collections.abc import Callable
from itertools import product
from typing import Any, ClassVar

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.typing.templates import AttributeTemplate
from numba.extending import (
    infer_getattr,
    lower_builtin,
    lower_getattr_generic,
    lower_setattr_generic,
    models,
    register_jitable,
    register_model,
    type_callable,
)

from ..arrays import Floats, any_positive, if_positive, maximum, minimum, positive
from .compiled import watch

__all__ = [
    "WIDTH",
    "Lanes",
    "Variables",
    "any_positive",
    "empty_lanes",
    "if_positive",
    "in_blocks",
    "load",
    "maximum",
    "minimum",
    "positive",
    "spread",
    "store",
    "store_all",
]

WIDTH = 16
Lanes = Any
"""In annotations only: the type exists inside kernels."""

watch(__name__)


class _Values(np.ndarray):
    """Lanes in numpy. As for a number, `+=` makes a new value and leaves the old one alone."""

    __iadd__: Any = np.ndarray.__add__
    __isub__: Any = np.ndarray.__sub__
    __imul__: Any = np.ndarray.__mul__


def spread(number: Lanes) -> Lanes:
    """The same number in every lane."""
    return np.full(WIDTH, number, np.float64).view(_Values)


def load(array: Floats, index: tuple[int, ...]) -> Lanes:
    """`array[index]`, where the array's last axis has length WIDTH and `index` is a tuple for the others."""
    return spread(array[index])


def store(array: Floats, index: tuple[int, ...], value: Lanes) -> None:
    """`array[index] = value`, the reverse of `load`."""
    array[index] = value


class Variables:
    """Named lanes that a kernel's steps read and assign in place. Subclass it, and annotate the names.

    They start at 0. Make them in the kernel itself: they live on its stack, and compile to registers.
    """

    names: ClassVar[tuple[str, ...]]

    def __init_subclass__(cls) -> None:
        cls.names = tuple(cls.__annotations__)
        watch(cls.__module__)
        _compile_constructor(cls)

    def __init__(self) -> None:
        for name in self.names:
            setattr(self, name, 0.0)

    def __setattr__(self, name: str, value: Lanes) -> None:
        super().__setattr__(name, spread(value))


def store_all(array: Floats, index: tuple[int, ...], variables: Variables) -> None:
    """Store the variables in order from `array[index]` on, along the last axis that is indexed."""
    *outer, first = index
    array[*outer, first : first + len(variables.names)] = [getattr(variables, n) for n in variables.names]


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


# The machine code.

_VECTOR = ir.VectorType(ir.DoubleType(), WIDTH)
_ZERO = ir.Constant(_VECTOR, None)
_FUSED = ("contract",)
_INDEX = ir.IntType(32)


class _LanesType(types.Type):
    def __init__(self) -> None:
        super().__init__(name="Lanes")


class _VariablesType(types.Type):
    def __init__(self, names: tuple[str, ...]) -> None:
        self.names = names
        super().__init__(name=f"Variables({', '.join(names)})")


_LANES = _LanesType()
register_model(_LanesType)(lambda manager, kind: models.PrimitiveModel(manager, kind, _VECTOR))
register_model(_VariablesType)(
    lambda manager, kind: models.PrimitiveModel(manager, kind, _VECTOR.as_pointer())
)


def _vector(context: Any, builder: Any, value: Any, kind: Any) -> Any:
    """A value as a vector: a plain number is repeated in every lane."""
    if kind == _LANES:
        return value
    first = builder.insert_element(_ZERO, context.cast(builder, value, kind, types.float64), _INDEX(0))
    return builder.shuffle_vector(first, _ZERO, ir.Constant(ir.VectorType(_INDEX, WIDTH), None))


def _define(
    function: Callable[..., Any], count: int, instructions: Callable[..., Any], result: Any = _LANES
) -> None:
    """Compile a function of `count` lanes or numbers. One of Python's own keeps its meaning for numbers."""
    ours = function.__module__.startswith("fixedmix")

    def result_of(*kinds: Any) -> Any:
        numeric = all(isinstance(kind, _LanesType | types.Number) for kind in kinds)
        return result if numeric and (ours or _LANES in kinds) else None

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        pairs = zip(values, signature.args, strict=True)
        return instructions(builder, *(_vector(context, builder, *pair) for pair in pairs))

    typers = (lambda a: result_of(a), lambda a, b: result_of(a, b), lambda a, b, c: result_of(a, b, c))
    type_callable(function)(lambda _: typers[count - 1])
    for kinds in product((_LanesType, types.Number), repeat=count):
        if ours or _LanesType in kinds:
            lower_builtin(function, *kinds)(generate)


def _greater(builder: Any, left: Any, right: Any = _ZERO) -> Any:
    return builder.select(builder.fcmp_ordered(">", left, right), left, right)


def _lesser(builder: Any, left: Any, right: Any) -> Any:
    return builder.select(builder.fcmp_ordered("<", left, right), left, right)


def _magnitude(builder: Any, vector: Any) -> Any:
    kind = ir.FunctionType(_VECTOR, [_VECTOR])
    return builder.call(
        cgutils.get_or_insert_function(builder.module, kind, f"llvm.fabs.v{WIDTH}f64"), [vector]
    )


def _any_positive(builder: Any, vector: Any) -> Any:
    bits = builder.bitcast(builder.fcmp_ordered(">", vector, _ZERO), ir.IntType(WIDTH))
    return builder.icmp_unsigned("!=", bits, bits.type(0))


for _functions, _instructions in (
    ((operator.add, operator.iadd), lambda builder, a, b: builder.fadd(a, b, flags=_FUSED)),
    ((operator.sub, operator.isub), lambda builder, a, b: builder.fsub(a, b, flags=_FUSED)),
    ((operator.mul, operator.imul), lambda builder, a, b: builder.fmul(a, b, flags=_FUSED)),
    ((operator.truediv,), lambda builder, a, b: builder.fdiv(a, b)),
    ((maximum, max), _greater),
    ((minimum, min), _lesser),
):
    for _function in _functions:
        _define(_function, 2, _instructions)
_define(spread, 1, lambda builder, vector: vector)
_define(positive, 1, _greater)
_define(abs, 1, _magnitude)
_define(any_positive, 1, _any_positive, types.boolean)
_define(
    if_positive, 3, lambda builder, test, a, b: builder.select(builder.fcmp_ordered(">", test, _ZERO), a, b)
)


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


type_callable(load)(lambda _: lambda array, index: _LANES)
type_callable(store)(lambda _: lambda array, index, value: types.none if value == _LANES else None)
type_callable(store_all)(lambda _: lambda array, index, variables: types.none)


@lower_builtin(load, types.Array, types.BaseTuple)
def _load(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    return builder.load(_address(context, builder, signature, values), align=8)


@lower_builtin(store, types.Array, types.BaseTuple, _LanesType)
def _store(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    builder.store(values[2], _address(context, builder, signature, values), align=8)
    return context.get_dummy_value()


@lower_builtin(store_all, types.Array, types.BaseTuple, _VariablesType)
def _store_all(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    first = _address(context, builder, signature, values)
    for place in map(_INDEX, range(len(signature.args[2].names))):
        builder.store(builder.load(builder.gep(values[2], [place])), builder.gep(first, [place]), align=8)
    return context.get_dummy_value()


def _compile_constructor(cls: type[Variables]) -> None:
    type_callable(cls)(lambda _: lambda: _VariablesType(cls.names))

    @lower_builtin(cls)
    def construct(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        block = cgutils.alloca_once(builder, ir.ArrayType(_VECTOR, len(cls.names)))
        first = builder.bitcast(block, _VECTOR.as_pointer())
        for place in range(len(cls.names)):
            builder.store(_ZERO, builder.gep(first, [_INDEX(place)]))
        return first


@infer_getattr
class _VariableTypes(AttributeTemplate):
    key = _VariablesType

    def generic_resolve(self, kind: _VariablesType, name: str) -> Any:
        return _LANES if name in kind.names else None


@lower_getattr_generic(_VariablesType)
def _read(context: Any, builder: Any, kind: _VariablesType, first: Any, name: str) -> Any:
    return builder.load(builder.gep(first, [_INDEX(kind.names.index(name))]))


@lower_setattr_generic(_VariablesType)
def _assign(context: Any, builder: Any, signature: Any, values: Any, name: str) -> None:
    builder.store(values[1], builder.gep(values[0], [_INDEX(signature.args[0].names.index(name))]))
