"""The s-optimal search for any objective: levels in turn, from many starts in one call."""

from typing import NamedTuple

from flowshop.kernel.compiling.decorators import inlined, plain_kernel
from flowshop.kernel.compiling.steps import Step, take
from flowshop.kernel.lanes.scalars import Array
from flowshop.kernel.loops.meter import (
    DEADLINE,
    EVALUATED,
    EXPIRED,
    MOVES,
    PRUNED,
    STARTED,
    TRACED,
    note_best,
    out_of_time,
    start_clock,
    thread_time_ns,
)
from flowshop.kernel.loops.orders import HIGHEST, copy_into
from flowshop.kernel.loops.randomness import shuffle


class Tally(NamedTuple):
    """What one search did."""

    initial: int
    value: int
    proved: int  # the level
    nanoseconds: int
    moves: int
    evaluated: int
    pruned: int
    traced: int  # the points of its trace


class Levels(NamedTuple):
    go_to: Step  # (order) -> its value
    descend: Step  # (value, floor) -> the value of a 1-optimal order
    # (cursor, how many steps of its cycle to try, value) -> a better value, or the same
    improve: Step
    order: Array
    cursors: Array  # [level, slot]: the positions of the next set of jobs to take out
    lengths: Array  # [level]: of the cycle through all its sets
    meter: Array
    s: int
    jobs: int


@inlined
def _search(levels: Levels, start: Array, floor: int, trace: Array) -> tuple[int, int, int]:
    """Raise the level while it finds nothing, and fall back to 1 when it does.

    `floor` is a proved lower bound. Returns the first and the last value, and the level proved.
    The value after each descent goes into `trace`, unless that is empty.
    """
    cursors = levels.cursors
    for level in range(len(cursors)):
        for slot in range(level):
            cursors[level, slot] = slot
    initial = value = take(levels.go_to, (start,))
    proved = 0
    while proved < min(levels.s, levels.jobs - 1) and value > floor:
        if proved == 0:
            value = take(levels.descend, (value, floor))
            if len(trace):
                note_best(trace, levels.meter, 0, value)
        else:
            before, level = value, proved + 1
            value = take(levels.improve, (cursors[level, :level], levels.lengths[level], before))
            if value < before:
                if value <= floor and len(trace):  # no descent follows
                    note_best(trace, levels.meter, 0, value)
                proved = 0
                continue
        if levels.meter[EXPIRED] and value > floor:
            return initial, value, proved
        proved += 1
    return initial, value, levels.s


@plain_kernel
def search_once(levels: Levels, start: Array, floor: int) -> tuple[int, int, int]:
    return _search(levels, start, floor, levels.cursors[:0])


@plain_kernel
def search_each(
    levels: Levels, orders: Array, budget: int, floor: int, tallies: Array, traces: Array
) -> None:
    """Replace each row of `orders` by where its search ends; each has a clock of its own.

    The traces lie end to end, and each may take an equal share of the room.
    """
    meter, room, used = levels.meter, len(traces) // len(orders), 0
    for run in range(len(orders)):
        start_clock(meter, budget)
        initial, value, proved = _search(levels, orders[run], floor, traces[used : used + room])
        spent = thread_time_ns() - meter[STARTED]
        copy_into(orders[run], levels.order)
        used += meter[TRACED]
        tally = Tally(
            initial=initial,
            value=value,
            proved=proved,
            nanoseconds=spent,
            moves=meter[MOVES],
            evaluated=meter[EVALUATED],
            pruned=meter[PRUNED],
            traced=meter[TRACED],
        )
        for field in range(len(tally)):
            tallies[run, field] = tally[field]


@plain_kernel
def multistart(
    levels: Levels,
    start: Array,
    best_order: Array,
    random_state: Array,
    most: int,
    floor: int,
    trace: Array,
) -> tuple[int, int, int]:
    """Search from `start`, then from random orders; return the best value, its level and a count.

    A search that the clock cuts short counts only if it is the first.
    """
    meter, best, best_level, searches = levels.meter, HIGHEST, 0, 0
    while searches < most and best > floor and not out_of_time(meter, len(start)):
        _, value, proved = _search(levels, start, floor, trace[: 0 if searches else len(trace)])
        if value < best:
            if searches and thread_time_ns() > meter[DEADLINE]:
                meter[EXPIRED] = 1
                break
            best, best_level = value, proved
            copy_into(best_order, levels.order)
            if searches or not meter[TRACED]:
                note_best(trace, meter, searches + 1, value)
        searches += proved == levels.s
        shuffle(random_state, start)
    return best, best_level, searches
