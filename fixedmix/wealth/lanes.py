"""A number type for kernels that holds one value for each of 16 scenarios.

A kernel written with it reads like the equations for one scenario, and compiles to the processor's vector
instructions with its sums kept in registers. Loops over arrays of scenarios keep every sum in memory.
`Lanes` take + − × ÷, `abs` and the functions of `arrays`, with each other or with plain numbers.
They have the precision of the array that they are loaded from, and where two meet, single precision wins. So
a kernel that is given single-precision arrays is compiled a second time, with half the instructions.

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
from numba.core.typeconv import Conversion
from numba.core.typing.templates import AttributeTemplate
from numba.extending import (
    infer_getattr,
    lower_builtin,
    lower_cast,
    lower_getattr_generic,
    lower_setattr_generic,
    models,
    register_jitable,
    register_model,
    type_callable,
)

from ..arrays import Floats, Ints, any_positive, if_positive, maximum, minimum, positive
from .compiled import watch

__all__ = [
    "WIDTH",
    "Lanes",
    "Variables",
    "any_positive",
    "empty_lanes",
    "if_positive",
    "in_blocks",
    "in_single_precision",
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

    They start at 0, in the precision of the array `like`.
    Make them in the kernel itself: they live on its stack, and compile to registers.
    """

    names: ClassVar[tuple[str, ...]]

    def __init_subclass__(cls) -> None:
        cls.names = tuple(cls.__annotations__)
        watch(cls.__module__)
        _compile_constructor(cls)

    def __init__(self, like: Floats) -> None:
        for name in self.names:
            setattr(self, name, 0.0)

    def __setattr__(self, name: str, value: Lanes) -> None:
        super().__setattr__(name, spread(value))


def store_all(array: Floats, rows: Ints, index: tuple[int, ...], variables: Variables) -> None:
    """Store each variable in the row that `rows` has for it, from `index[0]` on, and at `index[1:]` there."""
    for row, name in zip(rows[index[0] :], variables.names, strict=False):
        array[row, *index[1:]] = getattr(variables, name)


