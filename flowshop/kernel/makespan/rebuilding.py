"""An iteration of iterated greedy for the makespan, on the insertion scan."""

from flowshop.kernel.compiling.decorators import helper
from flowshop.kernel.compiling.steps import step
from flowshop.kernel.lanes.scalars import Array, at
from flowshop.kernel.lanes.vectors import LANES, below, constant, count_lanes, first_lane, smallest
from flowshop.kernel.loops.meter import EXPIRED, MOVES
from flowshop.kernel.loops.randomness import random_below
from flowshop.kernel.makespan.construction import NO_GAP, delay_caused, insert_best
from flowshop.kernel.makespan.descent import account_for_window
from flowshop.kernel.makespan.scan import Scan, price_window
from flowshop.kernel.makespan.sequence import (
    LENGTH,
    Sequence,
    current_makespan,
    insert_job,
    remove_job,
    set_order,
)


@helper
def _move_to_price(sequence: Sequence, scan: Scan, position: int, lane: int, price: int) -> None:
    """Move a job to the least delaying of the targets that have this price."""
    jobs = sequence.extent[LENGTH]
    job, best, least_delay = remove_job(sequence, position), NO_GAP, -1
    for target in range(jobs):
        if at(scan.prices, target * LANES + lane) != price:
            continue
        if best == NO_GAP:
            best = target
            continue
        if least_delay < 0:
            least_delay = delay_caused(sequence, job, best)
        delay = delay_caused(sequence, job, target)
        if delay < least_delay:
            best, least_delay = target, delay
    insert_job(sequence, best, job)


@helper
def _descend(sequence: Sequence, scan: Scan, meter: Array, state: Array, makespan: int) -> int:
    """Go round the windows, making each one's best move, until the order is 1-optimal."""
    jobs = sequence.extent[LENGTH]
    windows = (jobs + LANES - 1) // LANES
    window, fruitless = random_below(state, windows), 0
    while fruitless < windows:
        first = window * jobs // windows
        width = (window + 1) * jobs // windows - first
        if account_for_window(sequence, meter, width):
            break
        least = price_window(sequence, scan, first, width)
        window, fruitless = (window + 1) % windows, fruitless + 1
        if below(least, constant(scan.prices, makespan)):
            makespan, fruitless = smallest(least), 0
            tied = below(least, constant(scan.prices, makespan + 1))
            for _ in range(random_below(state, count_lanes(tied))):
                tied &= tied - 1
            _move_to_price(sequence, scan, first + first_lane(tied), first_lane(tied), makespan)
            meter[MOVES] += 1
    return makespan


@step
def rebuild(
    sequence: Sequence,
    scan: Scan,
    meter: Array,
    state: Array,
    removed: Array,
    origin: Array,
    go_back: bool,
) -> int:
    """Take random jobs out, descend on the rest, put them back, and descend again."""
    if go_back:
        set_order(sequence, origin)
    barred = NO_GAP
    for slot in range(len(removed)):
        position = random_below(state, sequence.extent[LENGTH])
        removed[slot] = remove_job(sequence, position)
        if slot == 0:
            barred = position  # else the first job mostly goes straight back
    makespan = _descend(sequence, scan, meter, state, current_makespan(sequence))
    for job in removed:
        if meter[EXPIRED]:
            return makespan
        makespan = insert_best(sequence, meter, job, True, barred)
        barred = NO_GAP
    return _descend(sequence, scan, meter, state, makespan)
