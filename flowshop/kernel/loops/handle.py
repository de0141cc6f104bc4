"""The kernels as users' compiled code calls them. All that it passes in is checked and copied."""

from typing import Any, NamedTuple

import numpy as np
from numba import types
from numba.extending import overload

from flowshop.kernel.compiling.decorators import for_users, helper, inlined, inlined_for_users
from flowshop.kernel.compiling.steps import Step, take
from flowshop.kernel.lanes.scalars import Array
from flowshop.kernel.loops.meter import thread_time_ns
from flowshop.kernel.loops.orders import HIGHEST
from flowshop.kernel.loops.user_cost import call_object, real_of_rank

# The fields of a thread's clock, in nanoseconds. Outside the runs of a sweep, RUN_BEGAN is 0.
COMPILING, RUN_BEGAN = range(2)
# The fields of `Kernels.state`.
MADE, LEAST_NOTED, NOTED_IN, MARK, ARGUMENT, LENGTH = range(6)
# What compiled code asks of Python.
SEARCH, NOTE = range(2)


class Kernels(NamedTuple):
    """A problem's kernels with a workspace of their own. Its fields are not public."""

    evaluating: Step
    pricing: Step
    going_to: Step
    descending: Step
    descending_on_a_part: Step
    pricing_blocks: Step
    given: Array  # the checked copy of the user's order
    reached: Array  # by a descent
    values: Array
    marks: Array  # [job]: equal to the state's MARK if `given` holds it
    state: Array
    clock: Array
    python: Array  # the address of the function that takes requests, which this array keeps alive
    scale: int  # 0 if the values are ranks
    floor: int
    takes_partial_orders: bool
    is_of_factories: bool

    def __reduce__(self) -> Any:
        raise TypeError("kernels belong to one process: call jit.kernels where they are used")


@inlined_for_users
def _admit(kernels: Kernels, order: Any, least_length: int) -> None:
    """Check `order`, and copy it to the start of `kernels.given`."""
    given, marks, mark = kernels.given, kernels.marks, kernels.state[MARK] + 1
    kernels.state[MARK] = mark
    if len(order) > len(given):
        raise ValueError("the order is longer than the instance has jobs")
    if len(order) < least_length:
        raise ValueError("this needs a whole order, and the order lacks jobs")
    for position in range(len(order)):
        job = order[position]
        if not 0 <= job < len(marks):
            raise ValueError("the order holds a job that does not exist: jobs count from 0")
        if marks[job] == mark:
            raise ValueError("the order holds a job twice")
        given[position], marks[job] = job, mark


@inlined_for_users
def _checked(kernels: Kernels, order: Any, least_length: int) -> Array:
    _admit(kernels, order, least_length)
    return kernels.given[: len(order)]


@inlined_for_users
def _in_units(scale: int, value: int) -> float:
    return value / scale if scale else real_of_rank(value)


def _is_in_range(array: Any, value: float) -> bool:
    """Whether the array's type has numbers so large. Storing any other is undefined."""
    raise NotImplementedError("only compiled code calls this")


@overload(_is_in_range, strict=False)
def _range_check(array: Any, value: Any) -> Any:
    if not isinstance(array.dtype, types.Integer):
        return lambda array, value: True
    least, beyond = float(array.dtype.minval), float(array.dtype.maxval + 1)
    return lambda array, value: least <= value < beyond


@inlined_for_users
def _is_whole(number: Any, least: int) -> bool:
    return bool(least <= number <= HIGHEST and number == np.floor(number))


@inlined
def _write(kernels: Kernels, gaps: int, out: Any) -> None:
    if len(out) < gaps:
        raise ValueError("out is too short: it needs one entry more than the order has jobs")
    values, scale, is_exact = kernels.values, kernels.scale, True
    for gap in range(gaps):
        value = float(values[gap]) if scale == 1 else _in_units(scale, values[gap])
        out[gap] = value if _is_in_range(out, value) else 0
        is_exact &= out[gap] == value
    if not is_exact:
        raise ValueError("out cannot hold the values exactly: make it an array of float64")


@for_users
def evaluate(kernels: Kernels, order: Any) -> float:
    """The value of `order`, which may hold only some of the jobs."""
    least = 0 if kernels.takes_partial_orders else len(kernels.given)
    return _in_units(kernels.scale, take(kernels.evaluating, (_checked(kernels, order, least),)))


