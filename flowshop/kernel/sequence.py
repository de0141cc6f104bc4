"""A partial or complete order, with heads and tails that are brought up to date on demand."""

from typing import NamedTuple

import numpy as np
from numpy.typing import DTypeLike

from flowshop.kernel.compilation import helper, inlined, kernel
from flowshop.kernel.lanes import Array, at, later

FORWARD, MIRRORED = 0, 1
LENGTH = 2
UNBOUNDED = 2**62


class Sequence(NamedTuple):
    times: Array  # [side, job, machine]
    order: Array
    heads: Array  # [side, c, machine]: when the machine is free after the side's first c jobs
    extent: Array  # [side]: the last c with valid heads; [LENGTH]: the jobs in the order


def new_sequence(ticks: Array, lane_type: DTypeLike, order: Array) -> Sequence:
    jobs, machines = ticks.shape
    times = np.empty((2, jobs, machines), lane_type)
    times[FORWARD] = ticks
    times[MIRRORED] = ticks[:, ::-1]
    heads = np.zeros((2, jobs + 1, machines), times.dtype)
    return Sequence(times, order, heads, np.array([0, 0, jobs], np.int64))


@inlined
def seen_from(side: int, index: int, last: int) -> int:
    """An index in 0..last as the given side counts it, or the other way round."""
    return index if side == FORWARD else last - index


@inlined
def _job_in(sequence: Sequence, side: int, column: int) -> int:
    return at(sequence.order, seen_from(side, column, sequence.extent[LENGTH] - 1))


@helper
def update_heads(sequence: Sequence, side: int, columns: int) -> None:
    """Make the heads valid for the side's first `columns` jobs, if not for a few more."""
    heads, column = sequence.heads[side], sequence.extent[side]
    times, machines = sequence.times[side], heads.shape[1]
    # Four columns a pass: each is one chain of dependent steps, and the CPU overlaps them.
    while column < columns and column + 4 <= sequence.extent[LENGTH]:
        a, b = times[_job_in(sequence, side, column)], times[_job_in(sequence, side, column + 1)]
        c, d = (
            times[_job_in(sequence, side, column + 2)],
            times[_job_in(sequence, side, column + 3)],
        )
        end_a = end_b = end_c = end_d = 0
        for machine in range(machines):
            end_a = later(end_a, at(heads[column], machine)) + at(a, machine)
            end_b = later(end_b, end_a) + at(b, machine)
            end_c = later(end_c, end_b) + at(c, machine)
            end_d = later(end_d, end_c) + at(d, machine)
            heads[column + 1, machine], heads[column + 2, machine] = end_a, end_b
            heads[column + 3, machine], heads[column + 4, machine] = end_c, end_d
        column += 4
    while column < columns:
        job_times, end = times[_job_in(sequence, side, column)], 0
        for machine in range(machines):
            end = later(end, at(heads[column], machine)) + at(job_times, machine)
            heads[column + 1, machine] = end
        column += 1
    sequence.extent[side] = column


@kernel
def current_makespan(sequence: Sequence) -> int:
    """Join heads and tails where the valid heads end, which takes the least updating."""
    _, _, heads, extent = sequence
    gap = extent[FORWARD]
    update_heads(sequence, MIRRORED, extent[LENGTH] - gap)
    head, tail = heads[FORWARD, gap], heads[MIRRORED, extent[LENGTH] - gap]
    longest = 0
    for machine in range(len(head)):
        longest = later(longest, at(head, machine) + at(tail, len(head) - 1 - machine))
    return longest


@helper
def remove_job(sequence: Sequence, position: int) -> int:
    _, order, _, extent = sequence
    job = at(order, position)
    extent[LENGTH] -= 1
    for index in range(position, extent[LENGTH]):
        order[index] = at(order, index + 1)
    extent[FORWARD] = min(extent[FORWARD], position)
    extent[MIRRORED] = min(extent[MIRRORED], extent[LENGTH] - position)
    return job


@helper
def insert_job(sequence: Sequence, gap: int, job: int) -> None:
    _, order, _, extent = sequence
    for index in range(extent[LENGTH], gap, -1):
        order[index] = at(order, index - 1)
    order[gap] = job
    extent[FORWARD] = min(extent[FORWARD], gap)
    extent[MIRRORED] = min(extent[MIRRORED], extent[LENGTH] - gap)
    extent[LENGTH] += 1


@helper
def copy_into(target: Array, source: Array) -> None:
    for index in range(len(target)):
        target[index] = source[index]


@helper
def set_order(sequence: Sequence, order: Array) -> None:
    copy_into(sequence.order[: len(order)], order)
    sequence.extent[FORWARD] = sequence.extent[MIRRORED] = 0
    sequence.extent[LENGTH] = len(order)


@kernel
def go_to(sequence: Sequence, order: Array) -> int:
    set_order(sequence, order)
    return current_makespan(sequence)


@kernel
def are_distinct_jobs(order: Array, seen: Array) -> bool:
    """`seen` has a place for each job, and says afterwards which ones the order holds."""
    for job in range(len(seen)):
        seen[job] = False
    for job in order:
        if not 0 <= job < len(seen) or seen[job]:
            return False
        seen[job] = True
    return True
