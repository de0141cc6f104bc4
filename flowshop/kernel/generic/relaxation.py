"""The bound of the levels for the makespan of any shop with heads and tails.

It is the relaxation of `makespan/relaxation.py` over a shop's own steps. A sweep goes through the
order without the removed jobs. It keeps H[g, S]: row by row the least heads on arriving at gap g,
with the subset S of the removed jobs placed in earlier gaps. Within the gap:

    P[S, k] = append(H[g, S - k] or any P[S - k, l], job k)    the jobs placed, with k last
    H[g+1, S] = append(the least of H[g, S] and all P[S, k], the next job)

Set-ups are added between the two jobs that meet, which is why P is kept apart by its last job. A
candidate enters H[g+1, S] only if its join with the other side's H is below the makespan. That
raises the heads, and so the sides take turns. See docs/method.md.

Slot 0 is each lane's own job. It is a hole in the order that the other lanes still pass.
"""

from typing import Any, NamedTuple

import numpy as np

from flowshop.kernel.compiling.decorators import helper, inlined
from flowshop.kernel.compiling.steps import plain_step
from flowshop.kernel.generic.tables import (
    Tables,
    clear_rows,
    copy_rows,
    job_at,
    lane_of,
    set_up,
    setup_between,
    setup_from_block,
    setup_to_block,
    times_of,
    times_of_block,
)
from flowshop.kernel.lanes.rows import Either, Least, Only, PerLane, Reversed, read, write
from flowshop.kernel.lanes.scalars import Array, at, flat, put
from flowshop.kernel.lanes.vectors import LANES, below, constant, empty_lanes, first_lane
from flowshop.kernel.loops.meter import EXPIRED, out_of_time
from flowshop.kernel.loops.orders import FORWARD, MIRRORED, seen_from

_TABLE_BYTES, _MOST_SLOTS = 256 * 2**20, 10
_MOST_SWEEPS = 6
_GAPS_TO_A_JOIN = 4  # heads that only pass a gap change little, so they are not tested in each

# What a sweep has on the other side: nothing, the heads of the jobs that stay, or all of H.
_NOTHING, _PLAIN, _RELAXED = range(3)


class Relaxation(NamedTuple):
    tables: Tables
    meter: Array
    partial_orders_bound: bool
    rest: Array  # the order without the shared jobs
    heads: Array  # [side, gap, subset, row, lane]: H
    alive: Array  # [side, gap, subset]: the lanes in which H may lead to a better order
    is_open: Array  # [gap, slot]: the lanes in which the slot's job may go there
    placed: Array  # [subset, slot, row, lane]: P
    is_placed: Array  # [subset, slot]: the lanes that have a P
    times: Array  # [slot, row, lane]
    between: Array  # [slot, next slot, row, lane]: set-ups
    scratch: Array  # [place, row, lane]


def most_bounded(tables: Tables, levels: int) -> int:
    """The highest level whose tables fit, since every removed job must be tracked."""
    subsets = _TABLE_BYTES // (2 * (tables.jobs + 1) * tables.rows * LANES * tables.times.itemsize)
    return min(levels, _MOST_SLOTS, subsets.bit_length() - 1)


def new_relaxation(
    tables: Tables, meter: Array, slots: int, partial_orders_bound: bool
) -> Relaxation:
    gaps, rows, lane_type = tables.jobs + 1, tables.rows, tables.times.dtype
    return Relaxation(
        tables,
        meter,
        partial_orders_bound,
        np.empty(tables.jobs, np.int64),
        empty_lanes((2, gaps, 2**slots, rows), lane_type),
        np.empty((2, gaps, 2**slots), np.int64),
        np.empty((gaps, slots), np.int64),
        empty_lanes((2**slots, slots, rows), lane_type),
        np.empty((2**slots, slots), np.int64),
        empty_lanes((slots, rows), lane_type),
        empty_lanes((slots, slots, rows), lane_type),
        empty_lanes((_EDGES + 2 * slots, rows), lane_type),
    )


# The places in the scratch table. Each slot's set-ups from and to its neighbours follow them.
_TRIAL, _READY, _ZEROS, _ACROSS, _EDGES = range(5)


class _Sweep(NamedTuple):
    side: int
    against: int
    is_repeat: bool  # then the heads of the empty subset, which are exact, are there already
    jobs: Array  # the first of the block, and then the shared ones
    rest: Array
    lanes: int
    limit: Any


