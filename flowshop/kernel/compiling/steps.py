"""Kernels as arguments of other kernels.

The loops that all objectives share call their steps by address. Each step is thus compiled and
cached once, and only when it is needed, instead of again inside every loop that uses it.
"""

from typing import Any, NamedTuple

from numba import types
from numba.core import cgutils
from numba.extending import intrinsic


class Step(NamedTuple):
    """A kernel that returns an integer, with its first arguments filled in."""

    address: int
    arguments: tuple[Any, ...]
    example: tuple[Any, ...]  # of the remaining arguments, to fix their types


@intrinsic
def take(typing: Any, step: Any, remaining: Any) -> Any:
    """Call the step with the tuple of its remaining arguments."""
    _, bound, example = step.types

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        address, first, _ = cgutils.unpack_tuple(builder, arguments[0])
        values = cgutils.unpack_tuple(builder, first) + cgutils.unpack_tuple(builder, arguments[1])
        parameters, convention = (*bound, *example), context.call_conv
        pointer = convention.get_function_type(types.int64, parameters).as_pointer()
        function = builder.inttoptr(address, pointer)
        status, value = convention.call_function(builder, function, types.int64, parameters, values)
        with cgutils.if_unlikely(builder, status.is_error):
            convention.return_status_propagate(builder, status)
        return value

    return types.int64(step, example), generate
