"""The insertion scan: the makespan after every move of 32 jobs at once.

Each lane takes one job out of a window of positions. To the right of the hole the tails of
the whole order still hold, so the lane only carries its own heads rightwards and prices the
job at each gap. The mirrored side does the same leftwards.
"""

from typing import Any, NamedTuple

from flowshop.kernel.compilation import helper, inlined, kernel
from flowshop.kernel.lanes import (
    LANES,
    Array,
    add,
    at,
    broadcast,
    constant,
    empty_lanes,
    load,
    lower_half,
    maximum,
    minimum,
    select,
    store,
)
from flowshop.kernel.sequence import FORWARD, LENGTH, Sequence, seen_from, update_heads


class Scan(NamedTuple):
    prices: Array  # [target position, lane]: the makespan after the lane's job moves there
    removed: Array  # [machine, lane]: the times of the lane's job
    lane_heads: Array  # [machine, lane]
    present: Array  # [column of a pair, lane]: all ones, or 0 in the lane with a hole there


def new_scan(sequence: Sequence) -> Scan:
    _, jobs, machines = sequence.times.shape
    lanes = empty_lanes((jobs + 2 * machines + 2,), sequence.times.dtype)
    middle = jobs + machines
    return Scan(lanes[:jobs], lanes[jobs:middle], lanes[middle:-2], lanes[-2:])


@inlined
def _pass_two_columns(scan: Scan, times: Any, tails: Any, with_holes: bool, zero: Any) -> Any:
    """Carry the heads over two columns and price the gap after each.

    Two, because one column is a single chain of dependent operations that leaves the CPU idle.
    A hole is a job of no time, which leaves heads as they are and is cheaper than a blend.
    """
    _, removed, lane_heads, present = scan
    machines = len(lane_heads)
    head_a = head_b = end_a = end_b = price_a = price_b = zero
    for machine in range(machines):
        time_a, time_b = broadcast(times[0], machine), broadcast(times[1], machine)
        if with_holes:
            time_a, time_b = minimum(time_a, load(present, 0)), minimum(time_b, load(present, 1))
        job_time, mirrored = load(removed, machine), machines - 1 - machine
        head_a = add(maximum(head_a, load(lane_heads, machine)), time_a)
        head_b = add(maximum(head_b, head_a), time_b)
        store(lane_heads, machine, head_b)
        end_a = add(maximum(end_a, head_a), job_time)
        end_b = add(maximum(end_b, head_b), job_time)
        price_a = maximum(price_a, add(end_a, broadcast(tails[0], mirrored)))
        price_b = maximum(price_b, add(end_b, broadcast(tails[1], mirrored)))
    return price_a, price_b


@inlined
def _lane_at(position: int, first: int, width: int) -> int:
    return 1 << (position - first) if first <= position < first + width else 0


@helper
def _sweep(sequence: Sequence, scan: Scan, side: int, first: int, width: int, zero: Any) -> None:
    """Price the moves towards one end, in as many lanes as `zero` has."""
    times, order, heads, extent = sequence
    prices, removed, lane_heads, present = scan
    last, machines = extent[LENGTH] - 1, len(removed)
    start = first if side == FORWARD else last + 1 - first - width
    for machine in range(machines):
        store(lane_heads, machine, broadcast(heads[side, start], machine))
    none = constant(prices, -1)
    unpriced = none  # stays so in the lanes whose hole still lies ahead, and in the unused ones
    for column in range(start, last + 1, 2):
        following = min(column + 1, last)
        a, b = seen_from(side, column, last), seen_from(side, following, last)
        pair = times[side, at(order, a)], times[side, at(order, b)]
        tails = heads[1 - side, last - column], heads[1 - side, last - following]
        if column < start + width:
            store(present, 0, select(_lane_at(a, first, width), constant(prices, 0), none))
            store(present, 1, select(_lane_at(b, first, width), constant(prices, 0), none))
            price_a, price_b = _pass_two_columns(scan, pair, tails, True, zero)
            store(prices, a, minimum(maximum(price_a, unpriced), load(prices, a)))
            unpriced = minimum(unpriced, load(present, 0))
            if following > column:
                store(prices, b, minimum(maximum(price_b, unpriced), load(prices, b)))
            unpriced = minimum(unpriced, load(present, 1))
        else:
            price_a, price_b = _pass_two_columns(scan, pair, tails, False, zero)
            store(prices, b, maximum(price_b, unpriced))
            store(prices, a, maximum(price_a, unpriced))  # last: the final column has no pair


@helper
def price_window(sequence: Sequence, scan: Scan, first: int, width: int) -> Any:
    """Fill `width` lanes of `scan.prices` for the jobs from `first` on; return each one's least."""
    times, order, _, extent = sequence
    prices, removed, _, _ = scan
    jobs, machines = extent[LENGTH], len(removed)
    least = constant(prices, -1)
    for position in range(max(first - 1, 0), min(first + width + 1, jobs)):
        store(prices, position, least)
    for lane in range(width):
        job_times = times[FORWARD, order[first + lane]]
        for machine in range(machines):
            removed[machine, lane] = job_times[machine]
    for side in range(2):
        update_heads(sequence, side, first + width if side == FORWARD else jobs - first)
    for side in range(2):
        if width <= LANES // 2:
            _sweep(sequence, scan, side, first, width, lower_half(constant(prices, 0)))
        else:
            _sweep(sequence, scan, side, first, width, constant(prices, 0))
        for machine in range(machines // 2 if side == FORWARD else 0):
            upper, lower = load(removed, machine), load(removed, machines - 1 - machine)
            store(removed, machine, lower)
            store(removed, machines - 1 - machine, upper)
    for position in range(jobs):
        least = minimum(least, load(prices, position))
    return select((1 << width) - 1, least, constant(prices, -1))


@kernel
def full_scan(sequence: Sequence, scan: Scan, least: Array) -> None:
    """The least makespan that a move of each job gives, into `least[window, lane]`."""
    jobs = sequence.extent[LENGTH]
    sequence.extent[0] = sequence.extent[1] = 0
    for first in range(0, jobs, LANES):
        store(least, first // LANES, price_window(sequence, scan, first, min(LANES, jobs - first)))