@inlined
def _at(work: Relaxation, table: Array, place: int) -> PerLane:
    return PerLane(flat(table), place * work.tables.rows * LANES, LANES)


@inlined
def _lower(rows: int, target: PerLane, valid: int, source: Any, admitted: int) -> None:
    """Lower the target to the source, where each of them counts only in its own lanes."""
    copy_rows(rows, Least(Only(valid, target), Only(admitted, source)), target)


@inlined
def _load_between(work: Relaxation, side: int, jobs: Array) -> None:
    tables, rows, slots, block = work.tables, work.tables.rows, len(jobs), jobs[0] >> 5
    for slot in range(1, slots if tables.steps.has_setups else 0):
        copy_rows(
            rows,
            setup_to_block(tables, side, jobs[slot], block),
            _at(work, work.between, slot * slots),
        )
        copy_rows(
            rows, setup_from_block(tables, side, block, jobs[slot]), _at(work, work.between, slot)
        )
        for other in range(1, slots):
            setup = setup_between(tables, side, jobs[slot], jobs[other])
            copy_rows(rows, setup, _at(work, work.between, slot * slots + other))


@inlined
def _load_setups(work: Relaxation, sweep: _Sweep, gap: int) -> None:
    """Of one gap: the set-up across it, and those into and out of each shared job."""
    tables, rows, (side, _, _, jobs, rest, _, _) = work.tables, work.tables.rows, sweep
    last, following = job_at(tables, rest, side, gap - 1), job_at(tables, rest, side, gap)
    across, passed = _at(work, work.scratch, _ACROSS), lane_of(last, jobs[0] >> 5)
    direct = setup_between(tables, side, last, following)
    for slot in range(1, len(jobs)):
        into, out_of = _stored_edges(work, slot)
        before = setup_between(tables, side, last, jobs[slot])
        after = setup_between(tables, side, jobs[slot], following)
        for row in range(rows):
            write(across, row, read(direct, row))
            write(into, row, read(before, row))
            write(out_of, row, read(after, row))
    if passed:  # in that lane, the job before the hole is the neighbour
        last = job_at(tables, rest, side, gap - 2)
        for slot in range(len(jobs)):
            job = jobs[slot] if slot else following
            edge = _at(work, work.scratch, _EDGES + 2 * slot) if slot else across
            copy_rows(rows, Either(passed, setup_between(tables, side, last, job), edge), edge)


@inlined
def _stored_edges(work: Relaxation, slot: int) -> tuple[PerLane, PerLane]:
    place = _EDGES + 2 * slot
    return _at(work, work.scratch, place), _at(work, work.scratch, place + 1)


@inlined
def _edges(work: Relaxation, sweep: _Sweep, gap: int, slot: int) -> tuple[PerLane, PerLane]:
    """The set-ups into and out of a slot's job, if it is alone in the gap."""
    tables, side, rest, block = work.tables, sweep.side, sweep.rest, sweep.jobs[0] >> 5
    if slot or not tables.steps.has_setups:
        return _stored_edges(work, slot)
    into = setup_to_block(tables, side, job_at(tables, rest, side, gap - 1), block)
    return into, setup_from_block(tables, side, block, job_at(tables, rest, side, gap))


class _Exit(NamedTuple):
    """Leaving one gap with one subset placed."""

    gap: int
    subset: int
    here: int  # the place in H of this gap's empty subset
    tails: int  # the place in H of the other side, with the other jobs placed
    active: int  # the lanes that have this gap
    wanted: int  # those of them in which the tails are alive


@inlined
def _tails(work: Relaxation, way: _Exit) -> Reversed:
    return Reversed(work.tables.rows - 1, _at(work, work.heads, way.tails))


