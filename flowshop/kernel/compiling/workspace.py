"""A step's fixed arguments, kept in memory so that its callers need not know their types.

The arguments are laid out as 64-bit words: one for each number, and for an array its address
and its shape. Any other value is a constant that only its type carries.
"""

import struct
from collections.abc import Hashable, Iterator
from itertools import count
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import NativeValue, intrinsic, models, register_model, unbox

from flowshop.kernel.lanes.scalars import I64, Array, array_at


class _Words(bytearray):
    arguments: tuple[Any, ...]  # keeps the arrays alive for as long as their addresses


def _lay_out(value: Any, words: list[int]) -> Any:
    """Append the value's words, and return a key to its type."""
    if isinstance(value, np.ndarray):
        assert value.flags.c_contiguous
        words += (value.ctypes.data, *value.shape)
        return value.dtype, value.ndim, value.flags.writeable
    if isinstance(value, tuple):
        return type(value), *[_lay_out(item, words) for item in value]
    if isinstance(value, float):
        words += struct.unpack("q", struct.pack("d", value))
    elif isinstance(value, int | np.int64):
        words.append(int(value))
    else:
        return value
    return type(value)


def new_workspace(arguments: tuple[Any, ...]) -> tuple[Array, Hashable]:
    """The words, and a key that is equal for arguments of the same types."""
    words: list[int] = []
    key = _lay_out(arguments, words)
    memory = _Words(struct.pack(f"{len(words)}q", *words))
    memory.arguments = arguments
    return np.frombuffer(memory, np.int64), key


def address_of(thing: object) -> Array:
    """One word, which keeps the object alive."""
    memory = _Words(struct.pack("q", id(thing)))
    memory.arguments = (thing,)
    return np.frombuffer(memory, np.int64)


class Workspace(types.Type):
    """The address of such words. Python passes it as an integer."""

    def __init__(self, arguments: Any) -> None:
        self.arguments = arguments
        super().__init__(f"Workspace({arguments})")

    @property
    def key(self) -> Any:
        return self.arguments


@register_model(Workspace)
class _WorkspaceModel(models.PrimitiveModel):
    def __init__(self, manager: Any, workspace: Workspace) -> None:
        super().__init__(manager, workspace, I64.as_pointer())


@unbox(Workspace)
def _unbox(workspace: Workspace, number: Any, unboxing: Any) -> Any:
    address = unboxing.pyapi.long_as_voidptr(number)
    return NativeValue(unboxing.builder.bitcast(address, I64.as_pointer()))


def _rebuild(context: Any, builder: Any, kind: Any, words: Iterator[Any]) -> Any:
    if isinstance(kind, types.Array):
        data = builder.inttoptr(next(words), context.get_data_type(kind.dtype).as_pointer())
        return array_at(context, builder, kind, data, [next(words) for _ in range(kind.ndim)])
    if isinstance(kind, types.BaseTuple):
        items = [_rebuild(context, builder, item, words) for item in kind]
        return context.make_tuple(builder, kind, items)
    if isinstance(kind, types.Float):
        return builder.bitcast(next(words), ir.DoubleType())
    if isinstance(kind, types.Integer | types.Boolean):
        return context.cast(builder, next(words), types.int64, kind)
    return context.get_dummy_value()


@intrinsic
def arguments_in(typing: Any, workspace: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        words = (builder.load(builder.gep(arguments[0], [I64(place)])) for place in count())
        return _rebuild(context, builder, workspace.arguments, words)

    return workspace.arguments(workspace), generate
