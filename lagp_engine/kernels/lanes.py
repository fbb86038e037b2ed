"""`Lanes`: sixteen float64 values that compiled code treats as one number.

They are plain LLVM vectors, which become two AVX-512, four AVX2 or eight NEON registers.
`+ - * /` work lane by lane, and mix with scalars. An array whose last axis has `WIDTH` entries is
read with `load(array[i, j])` and written with `store(array[i, j], lanes)`.
"""

import operator
from collections.abc import Callable
from typing import Any, TypeAlias, cast

from llvmlite import ir
from numba import types
from numba.extending import intrinsic, models, overload, register_model

from .numba_internals import NO_RUNTIME, as_type, data_of, declared, nothing

WIDTH = 16

Lanes: TypeAlias = Any

_VECTOR = ir.VectorType(ir.DoubleType(), WIDTH)
_INTEGERS = ir.VectorType(ir.IntType(64), WIDTH)
# The only liberty taken with IEEE arithmetic: a * b + c may round once.
_MAY_FUSE = ("contract",)


class _LanesType(types.Type):
    def __init__(self) -> None:
        super().__init__("Lanes")


@register_model(_LanesType)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, _VECTOR)


_LANES = _LanesType()


def _operand(context: Any, builder: Any, value: Any, kind: Any) -> Any:
    """An array view becomes a pointer, and a scalar fills all lanes."""
    if isinstance(kind, types.Array):
        return builder.bitcast(data_of(context, builder, value, kind), _VECTOR.as_pointer())
    if kind == _LANES:
        return value
    scalar = as_type(context, builder, value, kind, types.float64)
    first = builder.insert_element(_VECTOR(ir.Undefined), scalar, ir.IntType(32)(0))
    return builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), WIDTH)(None))


def _operation(emit: Callable[..., Any], arity: int, result: Any = _LANES) -> Any:
    """A compiled function from `emit(builder, *operands)`, which writes its instructions."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        pairs = zip(values, signature.args, strict=True)
        answer = emit(builder, *(_operand(context, builder, *pair) for pair in pairs))
        return nothing(context) if result == types.void else answer

    def unary(_: Any, a: Any) -> Any:
        return result(a), generate

    def binary(_: Any, a: Any, b: Any) -> Any:
        return result(a, b), generate

    def ternary(_: Any, a: Any, b: Any, c: Any) -> Any:
        return result(a, b, c), generate

    return intrinsic((unary, binary, ternary)[arity - 1])


def _llvm(builder: Any, name: str, result: Any, *values: Any) -> Any:
    signature = ir.FunctionType(result, [value.type for value in values])
    return builder.call(declared(builder, signature, name), values)


def _fold(builder: Any, lanes: Any, combine: Callable[..., Any]) -> Any:
    """Combine halves until one lane is left: the same order on every CPU."""
    while (half := lanes.type.count // 2) > 0:
        mask = ir.VectorType(ir.IntType(32), half)
        low = builder.shuffle_vector(lanes, lanes, mask(list(range(half))))
        high = builder.shuffle_vector(lanes, lanes, mask(list(range(half, 2 * half))))
        lanes = combine(builder, low, high)
    return builder.extract_element(lanes, ir.IntType(32)(0))


def _larger(builder: Any, a: Any, b: Any) -> Any:
    return builder.select(builder.fcmp_ordered(">", a, b), a, b)


def _smaller(builder: Any, a: Any, b: Any) -> Any:
    return builder.select(builder.fcmp_ordered("<", a, b), a, b)


def _at_most(builder: Any, a: Any, b: Any) -> Any:
    flags = builder.fcmp_ordered("<=", a, b)
    # Lane 0 is the lowest bit on the little-endian CPUs that Numba runs on.
    return builder.zext(builder.bitcast(flags, ir.IntType(WIDTH)), ir.IntType(64))


def _power_of_two(builder: Any, biased: Any) -> Any:
    bits = builder.shl(builder.bitcast(biased, _INTEGERS), _INTEGERS([52] * WIDTH))
    return builder.bitcast(bits, _VECTOR)


load = _operation(lambda builder, row: builder.load(row, align=8), 1)
store = _operation(lambda builder, row, lanes: builder.store(lanes, row, align=8), 2, types.void)
spread = _operation(lambda builder, scalar: scalar, 1)
sqrt = _operation(lambda builder, a: _llvm(builder, f"llvm.sqrt.v{WIDTH}f64", _VECTOR, a), 1)
# Never fused, so that distances, and ties between them, have the bits that NumPy gives.
square = _operation(lambda builder, a: builder.fmul(a, a), 1)
# Where `a` is NaN, both give `b`.
larger = _operation(_larger, 2)
smaller = _operation(_smaller, 2)
# 2^(k - 1023), from lanes that hold the integer k in their lowest bits.
power_of_two = _operation(_power_of_two, 1)

first = _operation(
    lambda builder, a: builder.extract_element(a, ir.IntType(32)(0)), 1, types.float64
)
total = _operation(lambda builder, a: _fold(builder, a, ir.IRBuilder.fadd), 1, types.float64)
largest = _operation(lambda builder, a: _fold(builder, a, _larger), 1, types.float64)
least = _operation(lambda builder, a: _fold(builder, a, _smaller), 1, types.float64)
# An integer with a bit set for each lane in which a <= b.
at_most = _operation(_at_most, 2, types.int64)


def _on_integer(emit: Callable[..., Any], result: Any = types.int64) -> Callable[[int], int]:
    def typed(_: Any, value: Any) -> Any:
        return result(types.int64), lambda context, builder, _, values: emit(builder, *values)

    return cast(Callable[[int], int], intrinsic(typed))


# The same index, which then needs no test for counting from the end.
unsigned = _on_integer(lambda builder, index: index, types.uint64)
count_bits = _on_integer(lambda builder, bits: builder.ctpop(bits))
lowest_bit = _on_integer(lambda builder, bits: builder.cttz(bits, ir.IntType(1)(0)))


def _define_arithmetic(instruction: str, *symbols: Any) -> None:
    apply = _operation(
        lambda builder, a, b: getattr(builder, instruction)(a, b, flags=_MAY_FUSE), 2
    )

    def choose(a: Any, b: Any) -> Any:
        def implementation(a: Any, b: Any) -> Any:
            return apply(a, b)

        return implementation if _LANES in (a, b) else None

    options: Any = {"forceinline": True, **NO_RUNTIME}
    for symbol in symbols:
        overload(symbol, jit_options=options)(choose)


_define_arithmetic("fadd", operator.add, operator.iadd)
_define_arithmetic("fsub", operator.sub, operator.isub)
_define_arithmetic("fmul", operator.mul, operator.imul)
_define_arithmetic("fdiv", operator.truediv)
