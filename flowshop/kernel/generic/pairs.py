"""The relaxation for two removed jobs, where nearly all the time of a search goes.

Each lane has a job a of its own, and all share the job b. A sweep comes from one side. In each gap
it places a first job behind the plain heads, and keeps R, the least heads with that job anywhere so
far. The second job then follows R, and is joined with the plain tails. If that cannot improve, the
second job may not be the first from the other side in this gap. So the sides take turns.

Both choices of the first job run in one vector of 64 lanes, with a first in the lower half.
"""

from typing import Any, NamedTuple

import numpy as np

from flowshop.kernel.compiling.decorators import helper, inlined
from flowshop.kernel.compiling.steps import plain_step
from flowshop.kernel.generic.relaxation import take_out
from flowshop.kernel.generic.tables import (
    Tables,
    clear_rows,
    copy_rows,
    job_at,
    lane_of,
    set_up,
    setup_between,
    setup_from_block,
    setup_into,
    setup_to_block,
    times_of,
    times_of_block,
)
from flowshop.kernel.lanes.rows import (
    Both,
    Either,
    Least,
    Only,
    PerLane,
    Reversed,
    Unwritten,
    filled,
)
from flowshop.kernel.lanes.scalars import Array, at, flat, put
from flowshop.kernel.lanes.vectors import ALL_LANES, LANES, below, empty_lanes
from flowshop.kernel.loops.meter import out_of_time
from flowshop.kernel.loops.orders import FORWARD, MIRRORED, seen_from

_MOST_SWEEPS = 8


class Pairs(NamedTuple):
    tables: Tables
    meter: Array
    partial_orders_bound: bool
    rest: Array  # the order without b
    plain: Array  # [side, gap, row, lane]: the heads of the jobs that stay
    may_be_first: Array  # [side, gap]: a mask of 64 lanes
    is_open: Array  # [gap, slot]
    scratch: Array  # [place, half, row, lane]


def new_pairs(tables: Tables, meter: Array, partial_orders_bound: bool, is_open: Array) -> Pairs:
    gaps, rows, lane_type = tables.jobs + 1, tables.rows, tables.times.dtype
    plain, scratch = empty_lanes((2, gaps, rows), lane_type), empty_lanes((3, 2, rows), lane_type)
    rest, may_be_first = np.empty(tables.jobs, np.int64), np.empty((2, gaps), np.int64)
    return Pairs(tables, meter, partial_orders_bound, rest, plain, may_be_first, is_open, scratch)


@inlined
def _twice(lanes: int) -> int:
    return lanes | lanes << LANES


@inlined
def _swapped(lanes: int) -> int:
    return lanes >> LANES & ALL_LANES | lanes << LANES


@inlined
def _plain(work: Pairs, side: int, gap: int) -> PerLane:
    place = side * (work.tables.jobs + 1) + gap
    return PerLane(flat(work.plain), place * work.tables.rows * LANES, LANES)


@inlined
def _scratch(work: Pairs, place: int) -> Both:
    table, size = flat(work.scratch), work.tables.rows * LANES
    return Both(
        PerLane(table, 2 * place * size, LANES), PerLane(table, (2 * place + 1) * size, LANES)
    )


@inlined
def _column(work: Pairs, rest: Array, block: int, side: int, gap: int) -> Any:
    """What `append` takes to carry the plain heads from this gap to the next."""
    tables, job = work.tables, job_at(work.tables, rest, side, gap)
    ready = set_up(tables, _plain(work, side, gap), setup_into(tables, rest, block, side, gap, job))
    return ready, times_of(tables, side, job), _plain(work, side, gap + 1)


@helper
def _plain_heads(work: Pairs, rest: Array, block: int) -> None:
    steps, rows = work.tables.steps, work.tables.rows
    for side in range(2):
        clear_rows(rows, _plain(work, side, 0))
    for gap in range(len(rest)):
        ready, times, after = _column(work, rest, block, FORWARD, gap)
        mirrored = _column(work, rest, block, MIRRORED, gap)
        if steps.has_release_row:
            steps.append(rows, FORWARD, ready, times, after)
            steps.append(rows, MIRRORED, mirrored[0], mirrored[1], mirrored[2])
        else:
            both = Both(ready, mirrored[0]), Both(times, mirrored[1]), Both(after, mirrored[2])
            steps.append(rows, FORWARD, both[0], both[1], both[2])
        for side in range(2):
            hole = lane_of(job_at(work.tables, rest, side, gap), block)
            if hole:
                passed = _plain(work, side, gap + 1)
                copy_rows(rows, Either(hole, _plain(work, side, gap), passed), passed)