def in_single_precision(array: Any) -> Any:
    """A copy of an array of floats or of records. One of lanes starts on a cache line."""
    if array.dtype.names:
        kinds = ((name, array.dtype[name]) for name in array.dtype.names)
        fields = [
            (name, np.float32 if kind.base.kind == "f" else kind.base, kind.shape) for name, kind in kinds
        ]
        return array.astype(np.dtype((np.record, fields), align=True))
    copy = empty_lanes(1, -(-array.size // WIDTH), np.float32).ravel()[: array.size].reshape(array.shape)
    copy[...] = array
    return copy


@register_jitable
def empty_lanes(rows: int, columns: int, dtype: Any = np.float64) -> Floats:
    """An array (rows, columns, WIDTH) that starts on a cache line, so that no load straddles two."""
    size = rows * columns * WIDTH
    memory = np.empty(size + 16, dtype)
    start = (64 - np.int64(memory.ctypes.data) % 64) // memory.itemsize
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

_FUSED = ("contract",)
_INDEX = ir.IntType(32)


class _LanesType(types.Type):
    def __init__(self, number: Any) -> None:
        self.number = number
        super().__init__(name=f"Lanes({number})")

    def can_convert_to(self, _: Any, other: Any) -> Any:
        return Conversion.unsafe if other == _SINGLE else None

    def unify(self, _: Any, other: Any) -> Any:
        return _narrowest(self, other) if isinstance(other, _LanesType) else None


class _VariablesType(types.Type):
    def __init__(self, names: tuple[str, ...], lanes: _LanesType) -> None:
        self.names, self.lanes = names, lanes
        super().__init__(name=f"Variables({lanes}, {', '.join(names)})")


_DOUBLE, _SINGLE = _LanesType(types.float64), _LanesType(types.float32)


def _narrowest(*kinds: Any) -> _LanesType:
    return _SINGLE if _SINGLE in kinds else _DOUBLE


def _vector_type(kind: _LanesType) -> Any:
    return ir.VectorType(ir.FloatType() if kind == _SINGLE else ir.DoubleType(), WIDTH)


register_model(_LanesType)(lambda manager, kind: models.PrimitiveModel(manager, kind, _vector_type(kind)))
register_model(_VariablesType)(
    lambda manager, kind: models.PrimitiveModel(manager, kind, _vector_type(kind.lanes).as_pointer())
)


@lower_cast(_LanesType, _LanesType)
def _as_lanes(context: Any, builder: Any, given: Any, wanted: _LanesType, value: Any) -> Any:
    """Lanes in the wanted precision, or a plain number repeated in every lane."""
    vector = _vector_type(wanted)
    if given == wanted:
        return value
    if isinstance(given, _LanesType):
        return builder.fptrunc(value, vector) if wanted == _SINGLE else builder.fpext(value, vector)
    first = builder.insert_element(
        vector(None), context.cast(builder, value, given, wanted.number), _INDEX(0)
    )
    return builder.shuffle_vector(first, vector(None), ir.VectorType(_INDEX, WIDTH)(None))


def _define(
    function: Callable[..., Any], count: int, instructions: Callable[..., Any], result: Any = None
) -> None:
    """Compile a function of `count` lanes or numbers. One of Python's own keeps its meaning for numbers."""
    ours = function.__module__.startswith("fixedmix")

    def result_of(*kinds: Any) -> Any:
        numeric = all(isinstance(kind, _LanesType | types.Number) for kind in kinds)
        applies = numeric and (ours or any(isinstance(kind, _LanesType) for kind in kinds))
        return (result or _narrowest(*kinds)) if applies else None

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        lanes, pairs = _narrowest(*signature.args), zip(signature.args, values, strict=True)
        return instructions(
            builder, *(_as_lanes(context, builder, kind, lanes, value) for kind, value in pairs)
        )

    typers = (lambda a: result_of(a), lambda a, b: result_of(a, b), lambda a, b, c: result_of(a, b, c))
    type_callable(function)(lambda _: typers[count - 1])
    for kinds in product((_LanesType, types.Number), repeat=count):
        if ours or _LanesType in kinds:
            lower_builtin(function, *kinds)(generate)


def _is_positive(builder: Any, vector: Any) -> Any:
    return builder.fcmp_ordered(">", vector, vector.type(None))


def _greater(builder: Any, left: Any, right: Any) -> Any:
    return builder.select(builder.fcmp_ordered(">", left, right), left, right)


def _lesser(builder: Any, left: Any, right: Any) -> Any:
    return builder.select(builder.fcmp_ordered("<", left, right), left, right)


def _magnitude(builder: Any, vector: Any) -> Any:
    name, kind = (
        f"llvm.fabs.v{WIDTH}{vector.type.element.intrinsic_name}",
        ir.FunctionType(vector.type, [vector.type]),
    )
    return builder.call(cgutils.get_or_insert_function(builder.module, kind, name), [vector])


def _any_positive(builder: Any, vector: Any) -> Any:
    bits = builder.bitcast(_is_positive(builder, vector), ir.IntType(WIDTH))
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
_define(positive, 1, lambda builder, vector: _greater(builder, vector, vector.type(None)))
_define(abs, 1, _magnitude)
_define(any_positive, 1, _any_positive, types.boolean)
_define(if_positive, 3, lambda builder, test, a, b: builder.select(_is_positive(builder, test), a, b))


def _address(context: Any, builder: Any, kinds: Any, values: Any) -> Any:
    """Of an array's lanes at an index, which are the first two of `values`."""
    kind, index_kinds = kinds[:2]
    index = [
        context.cast(builder, each, each_kind, types.intp)
        for each, each_kind in zip(cgutils.unpack_tuple(builder, values[1]), index_kinds, strict=True)
    ]
    if len(index) != kind.ndim - 1 or kind.layout != "C" or not isinstance(kind.dtype, types.Float):
        raise TypeError("Lanes lie along the last axis of a C-ordered array of floats.")
    array = context.make_array(kind)(context, builder, values[0])
    lengths = cgutils.unpack_tuple(builder, array.shape)
    row = index[0]
    for length, each in zip(lengths[1:], index[1:], strict=False):
        row = builder.add(builder.mul(row, length), each)
    return builder.gep(builder.bitcast(array.data, _vector_type(_LanesType(kind.dtype)).as_pointer()), [row])


type_callable(load)(lambda _: lambda array, index: _LanesType(array.dtype))
type_callable(store)(lambda _: lambda array, index, value: types.none)
type_callable(store_all)(lambda _: lambda array, rows, index, variables: types.none)


@lower_builtin(load, types.Array, types.BaseTuple)
def _load(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    return builder.load(_address(context, builder, signature.args, values), align=4)


@lower_builtin(store, types.Array, types.BaseTuple, _LanesType)
def _store(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    array, _, lanes = signature.args
    value = _as_lanes(context, builder, lanes, _LanesType(array.dtype), values[2])
    builder.store(value, _address(context, builder, signature.args, values), align=4)
    return context.get_dummy_value()


@lower_builtin(store_all, types.Array, types.Array, types.BaseTuple, _VariablesType)
def _store_all(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    (array, rows, index, variables), kinds = values, signature.args
    first = builder.gep(
        context.make_array(kinds[1])(context, builder, rows).data, [builder.extract_value(index, 0)]
    )
    for place in map(_INDEX, range(len(kinds[3].names))):
        at = builder.insert_value(index, builder.load(builder.gep(first, [place])), 0)
        value = builder.load(builder.gep(variables, [place]))
        builder.store(value, _address(context, builder, kinds[::2], (array, at)), align=4)
    return context.get_dummy_value()


def _compile_constructor(cls: type[Variables]) -> None:
    type_callable(cls)(lambda _: lambda like: _VariablesType(cls.names, _LanesType(like.dtype)))

    @lower_builtin(cls, types.Array)
    def construct(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        vector = _vector_type(signature.return_type.lanes)
        block = cgutils.alloca_once(builder, ir.ArrayType(vector, len(cls.names)))
        first = builder.bitcast(block, vector.as_pointer())
        for place in range(len(cls.names)):
            builder.store(vector(None), builder.gep(first, [_INDEX(place)]))
        return first


@infer_getattr
class _VariableTypes(AttributeTemplate):
    key = _VariablesType

    def generic_resolve(self, kind: _VariablesType, name: str) -> Any:  # type: ignore[override]
        return kind.lanes if name in kind.names else None


@lower_getattr_generic(_VariablesType)
def _read(context: Any, builder: Any, kind: _VariablesType, first: Any, name: str) -> Any:
    return builder.load(builder.gep(first, [_INDEX(kind.names.index(name))]))


@lower_setattr_generic(_VariablesType)
def _assign(context: Any, builder: Any, signature: Any, values: Any, name: str) -> None:
    builder.store(values[1], builder.gep(values[0], [_INDEX(signature.args[0].names.index(name))]))
