"""A user's cost of a permutation as a step, whether it is plain Python or compiled."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from flowshop.kernel.compiling.steps import Step, step, take
from flowshop.kernel.lanes.scalars import Array, at
from flowshop.kernel.loops.meter import out_of_time

_WORK_OF_A_CALL = 20_000  # unknown, so the clock is read often


@intrinsic
def call_object(typing: Any, address: Any, argument: Any) -> Any:
    """Call the Python object at `address`, and leave the kernel with what it raises."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        python = context.get_python_api(builder)
        gil = python.gil_ensure()
        function = builder.inttoptr(arguments[0], python.pyobj)
        number = python.long_from_longlong(arguments[1])
        answer = python.call_function_objargs(function, [number])
        python.decref(number)
        with builder.if_then(cgutils.is_null(builder, answer), likely=False):
            python.gil_release(gil)
            context.call_conv.return_exc(builder)
        value = python.long_as_longlong(answer)
        python.decref(answer)
        python.gil_release(gil)
        return value

    return types.int64(types.int64, types.int64), generate


@intrinsic
def rank_of_real(typing: Any, real: Any) -> Any:
    """An integer that sorts as the number does."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        i64 = ir.IntType(64)
        bits = builder.bitcast(arguments[0], i64)
        negated = builder.neg(builder.and_(bits, i64(2**63 - 1)))
        return builder.select(builder.icmp_signed("<", bits, i64(0)), negated, bits)

    return types.int64(types.float64), generate


@intrinsic
def real_of_rank(typing: Any, rank: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        i64, (number,) = ir.IntType(64), arguments
        negative = builder.or_(builder.neg(number), i64(-(2**63)))
        bits = builder.select(builder.icmp_signed("<", number, i64(0)), negative, number)
        return builder.bitcast(bits, ir.DoubleType())

    return types.float64(types.int64), generate


@step
def call_python(address: int, trial: Array) -> int:
    """Call the Python object at `address` with the trial's length. It holds the array itself."""
    return call_object(address, len(trial))


@step
def evaluate(cost: Step, trial: Array, order: Array) -> int:
    """The cost only ever sees `trial`, so it cannot spoil the search by writing."""
    for position in range(len(order)):
        trial[position] = at(order, position)
    trial[-1] = len(order)
    return take(cost, (trial[: len(order)],))


@step
def price(cost: Step, trial: Array, meter: Array, rest: Array, job: int, values: Array) -> int:
    for gap in range(len(rest) + 1):
        for position in range(len(rest)):
            trial[position + (position >= gap)] = at(rest, position)
        trial[gap], trial[-1] = job, len(rest) + 1
        values[gap] = take(cost, (trial[: len(rest) + 1],))
        if out_of_time(meter, _WORK_OF_A_CALL):
            break
    return 0
