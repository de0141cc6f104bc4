"""The insertion scan: the makespan after every move of 32 jobs at once.

Each lane takes one job out of a window of positions. To the right of the hole the tails of
the whole order still hold, so the lane only carries its own heads rightwards and prices the
job at each gap. The mirrored side does the same leftwards.
"""

from typing import Any, NamedTuple

from numpy.typing import DTypeLike

from flowshop.kernel.compiling.decorators import helper, inlined
from flowshop.kernel.lanes.scalars import Array, at, flat, put
from flowshop.kernel.lanes.vectors import (
    LANES,
    add,
    constant,
    empty_lanes,
    load,
    lower_half,
    maximum,
    minimum,
    outside,
    select,
    spread,
    store,
)
from flowshop.kernel.loops.orders import FORWARD, seen_from
from flowshop.kernel.makespan.sequence import LENGTH, Sequence, update_heads


class Scan(NamedTuple):
    prices: Array  # [target position, lane]: the makespan after the lane's job moves there
    removed: Array  # [machine, lane]: the times of the lane's job
    lane_heads: Array  # [machine, lane]


def new_scan(sequence: Sequence, lane_type: DTypeLike) -> Scan:
    _, jobs, machines = sequence.times.shape
    lanes = empty_lanes((jobs + 2 * machines,), lane_type)
    middle = jobs + machines
    return Scan(lanes[:jobs], lanes[jobs:middle], lanes[middle:])


@inlined
def _pass_two_columns(view: Any, a: Any, b: Any, with_holes: bool, zero: Any) -> Any:
    """Carry the heads over two columns and price the gap after each.

    Two, because one column is a single chain of dependent operations that leaves the CPU idle.
    A hole is a job of no time, which leaves heads as they are and is cheaper than a blend.
    """
    times, tails, removed, lane_heads, machines, first_machine, direction = view
    (times_a, tails_a, present_a), (times_b, tails_b, present_b) = a, b
    head_a = head_b = end_a = end_b = price_a = price_b = zero
    for machine in range(machines):
        time_a = spread(times, times_a + machine, removed)
        time_b = spread(times, times_b + machine, removed)
        if with_holes:
            time_a, time_b = minimum(time_a, present_a), minimum(time_b, present_b)
        job_time = load(removed, first_machine + direction * machine)
        head_a = add(maximum(head_a, load(lane_heads, machine)), time_a)
        head_b = add(maximum(head_b, head_a), time_b)
        store(lane_heads, machine, head_b)
        end_a = add(maximum(end_a, head_a), job_time)
        end_b = add(maximum(end_b, head_b), job_time)
        price_a = maximum(price_a, add(end_a, spread(tails, tails_a - machine, removed)))
        price_b = maximum(price_b, add(end_b, spread(tails, tails_b - machine, removed)))
    return price_a, price_b


@inlined
def _sweep(sequence: Sequence, scan: Scan, side: int, first: int, width: int, zero: Any) -> None:
    """Price the moves towards one end, in as many lanes as `zero` has."""
    order, prices, lane_heads = sequence.order, flat(scan.prices), flat(scan.lane_heads)
    last, machines = sequence.extent[LENGTH] - 1, len(scan.removed)
    start = first if side == FORWARD else last + 1 - first - width
    for machine in range(machines):
        store(lane_heads, machine, spread(sequence.heads[side, start], machine, prices))
    tables = flat(sequence.times[side]), flat(sequence.heads[1 - side]), flat(scan.removed)
    view = (*tables, lane_heads, machines, side * (machines - 1), 1 - 2 * side)
    unpriced = constant(prices, -1)  # stays so in the lanes whose hole lies ahead, and unused ones
    for column in range(start, last + 1, 2):
        following = min(column + 1, last)
        a, b = seen_from(side, column, last), seen_from(side, following, last)
        times_a, tails_a = at(order, a) * machines, (last - column + 1) * machines - 1
        times_b, tails_b = at(order, b) * machines, (last - following + 1) * machines - 1
        if column < start + width:
            present_a = outside(1 << (a - first), prices)
            present_b = outside(1 << (b - first) if following < start + width else 0, prices)
            pair = (times_a, tails_a, present_a), (times_b, tails_b, present_b)
            price_a, price_b = _pass_two_columns(view, *pair, True, zero)
            store(prices, a, minimum(maximum(price_a, unpriced), load(prices, a)))
            unpriced = minimum(unpriced, present_a)
            if following > column:
                store(prices, b, minimum(maximum(price_b, unpriced), load(prices, b)))
            unpriced = minimum(unpriced, present_b)
        else:
            pair = (times_a, tails_a, unpriced), (times_b, tails_b, unpriced)
            price_a, price_b = _pass_two_columns(view, *pair, False, zero)
            store(prices, b, maximum(price_b, unpriced))
            store(prices, a, maximum(price_a, unpriced))  # last: the final column has no pair


@helper
def price_window(sequence: Sequence, scan: Scan, first: int, width: int) -> Any:
    """Fill `width` lanes of `scan.prices` for the jobs from `first` on; return each one's least."""
    prices, jobs, machines = scan.prices, sequence.extent[LENGTH], len(scan.removed)
    least = other = constant(prices, -1)
    for position in range(max(first - 1, 0), min(first + width + 1, jobs)):
        store(prices, position, least)
    for lane in range(width):
        job_times = at(sequence.order, first + lane) * machines
        for machine in range(machines):
            put(scan.removed, machine * LANES + lane, at(sequence.times, job_times + machine))
    for side in range(2):
        update_heads(sequence, side, first + width if side == FORWARD else jobs - first)
    for side in range(2):
        if width <= LANES // 2:
            _sweep(sequence, scan, side, first, width, lower_half(constant(prices, 0)))
        else:
            _sweep(sequence, scan, side, first, width, constant(prices, 0))
    for position in range(0, jobs, 2):
        least = minimum(least, load(prices, position))
        other = minimum(other, load(prices, min(position + 1, jobs - 1)))
    return select((1 << width) - 1, minimum(least, other), constant(prices, -1))
