"""A partial or complete order, with heads and tails that are brought up to date on demand."""

from typing import NamedTuple

import numpy as np
from numpy.typing import DTypeLike

from flowshop.kernel.compiling.decorators import helper, inlined
from flowshop.kernel.compiling.steps import plain_step
from flowshop.kernel.lanes.scalars import UNBOUNDED, Array, at, flat, later, put
from flowshop.kernel.lanes.vectors import packed
from flowshop.kernel.loops.orders import FORWARD, MIRRORED, copy_into, seen_from

LENGTH = 2


class Sequence(NamedTuple):
    """Times and heads are `packed`. That scales all alike, so they add and compare as usual."""

    times: Array  # [side, job, machine]
    order: Array
    heads: Array  # [side, c, machine]: when the machine is free after the side's first c jobs
    extent: Array  # [side]: the last c with valid heads; [LENGTH]: the jobs in the order
    unpacking: int  # the mask that gives a value back


def new_sequence(ticks: Array, lane_type: DTypeLike, order: Array) -> Sequence:
    jobs, machines = ticks.shape
    times = packed(np.stack([ticks, ticks[:, ::-1]]), lane_type)
    heads = np.zeros((2, jobs + 1, machines), times.dtype)
    unpacking = min(np.iinfo(lane_type).max, UNBOUNDED - 1)
    return Sequence(times, order, heads, np.array([0, 0, jobs], np.int64), unpacking)


@inlined
def _times_in(sequence: Sequence, side: int, column: int) -> int:
    """The offset in the side's flat table of the times of the job in this column."""
    job = at(sequence.order, seen_from(side, column, sequence.extent[LENGTH] - 1))
    return job * sequence.times.shape[2]


@helper
def update_heads(sequence: Sequence, side: int, columns: int) -> None:
    """Make the heads valid for at least the side's first `columns` jobs."""
    heads, times = flat(sequence.heads[side]), flat(sequence.times[side])
    column, machines = sequence.extent[side], sequence.heads.shape[2]
    # Four columns a pass: each is one chain of dependent steps, and the CPU overlaps them.
    while column < columns and column + 4 <= sequence.extent[LENGTH]:
        a, b = _times_in(sequence, side, column), _times_in(sequence, side, column + 1)
        c, d = _times_in(sequence, side, column + 2), _times_in(sequence, side, column + 3)
        end_a = end_b = end_c = end_d = 0
        for machine in range(machines):
            place = column * machines + machine
            end_a = later(end_a, at(heads, place)) + at(times, a + machine)
            end_b = later(end_b, end_a) + at(times, b + machine)
            end_c = later(end_c, end_b) + at(times, c + machine)
            end_d = later(end_d, end_c) + at(times, d + machine)
            put(heads, place + machines, end_a)
            put(heads, place + 2 * machines, end_b)
            put(heads, place + 3 * machines, end_c)
            put(heads, place + 4 * machines, end_d)
        column += 4
    while column < columns:
        a, end = _times_in(sequence, side, column), 0
        for machine in range(machines):
            end = later(end, at(heads, column * machines + machine)) + at(times, a + machine)
            put(heads, (column + 1) * machines + machine, end)
        column += 1
    sequence.extent[side] = column


@helper
def current_makespan(sequence: Sequence) -> int:
    """Join heads and tails where the valid heads end, which takes the least updating."""
    heads, extent = sequence.heads, sequence.extent
    gap = extent[FORWARD]
    update_heads(sequence, MIRRORED, extent[LENGTH] - gap)
    head, tail = heads[FORWARD, gap], heads[MIRRORED, extent[LENGTH] - gap]
    longest = 0
    for machine in range(len(head)):
        longest = later(longest, at(head, machine) + at(tail, len(head) - 1 - machine))
    return longest & sequence.unpacking


@helper
def remove_job(sequence: Sequence, position: int) -> int:
    order, extent = sequence.order, sequence.extent
    job = at(order, position)
    extent[LENGTH] -= 1
    for index in range(position, extent[LENGTH]):
        put(order, index, at(order, index + 1))
    extent[FORWARD] = min(extent[FORWARD], position)
    extent[MIRRORED] = min(extent[MIRRORED], extent[LENGTH] - position)
    return job


@helper
def insert_job(sequence: Sequence, gap: int, job: int) -> None:
    order, extent = sequence.order, sequence.extent
    for index in range(extent[LENGTH], gap, -1):
        put(order, index, at(order, index - 1))
    order[gap] = job
    extent[FORWARD] = min(extent[FORWARD], gap)
    extent[MIRRORED] = min(extent[MIRRORED], extent[LENGTH] - gap)
    extent[LENGTH] += 1


@helper
def set_order(sequence: Sequence, order: Array) -> None:
    copy_into(sequence.order[: len(order)], order)
    sequence.extent[FORWARD] = sequence.extent[MIRRORED] = 0
    sequence.extent[LENGTH] = len(order)


@plain_step
def go_to(sequence: Sequence, order: Array) -> int:
    set_order(sequence, order)
    return current_makespan(sequence)
