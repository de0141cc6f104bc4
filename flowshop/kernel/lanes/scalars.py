"""Arrays and single numbers in inner loops, without Numba's checks and branches."""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic
from numpy.typing import NDArray

Array = NDArray[Any]
I64 = ir.IntType(64)
UNBOUNDED = 2**62  # above every value but the ranks of users' costs
_WORDS_OF_TWO_LINES = 16  # CPUs fetch them in pairs


def apart(size: int) -> Array:
    """Zeros that share no cache line with other memory, which another thread might be using."""
    return np.zeros(size + 2 * _WORDS_OF_TWO_LINES, np.int64)[_WORDS_OF_TWO_LINES:][:size]


def array_at(context: Any, builder: Any, kind: Any, data: Any, shape: list[Any]) -> Any:
    """For intrinsics: a contiguous array on memory that something else owns."""
    array = context.make_array(kind)(context, builder)
    strides = [I64(context.get_abi_sizeof(context.get_data_type(kind.dtype)))]
    for size in shape[:0:-1]:
        strides.insert(0, builder.mul(strides[0], size))
    context.populate_array(
        array, data=data, shape=shape, strides=strides, itemsize=strides[-1], meminfo=None
    )
    return array._getvalue()


@intrinsic
def shaped(typing: Any, array: Any, shape: Any) -> Any:
    """The first elements of a contiguous array, in another shape."""
    view = types.Array(array.dtype, len(shape), "C")

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        data = context.make_array(array)(context, builder, arguments[0]).data
        return array_at(context, builder, view, data, cgutils.unpack_tuple(builder, arguments[1]))

    return view(array, types.UniTuple(types.int64, len(shape))), generate


@intrinsic
def flat(typing: Any, array: Any) -> Any:
    """The array's bare address, which `at`, `load` and the like accept. It compiles sooner."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return context.make_array(array)(context, builder, arguments[0]).data

    return types.CPointer(array.dtype)(array), generate


def element_address(context: Any, builder: Any, signature: Any, arguments: Any, stride: int) -> Any:
    data = arguments[0]
    if isinstance(signature.args[0], types.Array):
        data = context.make_array(signature.args[0])(context, builder, data).data
    return builder.gep(data, [builder.mul(arguments[1], I64(stride))], inbounds=True)


def from_lane(builder: Any, value: Any) -> Any:
    """For intrinsics: a lane's unsigned number as an int64.

    Lanes mark 'none' by all ones. At 64 bits that would turn into -1, the best of all values.
    """
    if value.type.width < 64:
        return builder.zext(value, I64)
    return builder.select(builder.icmp_unsigned("<", value, I64(UNBOUNDED)), value, I64(UNBOUNDED))


@intrinsic
def at(typing: Any, array: Any, index: Any) -> Any:
    """`array.flat[index]` as an int64, without Numba's test for a negative index."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        value = builder.load(element_address(context, builder, signature, arguments, 1))
        return value if array.dtype == types.int64 else from_lane(builder, value)

    return types.int64(array, types.int64), generate


@intrinsic
def put(typing: Any, array: Any, index: Any, value: Any) -> Any:
    """`array.flat[index] = value`, likewise."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        value = builder.trunc(arguments[2], ir.IntType(array.dtype.bitwidth))
        builder.store(value, element_address(context, builder, signature, arguments, 1))

    return types.void(array, types.int64, types.int64), generate


@intrinsic
def later(typing: Any, left: Any, right: Any) -> Any:
    """The larger of two scalars, without a branch.

    LLVM turns a plain `max` in a recurrence into a jump that the CPU cannot predict. The empty
    assembly hides the pattern, so that the `unpredictable` hint survives.
    """

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        hidden = builder.asm(ir.FunctionType(I64, [I64]), "", "=r,0", [arguments[1]], False)
        choice = builder.select(builder.icmp_signed(">", arguments[0], hidden), *arguments)
        choice.set_metadata("unpredictable", builder.module.add_metadata([]))
        return choice

    return types.int64(types.int64, types.int64), generate