# These two count no references to the handle's arrays, which would take as long as the pricing.
@helper
def _price_job(kernels: Kernels, order: Any, job: int, out: Any) -> None:
    _admit(kernels, order, 0 if kernels.takes_partial_orders else len(kernels.given) - 1)
    rest = kernels.given[: len(order)]
    if not 0 <= job < len(kernels.marks):
        raise ValueError("the job does not exist: jobs count from 0")
    if kernels.marks[job] == kernels.state[MARK]:
        raise ValueError("the job is in the order already: take it out first")
    take(kernels.pricing, (rest, np.int64(job), kernels.values))
    _write(kernels, len(rest) + 1, out)


@helper
def _price_block(kernels: Kernels, order: Any, block: Any, out: Any) -> None:
    given, marks = kernels.given, kernels.marks
    _admit(kernels, order, 0 if kernels.takes_partial_orders else len(given) - len(block))
    rest = given[: len(order)]
    if not len(block):
        raise ValueError("the block is empty")
    for place, job in enumerate(block, len(rest)):
        if not 0 <= job < len(marks):
            raise ValueError("the block holds a job that does not exist: jobs count from 0")
        if marks[job] == kernels.state[MARK]:
            raise ValueError("the block holds a job twice, or one that is in the order already")
        given[place], marks[job] = job, kernels.state[MARK]
    take(kernels.pricing_blocks, (rest, given[len(rest) : len(rest) + len(block)], kernels.values))
    _write(kernels, len(rest) + 1, out)


@for_users
def insertion_values(kernels: Kernels, order: Any, job: int, out: Any) -> Any:
    """Write the value with `job` in each gap of `order` into `out`, and return that part of it."""
    _price_job(kernels, order, job, out)
    return out[: len(order) + 1]


@for_users
def block_insertion_values(kernels: Kernels, order: Any, block: Any, out: Any) -> Any:
    """As `insertion_values`, for a run of jobs that stay together."""
    _price_block(kernels, order, block, out)
    return out[: len(order) + 1]


@for_users
def descend(kernels: Kernels, order: Any, s: int) -> float:
    """Change `order` into an s-optimal one, as `flowshop.search` does; return its value.

    It may hold only some of the jobs.
    """
    given = _checked(kernels, order, 0 if kernels.takes_partial_orders else len(kernels.given))
    if not _is_whole(s, 1):
        raise ValueError("s must be a whole number of at least 1")
    reached = kernels.reached
    if len(given) < 2:
        return _in_units(kernels.scale, take(kernels.evaluating, (given,)))
    if s > 1:  # the kernels of the higher levels are set up only for those who ask
        kernels.state[ARGUMENT], kernels.state[LENGTH] = s, len(given)
        value = call_object(kernels.python[0], SEARCH)
    elif len(given) < len(reached):
        value, reached = take(kernels.descending_on_a_part, (given,)), given
    else:
        value = take(kernels.going_to, (given,))
        value = take(kernels.descending, (value, kernels.floor))
    for position in range(len(order)):
        order[position] = reached[position]
    return _in_units(kernels.scale, value)


@for_users
def seconds(kernels: Kernels) -> float:
    """The CPU seconds since the run began; outside a sweep, since the kernels were made."""
    began = kernels.clock[RUN_BEGAN] or kernels.state[MADE]
    return (thread_time_ns() - kernels.clock[COMPILING] - began) / 1e9


@for_users
def note_best(kernels: Kernels, order: Any, iteration: int = 0) -> None:
    """As `flowshop.note_best`. It is quick for an order that is not the best so far."""
    if kernels.is_of_factories:
        raise ValueError("these kernels are of one factory: call flowshop.note_best with them all")
    if not _is_whole(iteration, 0):
        raise ValueError("the iteration must be a whole number of at least 0")
    state, run = kernels.state, kernels.clock[RUN_BEGAN]
    value = take(kernels.evaluating, (_checked(kernels, order, len(kernels.given)),))
    if run != state[NOTED_IN] or value < state[LEAST_NOTED]:
        state[NOTED_IN], state[LEAST_NOTED], state[ARGUMENT] = run, value, iteration
        call_object(kernels.python[0], NOTE)