@inlined
def _place_last(work: Relaxation, sweep: _Sweep, way: _Exit, slot: int, placing: int) -> int:
    """Fill in P for the slot's job. `placing` gains the lanes in which that may improve."""
    tables, rows, slots = work.tables, work.tables.rows, len(sweep.jobs)
    gap, subset, here, _, active, wanted = way
    source = subset ^ 1 << slot
    is_all = subset + 1 == 1 << slots
    opened = work.is_open[len(work.is_open) - 1]
    allowed = at(work.is_open[seen_from(sweep.side, gap, len(sweep.rest))], slot) & (
        wanted if is_all else active
    )
    target = _at(work, work.placed, subset * slots + slot)
    times = _at(work, work.times, slot)
    kept = 0
    lasts = source | 1 << slots if allowed else 0  # the extra bit is the job before the gap
    while lasts:
        last, lasts = first_lane(lasts), lasts & lasts - 1
        is_alone, earlier = last == slots, source * slots + last
        admitted = allowed & (
            at(work.alive, here + source) if is_alone else at(work.is_placed, earlier)
        )
        if not admitted:
            continue
        into, out_of = _edges(work, sweep, gap, slot)
        before = (
            _at(work, work.heads, here + source) if is_alone else _at(work, work.placed, earlier)
        )
        ready = set_up(
            tables, before, into if is_alone else _at(work, work.between, last * slots + slot)
        )
        after, improving = _at(work, work.scratch, _TRIAL) if kept else target, admitted
        if sweep.against == _NOTHING:
            tables.steps.append(rows, sweep.side, ready, times, after)
        else:
            tails = set_up(tables, _tails(work, way), out_of)
            makespan = tables.steps.append_and_join(rows, sweep.side, ready, times, after, tails)
            improving &= wanted & below(makespan, sweep.limit)
        if improving and source and not is_all:
            leaving = set_up(tables, after, out_of)
            _lower(rows, _at(work, work.scratch, _READY), placing, leaving, improving)
        placing |= improving
        put(opened, slot, at(opened, slot) | improving)
        for other in range(0 if is_alone else slots):
            put(opened, other, at(opened, other) | improving & -(source >> other & 1))
        # Plain heads bound all that may follow. Relaxed ones lack any further job in this gap.
        admitted = improving if sweep.against == _PLAIN else admitted
        if kept and admitted and not is_all:
            _lower(rows, target, kept, after, admitted)
        kept |= admitted
    put(work.is_placed, subset * slots + slot, kept)
    return placing


@inlined
def _leave_gap(work: Relaxation, sweep: _Sweep, way: _Exit, following: int) -> int:
    """Try every way to leave the gap, and pass the next job; return the lanes that may improve."""
    tables, rows, slots = work.tables, work.tables.rows, len(sweep.jobs)
    gap, subset, here, _, _, wanted = way
    across = set_up(tables, _at(work, work.heads, here + subset), _at(work, work.scratch, _ACROSS))
    passing = at(work.alive, here + subset) & wanted
    placing = 0
    members = subset
    is_all = subset + 1 == 1 << slots
    is_tested = sweep.against == _RELAXED and not gap % _GAPS_TO_A_JOIN
    if passing and is_tested and subset and not is_all:
        passing &= below(tables.steps.join(rows, across, _tails(work, way)), sweep.limit)
    while members and not (is_all and sweep.against == _NOTHING):
        placing = _place_last(work, sweep, way, first_lane(members), placing)
        members = members & members - 1
    if is_all:  # no job is left to place, so no join will need these heads
        return wanted if sweep.against == _NOTHING else passing | placing
    if gap == len(sweep.rest) or (sweep.is_repeat and not subset):
        return passing | placing
    times = times_of(tables, sweep.side, following)
    after = _at(work, work.heads, here + (1 << slots) + subset)
    if placing:
        placed = set_up(tables, _at(work, work.scratch, _READY), _at(work, work.scratch, _ZEROS))
        if not subset & subset - 1:  # a single job has one way, which needs no merging
            slot = first_lane(subset)
            alone, out_of = subset * slots + slot, _edges(work, sweep, gap, slot)[1]
            placed = set_up(tables, _at(work, work.placed, alone), out_of)
        tables.steps.append(
            rows, sweep.side, Least(Only(placing, placed), Only(passing, across)), times, after
        )
    elif passing:
        tables.steps.append(rows, sweep.side, across, times, after)
    return passing | placing


