"""Vectors of 32 unsigned integers for Numba, in whatever width the arrays have.

LLVM lowers them to AVX-512, AVX2, NEON or scalar code. The lane count never changes, so
results do not depend on the CPU. A mask is an integer with one bit for each lane.
"""

import ctypes
import math
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, register_model
from numpy.typing import DTypeLike

from flowshop.kernel.lanes.cpu import HAS_AVX512
from flowshop.kernel.lanes.scalars import Array, element_address, from_lane

LANES = 32
ALL_LANES = 2**LANES - 1
_CACHE_LINE = 64
_I32, _I64 = ir.IntType(32), ir.IntType(64)


def empty_lanes(shape: tuple[int, ...], dtype: DTypeLike) -> Array:
    """An array of `shape` vectors, aligned so that no load straddles two cache lines."""
    size = math.prod(shape) * LANES * np.dtype(dtype).itemsize
    raw = np.empty(size + _CACHE_LINE, np.uint8)
    offset = -ctypes.addressof(ctypes.c_char.from_buffer(raw.data)) % _CACHE_LINE
    return np.ndarray((*shape, LANES), dtype, raw, offset)


def packed(values: Array, lane_type: DTypeLike) -> Array:
    """For `spread`. A 16-bit value is stored twice, since CPUs repeat 32 bits as they load them."""
    if np.dtype(lane_type).itemsize > 2:
        return values.astype(lane_type, order="C")
    return values.astype(np.uint32, order="C") * np.uint32(0x10001)


class Vector(types.Type):
    def __init__(self, bits: int, lanes: int = LANES) -> None:
        self.bits, self.lanes = bits, lanes
        super().__init__(f"Vector{bits}x{lanes}")


def _llvm_type(bits: int, lanes: int = LANES) -> ir.VectorType:
    return ir.VectorType(ir.IntType(bits), lanes)


@register_model(Vector)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, vector: Vector) -> None:
        super().__init__(manager, vector, _llvm_type(vector.bits, vector.lanes))


def _vector_address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    pointer = _llvm_type(signature.args[0].dtype.bitwidth).as_pointer()
    return builder.bitcast(element_address(context, builder, signature, arguments, LANES), pointer)


def repeat(builder: Any, scalar: Any, lanes: int = LANES) -> Any:
    undefined = _llvm_type(scalar.type.width, lanes)(ir.Undefined)
    first = builder.insert_element(undefined, scalar, _I32(0))
    return builder.shuffle_vector(first, undefined, _llvm_type(32, lanes)(None))


def part_of(builder: Any, vector: Any, first: int, lanes: int = LANES) -> Any:
    return builder.shuffle_vector(
        vector, vector, _llvm_type(32, lanes)(list(range(first, first + lanes)))
    )


def joined(builder: Any, lower: Any, upper: Any) -> Any:
    lanes = 2 * lower.type.count
    return builder.shuffle_vector(lower, upper, _llvm_type(32, lanes)(list(range(lanes))))


def _is_too_wide_for_flags(lanes: int) -> bool:
    """Without AVX-512, LLVM would go through 64 flags one by one."""
    return lanes > LANES and not HAS_AVX512


def blend(builder: Any, mask: Any, chosen: Any, otherwise: Any) -> Any:
    lanes = chosen.type.count
    if _is_too_wide_for_flags(lanes):
        rest = largest_outside(builder, mask, chosen.type.element.width, lanes)
        return builder.xor(chosen, builder.and_(rest, builder.xor(chosen, otherwise)))
    flags = builder.bitcast(builder.trunc(mask, ir.IntType(lanes)), _llvm_type(1, lanes))
    return builder.select(flags, chosen, otherwise)


