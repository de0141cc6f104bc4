"""A search's counters and its CPU clock, which also lets Ctrl-C into compiled code."""

import time
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from flowshop.kernel.compiling.decorators import helper, inlined, plain_kernel
from flowshop.kernel.lanes.scalars import Array, apart

# The fields of a meter. Times are nanoseconds of this thread's CPU time.
MOVES, EVALUATED, PRUNED, EXPIRED, STARTED, DEADLINE, TRACED = range(7)
STOPPED = 7  # another thread sets it, and then the time is up whatever the deadline
_UNCLOCKED_WORK, _SIGNALS_SEEN_AT = 8, 9

_WORK_BETWEEN_READINGS = 100_000  # cells of the recurrence: about 0.1 ms
_TIME_BETWEEN_SIGNAL_CHECKS = 20_000_000
TRACE_POINTS = 1000


def new_meter() -> Array:
    return apart(10)


def new_trace(points: int = TRACE_POINTS) -> Array:
    """[point]: the time, iteration and value of a new best order."""
    return np.empty((points, 3), np.int64)


def _c_function(builder: Any, name: str, *parameters: Any) -> Any:
    # Linked by name: a ctypes pointer would make the kernels uncacheable.
    function_type = ir.FunctionType(ir.IntType(32), parameters)
    return cgutils.get_or_insert_function(builder.module, function_type, name)


@intrinsic
def thread_time_ns(typing: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        i32, i64 = ir.IntType(32), ir.IntType(64)
        timespec = cgutils.alloca_once(builder, i64, size=2)
        clock_gettime = _c_function(builder, "clock_gettime", i32, timespec.type)
        builder.call(clock_gettime, [i32(time.CLOCK_THREAD_CPUTIME_ID), timespec])
        seconds, nanoseconds = (builder.load(builder.gep(timespec, [i32(k)])) for k in (0, 1))
        return builder.add(builder.mul(seconds, i64(10**9)), nanoseconds)

    return types.int64(), generate


@intrinsic
def _run_signal_handlers(typing: Any) -> Any:
    """Run Python's pending signal handlers, and leave the kernel with what they raise."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        python = context.get_python_api(builder)
        gil = python.gil_ensure()
        raised = builder.call(_c_function(builder, "PyErr_CheckSignals"), [])
        python.gil_release(gil)
        with builder.if_then(cgutils.is_not_null(builder, raised), likely=False):
            context.call_conv.return_exc(builder)

    return types.void(), generate


@helper
def _read_clock(meter: Array) -> None:
    now = thread_time_ns()
    meter[_UNCLOCKED_WORK] = 0
    if now >= meter[DEADLINE] or meter[STOPPED]:
        meter[EXPIRED] = 1
    if now - meter[_SIGNALS_SEEN_AT] > _TIME_BETWEEN_SIGNAL_CHECKS:
        meter[_SIGNALS_SEEN_AT] = now
        _run_signal_handlers()


@inlined
def out_of_time(meter: Array, work: int) -> bool:
    """Account for `work` cells of the recurrence, and say whether the search must stop."""
    meter[_UNCLOCKED_WORK] += work
    if meter[_UNCLOCKED_WORK] >= _WORK_BETWEEN_READINGS:
        _read_clock(meter)
    return bool(meter[EXPIRED] != 0)


@helper
def start_clock(meter: Array, budget: int) -> None:
    for field in range(_SIGNALS_SEEN_AT):
        meter[field] = 0
    meter[STARTED] = thread_time_ns()
    meter[DEADLINE] = meter[STARTED] + budget


@helper
def note_best(trace: Array, meter: Array, iteration: int, value: int) -> None:
    """A full trace gives up every second point."""
    point = meter[TRACED]
    if point == len(trace):
        point //= 2
        for kept in range(point):
            for field in range(3):
                trace[kept, field] = trace[2 * kept, field]
    trace[point, 0] = thread_time_ns() - meter[STARTED]
    trace[point, 1], trace[point, 2] = iteration, value
    meter[TRACED] = point + 1


@plain_kernel
def start(meter: Array, budget: int) -> None:
    start_clock(meter, budget)


@plain_kernel
def note(trace: Array, meter: Array, iteration: int, value: int) -> None:
    note_best(trace, meter, iteration, value)
