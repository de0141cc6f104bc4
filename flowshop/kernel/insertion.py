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


def new_scan(sequence: Sequence) -> Scan:
    _, jobs, machines = sequence.times.shape
    lanes = empty_lanes((jobs + 2 * machines,), sequence.times.dtype)
    return Scan(lanes[:jobs], lanes[jobs : jobs + machines], lanes[jobs + machines :])


@inlined
def _pass_two_columns(
    lane_heads: Array, removed: Array, times: Any, tails: Any, holes: tuple[int, int]
) -> Any:
    """Carry the heads over two columns and price the gap after each.

    Two, because one column is a single chain of dependent operations that leaves the CPU idle.
    """
    machines = len(lane_heads)
    head_a = head_b = end_a = end_b = price_a = price_b = constant(removed, 0)
    for machine in range(machines):
        before, job_time = load(lane_heads, machine), load(removed, machine)
        mirrored = machines - 1 - machine
        head_a = add(maximum(head_a, before), broadcast(times[0], machine))
        between = select(holes[0], before, head_a)
        head_b = add(maximum(head_b, between), broadcast(times[1], machine))
        store(lane_heads, machine, select(holes[1], between, head_b))
        end_a = add(maximum(end_a, head_a), job_time)
        end_b = add(maximum(end_b, head_b), job_time)
        price_a = maximum(price_a, add(end_a, broadcast(tails[0], mirrored)))
        price_b = maximum(price_b, add(end_b, broadcast(tails[1], mirrored)))
    return price_a, price_b


@inlined
def _lane_at(position: int, first: int, width: int) -> int:
    return 1 << (position - first) if first <= position < first + width else 0


@helper
def _sweep(sequence: Sequence, scan: Scan, side: int, first: int, width: int) -> None:
    times, order, heads, extent = sequence
    prices, removed, lane_heads = scan
    last, machines = extent[LENGTH] - 1, len(removed)
    start = first if side == FORWARD else last + 1 - first - width
    for machine in range(machines):
        store(lane_heads, machine, broadcast(heads[side, start], machine))
    passed = 0  # the lanes whose hole lies behind
    for column in range(start, last + 1, 2):
        following = min(column + 1, last)
        a, b = seen_from(side, column, last), seen_from(side, following, last)
        pair = times[side, at(order, a)], times[side, at(order, b)]
        tails = heads[1 - side, last - column], heads[1 - side, last - following]
        hole_a, hole_b = _lane_at(a, first, width), _lane_at(b, first, width)
        if hole_a:
            price = _pass_two_columns(lane_heads, removed, pair, tails, (hole_a, hole_b))
        else:
            price = _pass_two_columns(lane_heads, removed, pair, tails, (0, 0))
        store(prices, a, select(passed, price[0], load(prices, a)))
        if following > column:
            store(prices, b, select(passed | hole_a, price[1], load(prices, b)))
        passed |= hole_a | hole_b


@helper
def price_window(sequence: Sequence, scan: Scan, first: int, width: int) -> Any:
    """Fill `scan.prices` for the jobs from position `first` on; return each lane's least."""
    times, order, _, extent = sequence
    prices, removed, _ = scan
    jobs, machines = extent[LENGTH], len(removed)
    least = constant(prices, -1)
    for position in range(jobs):
        store(prices, position, least)
    for lane in range(width):
        job_times = times[FORWARD, order[first + lane]]
        for machine in range(machines):
            removed[machine, lane] = job_times[machine]
    for side in range(2):
        update_heads(sequence, side, first + width if side == FORWARD else jobs - first)
    for side in range(2):
        _sweep(sequence, scan, side, first, width)
        for machine in range(machines // 2):
            upper, lower = load(removed, machine), load(removed, machines - 1 - machine)
            store(removed, machine, lower)
            store(removed, machines - 1 - machine, upper)
    for position in range(jobs):
        least = minimum(least, load(prices, position))
    return least


@kernel
def full_scan(sequence: Sequence, scan: Scan, least: Array) -> None:
    """The least makespan that a move of each job gives, into `least[window, lane]`."""
    jobs = sequence.extent[LENGTH]
    sequence.extent[0] = sequence.extent[1] = 0
    for first in range(0, jobs, LANES):
        store(least, first // LANES, price_window(sequence, scan, first, min(LANES, jobs - first)))
