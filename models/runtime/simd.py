"""Thirty-two numbers as one value, inside a kernel.

Numba vectorises a loop, but cannot keep a vector in registers from one loop to the next, nor
permute its lanes. This type can do both. LLVM fits it to whatever vectors the processor has.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

LANE_BITS = 5
LANES = 1 << LANE_BITS


class Lanes(types.Type):  # type: ignore[misc]
    def __init__(self, dtype: Any) -> None:
        self.dtype = dtype
        super().__init__(f"Lanes({dtype})")


@register_model(Lanes)
class _Model(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, lanes: Lanes) -> None:
        element = manager.lookup(lanes.dtype).get_value_type()
        super().__init__(manager, lanes, ir.VectorType(element, LANES))


def _shuffled(builder: Any, vector: Any, source: Callable[[int], int]) -> Any:
    """Fill each lane from the lane that `source` names, or with zero if it names LANES."""
    mask = ir.Constant(ir.VectorType(ir.IntType(32), LANES), list(map(source, range(LANES))))
    return builder.shuffle_vector(vector, ir.Constant(vector.type, None), mask)


def _as(context: Any, builder: Any, value: Any, kind: Any, wanted: Lanes) -> Any:
    """Convert a value to `wanted`: copy a number to every lane, or change lanes' precision."""
    vector = context.get_value_type(wanted)
    if not isinstance(kind, Lanes):
        number = context.cast(builder, value, kind, wanted.dtype)
        first = builder.insert_element(ir.Constant(vector, None), number, ir.IntType(32)(0))
        return _shuffled(builder, first, lambda lane: 0)
    if kind == wanted:
        return value
    return (builder.fpext if wanted.dtype == types.float64 else builder.fptrunc)(value, vector)


def _define(function: Any, instruction: str) -> None:
    @type_callable(function)
    def typer(_: Any) -> Any:
        def result(one: Any, other: Any) -> Lanes | None:
            dtypes = [kind.dtype for kind in (one, other) if isinstance(kind, Lanes)]
            return Lanes(max(dtypes)) if dtypes else None

        return result

    @lower_builtin(function, Lanes, Lanes)
    @lower_builtin(function, Lanes, types.Number)
    @lower_builtin(function, types.Number, Lanes)
    def emit(context: Any, builder: Any, signature: Any, given: Any) -> Any:
        pairs = zip(given, signature.args, strict=True)
        both = (_as(context, builder, *pair, signature.return_type) for pair in pairs)
        return getattr(builder, instruction)(*both, flags=("contract",))


_define(operator.add, "fadd")
_define(operator.sub, "fsub")
_define(operator.mul, "fmul")
_define(operator.truediv, "fdiv")


def _address(context: Any, builder: Any, signature: Any, given: Any) -> Any:
    array = signature.args[0]
    data = context.make_array(array)(context, builder, given[0]).data
    vector = context.get_value_type(Lanes(array.dtype))
    return builder.bitcast(builder.gep(data, [given[1]]), vector.as_pointer())


@intrinsic
def load(_: Any, array: Any, at: Any) -> Any:
    """Load the lanes that start at a flat position in a contiguous array, with no bounds check."""

    def emit(context: Any, builder: Any, signature: Any, given: Any) -> Any:
        return builder.load(_address(context, builder, signature, given), align=4)

    return Lanes(array.dtype)(array, types.intp), emit


@intrinsic
def store(_: Any, array: Any, at: Any, lanes: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, given: Any) -> Any:
        value = _as(context, builder, given[2], lanes, Lanes(array.dtype))
        builder.store(value, _address(context, builder, signature, given), align=4)
        return context.get_dummy_value()

    return types.void(array, types.intp, lanes), emit


@intrinsic
def partners(_: Any, lanes: Any) -> Any:
    """For each bit of a lane's number, the lanes with that bit flipped."""

    def emit(context: Any, builder: Any, signature: Any, given: Any) -> Any:
        flipped = [_shuffled(builder, given[0], (1 << bit).__xor__) for bit in range(LANE_BITS)]
        return context.make_tuple(builder, signature.return_type, flipped)

    return types.UniTuple(lanes, LANE_BITS)(lanes), emit


@intrinsic
def subset_sums(_: Any, lanes: Any) -> Any:
    """Add to each lane every other lane whose number's bits are a subset of its own."""

    def emit(context: Any, builder: Any, signature: Any, given: Any) -> Any:
        sums = given[0]
        for bit in (1 << n for n in range(LANE_BITS)):
            below = [lane ^ bit if lane & bit else LANES for lane in range(LANES)]
            sums = builder.fadd(sums, _shuffled(builder, sums, below.__getitem__))
        return sums

    return lanes(lanes), emit


@intrinsic
def magnitudes(_: Any, lanes: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, given: Any) -> Any:
        whole = ir.VectorType(ir.IntType(lanes.dtype.bitwidth), LANES)
        unsigned = ir.Constant(whole, [(1 << lanes.dtype.bitwidth - 1) - 1] * LANES)
        return builder.bitcast(
            builder.and_(builder.bitcast(given[0], whole), unsigned), given[0].type
        )

    return lanes(lanes), emit


@intrinsic
def total(_: Any, lanes: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, given: Any) -> Any:
        sums = _as(context, builder, given[0], lanes, Lanes(types.float64))
        for bit in range(LANE_BITS):
            sums = builder.fadd(sums, _shuffled(builder, sums, (1 << bit).__xor__))
        return builder.extract_element(sums, ir.IntType(32)(0))

    return types.float64(lanes), emit


@intrinsic
def trailing_zeros(_: Any, number: Any) -> Any:
    """The position of a whole number's lowest set bit."""

    def emit(context: Any, builder: Any, signature: Any, given: Any) -> Any:
        return builder.cttz(given[0], ir.IntType(1)(0))

    return number(number), emit