def largest_outside(builder: Any, mask: Any, bits: int, lanes: int = LANES) -> Any:
    kind, numbers = _llvm_type(bits, lanes), range(lanes)
    if _is_too_wide_for_flags(lanes):  # each lane shifts its bit to the top, and copies it down
        words = builder.bitcast(builder.not_(mask), _llvm_type(bits, 64 // bits))
        words = builder.shuffle_vector(
            words, words, _llvm_type(32, lanes)([k // bits for k in numbers])
        )
        topmost = builder.shl(words, kind([bits - 1 - k % bits for k in numbers]))
        return builder.ashr(topmost, kind([bits - 1] * lanes))
    flags = builder.trunc(builder.not_(mask), ir.IntType(lanes))
    return builder.sext(builder.bitcast(flags, _llvm_type(1, lanes)), kind)


def call_llvm(builder: Any, name: str, result: Any, arguments: Any) -> Any:
    function_type = ir.FunctionType(result, [argument.type for argument in arguments])
    function = cgutils.get_or_insert_function(builder.module, function_type, name)
    return builder.call(function, arguments)


@intrinsic
def load(typing: Any, vectors: Any, index: Any) -> Any:
    """`vectors[index]`, for an array whose last axis is the lanes."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_vector_address(context, builder, signature, arguments), align=2)

    return Vector(vectors.dtype.bitwidth)(vectors, types.int64), generate


@intrinsic
def store(typing: Any, vectors: Any, index: Any, vector: Any) -> Any:
    """`vectors[index] = vector`."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        address = _vector_address(context, builder, signature, arguments)
        builder.store(arguments[2], builder.bitcast(address, arguments[2].type.as_pointer()), 2)

    return types.void(vectors, types.int64, vector), generate


@intrinsic
def broadcast(typing: Any, row: Any, index: Any) -> Any:
    """`row[index]` in every lane."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return repeat(
            builder, builder.load(element_address(context, builder, signature, arguments, 1))
        )

    return Vector(row.dtype.bitwidth)(row, types.int64), generate


@intrinsic
def spread(typing: Any, row: Any, index: Any, like: Any) -> Any:
    """`broadcast` for a row that `packed` made for the lanes of the array `like`."""
    bits = like.dtype.bitwidth

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        word = builder.load(element_address(context, builder, signature, arguments, 1))
        words = repeat(builder, word, LANES * bits // row.dtype.bitwidth)
        return builder.bitcast(words, _llvm_type(bits))

    return Vector(bits)(row, types.int64, like), generate


@intrinsic
def widen(typing: Any, vector: Any, like: Any) -> Any:
    """The same values in the width of the array `like`."""
    bits = like.dtype.bitwidth

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.zext(arguments[0], _llvm_type(bits))

    return Vector(bits)(vector, like), generate


@intrinsic
def constant(typing: Any, like: Any, value: Any) -> Any:
    """`value` in every lane, in the width of the array `like`; -1 gives the largest value."""
    bits = like.dtype.bitwidth

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return repeat(builder, builder.trunc(arguments[1], ir.IntType(bits)))

    return Vector(bits)(like, types.int64), generate


@intrinsic
def lower_half(typing: Any, vector: Any) -> Any:
    """Arithmetic with the result, and storing it, covers only these lanes: half the work."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return part_of(builder, arguments[0], 0, LANES // 2)

    return Vector(vector.bits, LANES // 2)(vector), generate


def _shifting(by: int) -> Any:
    @intrinsic
    def shift(typing: Any, vector: Any) -> Any:
        sources = [k - by if 0 <= k - by < LANES else LANES for k in range(LANES)]

        def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            return builder.shuffle_vector(
                *arguments, arguments[0].type(None), _llvm_type(32)(sources)
            )

        return vector(vector), generate

    return shift


# Each lane gets the number of the lane below it, or above it. The lane at the end gets 0.
from_below, from_above = _shifting(1), _shifting(-1)


def _lane_by_lane(operation: Callable[[Any, Any, Any], Any]) -> Any:
    @intrinsic
    def apply(typing: Any, left: Any, right: Any) -> Any:
        lanes = min(left.lanes, right.lanes)

        def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            return operation(builder, *(part_of(builder, a, 0, lanes) for a in arguments))

        return Vector(left.bits, lanes)(left, right), generate

    return apply


add = _lane_by_lane(lambda builder, a, b: builder.add(a, b))
subtract = _lane_by_lane(lambda builder, a, b: builder.sub(a, b))
multiply = _lane_by_lane(lambda builder, a, b: builder.mul(a, b))
add_saturating = _lane_by_lane(
    lambda builder, a, b: call_llvm(
        builder, f"llvm.uadd.sat.v{a.type.count}{a.type.element}", a.type, [a, b]
    )
)
maximum = _lane_by_lane(
    lambda builder, a, b: builder.select(builder.icmp_unsigned(">", a, b), a, b)
)
minimum = _lane_by_lane(
    lambda builder, a, b: builder.select(builder.icmp_unsigned("<", a, b), a, b)
)


@intrinsic
def below(typing: Any, left: Any, right: Any) -> Any:
    """The mask of the lanes where left < right."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        flags = builder.icmp_unsigned("<", *arguments)
        return builder.zext(builder.bitcast(flags, ir.IntType(left.lanes)), _I64)

    return types.int64(left, right), generate


@intrinsic
def select(typing: Any, mask: Any, chosen: Any, otherwise: Any) -> Any:
    """`chosen` in the lanes of `mask`, and `otherwise` in the rest."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return blend(builder, *arguments)

    return chosen(types.int64, chosen, otherwise), generate


@intrinsic
def outside(typing: Any, mask: Any, like: Any) -> Any:
    """0 in the lanes of `mask` and the largest value in the rest; blends are dear on AVX2."""
    bits = like.dtype.bitwidth

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return largest_outside(builder, arguments[0], bits)

    return Vector(bits)(types.int64, like), generate


@intrinsic
def smallest(typing: Any, vector: Any) -> Any:
    """The least value over all lanes."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        name = f"llvm.vector.reduce.umin.v{vector.lanes}i{vector.bits}"
        return from_lane(builder, call_llvm(builder, name, ir.IntType(vector.bits), arguments))

    return types.int64(vector), generate


@intrinsic
def first_lane(typing: Any, mask: Any) -> Any:
    """The lowest lane in a mask that is not empty."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.cttz(arguments[0], ir.IntType(1)(0))

    return types.int64(types.int64), generate


@intrinsic
def count_lanes(typing: Any, mask: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.ctpop(arguments[0])

    return types.int64(types.int64), generate


@intrinsic
def total(typing: Any, vector: Any) -> Any:
    """The sum over all lanes, which does not wrap."""
    bits = min(64, 2 * vector.bits)

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        wide = builder.zext(arguments[0], _llvm_type(bits))
        name = f"llvm.vector.reduce.add.v{LANES}i{bits}"
        return builder.zext(call_llvm(builder, name, ir.IntType(bits), [wide]), _I64)

    return types.int64(vector), generate
