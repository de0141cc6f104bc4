"""Words of an int64 array through which threads in compiled code talk to each other."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from flowshop.kernel.lanes.scalars import element_address


@intrinsic
def acquire(typing: Any, words: Any, index: Any) -> Any:
    """`words[index]`, and with it all that was written before its `release`."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        address = element_address(context, builder, signature, arguments, 1)
        return builder.load_atomic(address, "acquire", 8)

    return types.int64(words, types.int64), generate


@intrinsic
def release(typing: Any, words: Any, index: Any, value: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        address = element_address(context, builder, signature, arguments, 1)
        builder.store_atomic(arguments[2], address, "release", 8)

    return types.void(words, types.int64, types.int64), generate


@intrinsic
def claim(typing: Any, words: Any, index: Any, value: Any) -> Any:
    """Add 1 to `words[index]` if it still has this value; return whether it did."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        address, old = element_address(context, builder, signature, arguments, 1), arguments[2]
        outcome = builder.cmpxchg(address, old, builder.add(old, old.type(1)), "acq_rel", "acquire")
        return builder.extract_value(outcome, 1)

    return types.boolean(words, types.int64, types.int64), generate


@intrinsic
def give_way(typing: Any) -> Any:
    """Let any thread that waits for this CPU have it."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        signature = ir.FunctionType(ir.IntType(32), [])
        builder.call(cgutils.get_or_insert_function(builder.module, signature, "sched_yield"), [])

    return types.void(), generate
