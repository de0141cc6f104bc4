"""Kernels as arguments of other kernels.

A step is a kernel that returns an integer, with its first arguments filled in. The shared loops
call their steps by address and never see those arguments. So each loop is compiled once for all
problems, and each step only when a search needs it.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numba
import numpy as np
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from flowshop.kernel.compiling.decorators import entry_for, helper
from flowshop.kernel.compiling.numba_internals import (
    PlainCompiler,
    cache_as,
    new_dispatcher,
    type_key,
)
from flowshop.kernel.compiling.workspace import Workspace, arguments_in, new_workspace
from flowshop.kernel.lanes.scalars import Array

# A function that `step` has compiled, and its first arguments.
Bound = tuple[Any, tuple[Any, ...]]

_calls: dict[int, Callable[..., int]] = {}  # by address


class Step(NamedTuple):
    address: int  # 0 for a step that must not be taken
    workspace: Array
    example: tuple[Any, ...]  # of the remaining arguments, to fix their types


def _entry(body: Any) -> Callable[..., int]:
    def entry(workspace: Any, remaining: Any) -> int:
        return body(*(arguments_in(workspace) + remaining))

    entry.__name__ = entry.__qualname__ = f"{body.__name__}_step"
    entry.__module__ = body.__module__
    return entry


def step(function: Callable[..., int], **options: Any) -> Any:
    """Compile and cache a function for `bind`."""
    dispatcher = new_dispatcher(_entry(helper(function)), is_helper=False, nogil=True, **options)
    cache_as(dispatcher, function)
    return dispatcher


def users_step(function: Callable[..., int]) -> Any:
    """One that calls a user's code, which would inherit any options. It is not cached."""
    return numba.njit(_entry(numba.njit(function)), nogil=True)


def plain_step(function: Callable[..., int]) -> Any:
    """A step whose loops LLVM should leave as they are, which compiles sooner."""
    return step(function, pipeline_class=PlainCompiler)


def bind(function: Any, arguments: tuple[Any, ...], *example: Any) -> Step:
    workspace, key = new_workspace(arguments)
    entry = entry_for(
        function,
        (key, type_key(example)),
        lambda: (Workspace(numba.typeof(arguments)), numba.typeof(example)),
    )
    _calls[entry.address] = entry.call
    return Step(entry.address, workspace, example)


def no_step(*example: Any) -> Step:
    return Step(0, np.empty(0, np.int64), example)


def as_function(bound: Step) -> Callable[..., int]:
    """For calls from Python, whose arguments must have the example's types."""
    call, address = _calls[bound.address], bound.workspace.ctypes.data

    def function(*remaining: Any, keep_alive: Step = bound) -> int:
        return call(address, remaining)

    return function


@intrinsic
def take(typing: Any, bound: Any, remaining: Any) -> Any:
    """Call the step with the tuple of its remaining arguments."""
    _, words, example = bound.types

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        address, workspace, _ = cgutils.unpack_tuple(builder, arguments[0])
        values = [context.make_array(words)(context, builder, workspace).data, arguments[1]]
        parameters, convention = (types.CPointer(types.int64), example), context.call_conv
        pointer = convention.get_function_type(types.int64, parameters).as_pointer()
        function = builder.inttoptr(address, pointer)
        status, value = convention.call_function(builder, function, types.int64, parameters, values)
        with cgutils.if_unlikely(builder, status.is_error):
            convention.return_status_propagate(builder, status)
        return value

    return types.int64(bound, example), generate
