"""Descents to a 1-optimal order. Each takes the order's makespan, and returns that reached.

The order is proved 1-optimal unless the meter has expired. `floor` is a proved lower bound.
"""

from typing import Any

from flowshop.kernel.compiling.decorators import helper, inlined
from flowshop.kernel.compiling.steps import Step, plain_step, take
from flowshop.kernel.lanes.scalars import Array, at
from flowshop.kernel.lanes.vectors import (
    LANES,
    below,
    constant,
    first_lane,
    load,
    maximum,
    outside,
    smallest,
)
from flowshop.kernel.loops.meter import EVALUATED, MOVES, out_of_time
from flowshop.kernel.loops.orders import FORWARD, copy_into
from flowshop.kernel.makespan.scan import Scan, price_window
from flowshop.kernel.makespan.sequence import (
    LENGTH,
    Sequence,
    insert_job,
    remove_job,
    set_order,
    update_heads,
)

_LEAST_REACH = 4


@helper
def account_for_window(sequence: Sequence, meter: Array, width: int) -> bool:
    jobs = sequence.extent[LENGTH]
    meter[EVALUATED] += width * (jobs - 1)
    return out_of_time(meter, 2 * (jobs + LANES) * sequence.times.shape[2])


@helper
def _earliest_best_target(prices: Array, lane: int, least: Any) -> tuple[int, int]:
    """The lane's earliest best position and its makespan. `least` comes from `price_window`."""
    target, price = 0, smallest(maximum(least, outside(1 << lane, prices)))
    while at(prices, target * LANES + lane) != price:
        target += 1
    return target, price


@helper
def move_job(sequence: Sequence, meter: Array, source: int, target: int) -> None:
    insert_job(sequence, target, remove_job(sequence, source))
    meter[MOVES] += 1


@plain_step
def first_improvement(
    sequence: Sequence, scan: Scan, meter: Array, makespan: int, floor: int
) -> int:
    """Visit the positions in a cycle, and move each job that gains to its best place."""
    jobs = sequence.extent[LENGTH]
    position = unmoved = 0
    reach = _LEAST_REACH  # a move spoils the rest of its window, so look only as far as needed
    while unmoved < jobs and makespan > floor:
        width = min(LANES, reach, jobs - position, jobs - unmoved)
        if account_for_window(sequence, meter, width):
            break
        least = price_window(sequence, scan, position, width)
        improving = below(least, constant(scan.prices, makespan))
        if improving:
            lane = first_lane(improving)
            target, makespan = _earliest_best_target(scan.prices, lane, least)
            move_job(sequence, meter, position + lane, target)
            position, unmoved = position + lane + 1, 0
            reach = max(_LEAST_REACH, 3 * width // 4 + lane)
        else:
            position, unmoved = position + width, unmoved + width
            reach = min(LANES, 2 * reach)
        if position == jobs:
            position = 0
    return makespan


@plain_step
def descend_on(go_to: Step, descend: Step, reached: Array, order: Array) -> int:
    """In place. The order may lack any jobs."""
    makespan = take(descend, (take(go_to, (order,)), 0))
    copy_into(order, reached)
    return makespan


@inlined
def _forget(gaining: Array) -> None:
    for window in range(len(gaining)):
        gaining[window] = -1


@plain_step
def move_if_better(
    sequence: Sequence,
    scan: Scan,
    meter: Array,
    gaining: Array,
    position: int,
    makespan: int,
    is_new: bool,
) -> int:
    """See `ig_classic.Classic.move`. `gaining` keeps each window's lanes that may gain."""
    jobs, window, lane = len(sequence.order), position // LANES, position % LANES
    if is_new:
        set_order(sequence, sequence.order)
        _forget(gaining)
    if gaining[window] >> lane & 1:
        width = min(LANES, jobs - window * LANES)
        account_for_window(sequence, meter, width)
        least = price_window(sequence, scan, window * LANES, width)
        gaining[window] = below(least, constant(scan.prices, makespan))
        if gaining[window] >> lane & 1:
            target, makespan = _earliest_best_target(scan.prices, lane, least)
            move_job(sequence, meter, position, target)
            _forget(gaining)
    return makespan


@plain_step
def best_improvement(
    sequence: Sequence, scan: Scan, meter: Array, makespan: int, floor: int
) -> int:
    """Make the best of all moves, again and again."""
    jobs = sequence.extent[LENGTH]
    while makespan > floor:
        source = target = -1
        for first in range(0, jobs, LANES):
            width = min(LANES, jobs - first)
            if account_for_window(sequence, meter, width):
                break
            least = price_window(sequence, scan, first, width)
            if below(least, constant(scan.prices, makespan)):
                lane = first_lane(below(least, constant(scan.prices, smallest(least) + 1)))
                source = first + lane
                target, makespan = _earliest_best_target(scan.prices, lane, least)
        if source < 0:
            break
        move_job(sequence, meter, source, target)
    return makespan


@helper
def _trace_path(sequence: Sequence, rows: Array) -> None:
    """The critical path that changes machine earliest, as the row at each gap."""
    jobs, heads = sequence.extent[LENGTH], sequence.heads[FORWARD]
    update_heads(sequence, FORWARD, jobs)
    row = rows[jobs] = heads.shape[1] - 1
    for gap in range(jobs - 1, 0, -1):
        while row > 0 and heads[gap + 1, row - 1] > heads[gap, row]:
            row -= 1
        rows[gap] = row
    rows[0] = 0


@helper
def _estimate(sequence: Sequence, rows: Array, source: int, target: int) -> int:
    """The paper's delta: by how much the image of the path is shorter."""
    times, order = sequence.times[FORWARD], sequence.order
    rightwards = 1 if source < target else 0
    job, neighbour = times[order[source]], times[order[source - 1 + 2 * rightwards]]
    delta = at(job, rows[source + rightwards]) - at(job, rows[target + rightwards])
    for row in range(rows[source] + 1 - rightwards, rows[source + 1] + 1 - rightwards):
        delta += at(job, row) - at(neighbour, row)
    return delta


@plain_step
def gradient(
    sequence: Sequence, scan: Scan, meter: Array, rows: Array, makespan: int, floor: int
) -> int:
    """Make the improving move with the largest estimate, again and again.

    That is the move which trying them in falling order of estimate would find first; pricing
    whole windows is cheaper than sorting.
    """
    jobs = sequence.extent[LENGTH]
    while makespan > floor:
        _trace_path(sequence, rows)
        best, reached = (0, 0, 0), makespan
        for first in range(0, jobs, LANES):
            width = min(LANES, jobs - first)
            if account_for_window(sequence, meter, width):
                break
            price_window(sequence, scan, first, width)
            for target in range(jobs):
                improving = below(load(scan.prices, target), constant(scan.prices, makespan))
                improving &= (1 << width) - 1
                while improving:
                    lane = first_lane(improving)
                    improving &= improving - 1
                    move = (-_estimate(sequence, rows, first + lane, target), first + lane, target)
                    if move < best:
                        best, reached = move, at(scan.prices, target * LANES + lane)
        if reached == makespan:
            break
        move_job(sequence, meter, best[1], best[2])
        makespan = reached
    return makespan