@helper
def _sweep(work: Relaxation, sweep: _Sweep, subsets: int) -> int:
    """Renew one side's H for the first so many subsets; return the lanes that placed them all."""
    (side, against, _, jobs, rest, lanes, _), tables, rows = sweep, work.tables, work.tables.rows
    slots, length, block, gaps = len(jobs), len(rest), jobs[0] >> 5, len(work.is_open)
    everyone, living = (1 << slots) - 1, 0
    opened = work.is_open[gaps - 1]  # a spare row, since at least one job is out
    copy_rows(rows, times_of_block(tables, side, block), _at(work, work.times, 0))
    for slot in range(1, slots):
        copy_rows(rows, times_of(tables, side, jobs[slot]), _at(work, work.times, slot))
    _load_between(work, side, jobs)
    clear_rows(rows, _at(work, work.heads, side * gaps << slots))
    for subset in range(subsets):
        put(work.alive, (side * gaps << slots) + subset, 0 if subset else lanes)
    for gap in range(length + 1):
        here, opposite = side * gaps + gap << slots, (1 - side) * gaps + length - gap << slots
        following = job_at(tables, rest, side, gap)
        hole = lane_of(following, block) & lanes
        if tables.steps.has_setups:
            _load_setups(work, sweep, gap)
        for slot in range(slots):
            put(opened, slot, 0)
        for subset in range(subsets):
            tails = opposite + (everyone ^ subset if against == _RELAXED else 0)
            wanted = lanes & ~hole & (at(work.alive, tails) if against == _RELAXED else lanes)
            living = _leave_gap(
                work, sweep, _Exit(gap, subset, here, tails, lanes & ~hole, wanted), following
            )
            place, waiting = here + subset, hole & at(work.alive, here + subset)
            put(work.alive, place + (1 << slots), living | waiting)
            if waiting and subset != everyone:
                after = _at(work, work.heads, place + (1 << slots))
                copy_rows(rows, Either(waiting, _at(work, work.heads, place), after), after)
        if against != _NOTHING:
            _close(work, sweep, gap, opened)
        if out_of_time(work.meter, subsets * slots * rows):
            return 0
    return living


@inlined
def _close(work: Relaxation, sweep: _Sweep, gap: int, opened: Array) -> None:
    """Keep open only what a sweep has found so. A lane that just passed its hole has two gaps."""
    side, _, _, jobs, rest, _, _ = sweep
    width = work.is_open.shape[1]
    passed = lane_of(job_at(work.tables, rest, side, gap - 1), jobs[0] >> 5)
    for slot in range(len(jobs)):
        put(work.is_open, seen_from(side, gap, len(rest)) * width + slot, at(opened, slot))
        if gap and passed:
            twin = seen_from(side, gap - 1, len(rest)) * width + slot
            put(work.is_open, twin, at(work.is_open, twin) | at(opened, slot) & passed)


@inlined
def take_out(rest: Array, is_open: Array, order: Array, jobs: Array, lanes: int) -> int:
    """Fill in `rest`, and return its length.

    All gaps open but each job's own: with a job back at home, an order lies in a lower level.
    """
    block, length = jobs[0] >> 5, 0
    for slot in range(len(jobs)):
        is_open[0, slot] = lanes
    for position in range(len(order)):
        job, removed_slot = at(order, position), 0
        for slot in range(1, len(jobs)):
            removed_slot = slot if job == jobs[slot] else removed_slot
        if removed_slot:
            is_open[length, removed_slot] = 0
            if length:
                is_open[length - 1, removed_slot] &= ~lane_of(rest[length - 1], block)
            continue
        rest[length], hole, length = job, lane_of(job, block), length + 1
        is_open[length - 1, 0] &= ~hole
        for slot in range(len(jobs)):
            is_open[length, slot] = lanes & (~hole | is_open[length - 1, slot])
    return length


@plain_step
def improving_lanes(work: Relaxation, order: Array, jobs: Array, lanes: int, makespan: int) -> int:
    """See `block_levels.BlockLevel.bound`."""
    length = take_out(work.rest, work.is_open, order, jobs, lanes)
    rest, limit = work.rest[:length], constant(work.heads, makespan)
    clear_rows(work.tables.rows, _at(work, work.scratch, _ZEROS))
    _load_between(work, FORWARD, jobs)
    room = flat(work.heads), flat(work.placed), flat(work.between), flat(work.scratch[_EDGES])
    lanes = work.tables.steps.screen(work.tables, rest, jobs, lanes, makespan, room)
    if out_of_time(work.meter, len(rest) << len(jobs)) or not lanes:
        return 0
    subsets, against = 1 << len(jobs), _PLAIN if work.partial_orders_bound else _RELAXED
    first = _Sweep(FORWARD, _NOTHING, False, jobs, rest, lanes, limit)
    _sweep(work, first, 1 if against == _PLAIN else subsets)
    for count in range(_MOST_SWEEPS):
        if not lanes or work.meter[EXPIRED]:
            return 0
        sweep = _Sweep(MIRRORED ^ count & 1, against, count > 0, jobs, rest, lanes, limit)
        lanes = _sweep(work, sweep, subsets)
        against = _RELAXED
    return lanes