@helper
def _sweep(work: Pairs, side: int, rest: Array, jobs: Array, lanes: int, makespan: int) -> int:
    """Narrow the other side's `may_be_first`, and return the lanes that may still improve."""
    tables, steps, rows = work.tables, work.tables.steps, work.tables.rows
    firsts, seconds = flat(work.may_be_first[side]), flat(work.may_be_first[1 - side])
    block, b, length = jobs[0] >> 5, jobs[1], len(rest)
    of_a, of_b = times_of_block(tables, side, block), times_of(tables, side, b)
    between = Both(setup_from_block(tables, side, block, b), setup_to_block(tables, side, b, block))
    placed, relaxed, spare = _scratch(work, 0), _scratch(work, 1), _scratch(work, 2)
    limit, alive, improving, last_gap = filled(placed, makespan), 0, 0, length
    while last_gap >= 0 and not at(seconds, length - last_gap) & _twice(lanes):
        last_gap -= 1
    for gap in range(last_gap + 1):
        previous, job = job_at(tables, rest, side, gap - 1), job_at(tables, rest, side, gap)
        # The two gaps beside a hole are one. It is tried once the hole is passed.
        hole, passed = _twice(lane_of(job, block) & lanes), _twice(lane_of(previous, block) & lanes)
        here, opposite = _twice(lanes) & ~hole, length - gap
        placing = at(firsts, gap) & here
        into_a, into_b = (
            setup_to_block(tables, side, previous, block),
            setup_into(tables, rest, block, side, gap, b),
        )
        from_a, from_b = (
            setup_from_block(tables, side, block, job),
            setup_between(tables, side, b, job),
        )
        heads, tails = _plain(work, side, gap), Reversed(rows - 1, _plain(work, 1 - side, opposite))
        after_a, after_b = set_up(tables, tails, from_a), set_up(tables, tails, from_b)
        if placing:
            ready = set_up(tables, Both(heads, heads), Both(into_a, into_b))
            if work.partial_orders_bound:
                alone = steps.append_and_join(
                    rows, side, ready, Both(of_a, of_b), placed, Both(after_a, after_b)
                )
                placing &= below(alone, limit)
                put(firsts, gap, at(firsts, gap) & hole | placing)
            else:
                steps.append(rows, side, ready, Both(of_a, of_b), placed)
        closing = _swapped(at(seconds, opposite)) & here & (alive | placing)
        if closing:
            apart = Only(alive, set_up(tables, relaxed, Both(into_b, into_a)))
            least = Least(apart, Only(placing, set_up(tables, placed, between)))
            whole = steps.append_and_join(
                rows, side, least, Both(of_b, of_a), Unwritten(placed), Both(after_b, after_a)
            )
            closing = _swapped(closing & below(whole, limit))
        put(seconds, opposite, at(seconds, opposite) & hole | closing)
        if passed:
            put(seconds, opposite + 1, at(seconds, opposite + 1) & ~passed | closing & passed)
        if gap < last_gap and alive | placing:
            across, times = (
                setup_into(tables, rest, block, side, gap, job),
                times_of(tables, side, job),
            )
            passing = Only(alive, set_up(tables, relaxed, Both(across, across)))
            leaving = Least(passing, Only(placing, set_up(tables, placed, Both(from_a, from_b))))
            steps.append(rows, side, leaving, Both(times, times), spare)
            if hole:
                copy_rows(rows, Either(hole, relaxed, spare), spare)
            relaxed, spare = spare, relaxed
        alive, improving = alive | placing, improving | closing
    return (improving | _swapped(improving)) & ALL_LANES


@plain_step
def improving_lanes(work: Pairs, order: Array, jobs: Array, lanes: int, makespan: int) -> int:
    """See `block_levels.BlockLevel.bound`."""
    is_open, may_be_first = work.is_open, work.may_be_first
    rest = work.rest[: take_out(work.rest, is_open, order, jobs, lanes)]
    for gap in range(len(rest) + 1):
        for side in range(2):
            may_be_first[side, seen_from(side, gap, len(rest))] = (
                is_open[gap, 0] | is_open[gap, 1] << LANES
            )
    _plain_heads(work, rest, jobs[0] >> 5)
    for count in range(_MOST_SWEEPS):
        lanes = _sweep(work, MIRRORED ^ count & 1, rest, jobs, lanes, makespan)
        if out_of_time(work.meter, 8 * len(rest) * work.tables.rows) or not lanes:
            return 0
    for gap in range(len(rest) + 1):
        either = may_be_first[FORWARD, gap] | may_be_first[MIRRORED, len(rest) - gap]
        is_open[gap, 0], is_open[gap, 1] = either & ALL_LANES, either >> LANES & ALL_LANES
    return lanes
