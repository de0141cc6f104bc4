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
    setup_to_block,
    times_of,
    times_of_block,
)
from flowshop.kernel.lanes.rows import Either, PerLane, Reversed, read, write
from flowshop.kernel.lanes.scalars import Array, at, flat, put
from flowshop.kernel.lanes.vectors import (
    LANES,
    below,
    constant,
    empty_lanes,
    first_lane,
    maximum,
    minimum,
    outside,
)
from flowshop.kernel.loops.meter import EXPIRED, out_of_time
from flowshop.kernel.loops.orders import FORWARD, MIRRORED, seen_from

_TABLE_BYTES, _MOST_SLOTS = 256 * 2**20, 10
_MOST_SWEEPS = 6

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
        empty_lanes((3 + 2 * slots, rows), lane_type),
    )


# The places in the scratch table. Each slot's set-ups from and to its neighbours follow them.
_TRIAL, _READY, _DIRECT = range(3)


class _Sweep(NamedTuple):
    side: int
    against: int
    jobs: Array  # the first of the block, and then the shared ones
    rest: Array
    lanes: int
    limit: Any


@inlined
def _at(work: Relaxation, table: Array, place: int) -> PerLane:
    return PerLane(flat(table), place * work.tables.rows * LANES)


@inlined
def _lower(rows: int, target: PerLane, valid: int, source: Any, admitted: int) -> None:
    """Lower the target to the source, where each of them counts only in its own lanes."""
    invalid, closed = outside(valid, target.table), outside(admitted, target.table)
    for row in range(rows):
        write(
            target,
            row,
            minimum(maximum(read(target, row), invalid), maximum(read(source, row), closed)),
        )


@inlined
def _load_jobs(work: Relaxation, side: int, jobs: Array) -> None:
    tables, rows, slots, block = work.tables, work.tables.rows, len(jobs), jobs[0] >> 5
    copy_rows(rows, times_of_block(tables, side, block), _at(work, work.times, 0))
    for slot in range(1, slots):
        copy_rows(rows, times_of(tables, side, jobs[slot]), _at(work, work.times, slot))
        if not tables.steps.has_setups:
            continue
        to_lanes = setup_to_block(tables, side, jobs[slot], block)
        from_lanes = Reversed(rows - 1, setup_to_block(tables, 1 - side, jobs[slot], block))
        copy_rows(rows, to_lanes, _at(work, work.between, slot * slots))
        copy_rows(rows, from_lanes, _at(work, work.between, slot))
        for other in range(1, slots):
            setup = setup_between(tables, side, jobs[slot], jobs[other])
            copy_rows(rows, setup, _at(work, work.between, slot * slots + other))


@inlined
def _load_setups(work: Relaxation, sweep: _Sweep, gap: int, slots: int) -> None:
    """Of one gap: across it, and into and out of each of so many slots' jobs."""
    tables, rows, (side, _, jobs, rest, _, _) = work.tables, work.tables.rows, sweep
    last, following = job_at(tables, rest, side, gap - 1), job_at(tables, rest, side, gap)
    block, before_last = jobs[0] >> 5, job_at(tables, rest, side, gap - 2)
    for slot in range(max(slots, 1)):
        job, target = (jobs[slot], _DIRECT + 1 + 2 * slot) if slot else (following, _DIRECT)
        setup, into = setup_between(tables, side, last, job), _at(work, work.scratch, target)
        if lane_of(last, block):
            copy_rows(
                rows,
                Either(lane_of(last, block), setup_between(tables, side, before_last, job), setup),
                into,
            )
        else:
            copy_rows(rows, setup, into)
        if slot:
            copy_rows(
                rows,
                setup_between(tables, side, job, following),
                _at(work, work.scratch, target + 1),
            )
    if slots:
        out_of_lanes = Reversed(rows - 1, setup_to_block(tables, 1 - side, following, block))
        copy_rows(
            rows, setup_to_block(tables, side, last, block), _at(work, work.scratch, _DIRECT + 1)
        )
        copy_rows(rows, out_of_lanes, _at(work, work.scratch, _DIRECT + 2))


@inlined
def _improving(work: Relaxation, sweep: _Sweep, heads: Any, tails: int) -> int:
    rows = work.tables.rows
    joined = work.tables.steps.join(rows, heads, Reversed(rows - 1, _at(work, work.heads, tails)))
    return below(joined, sweep.limit)


@inlined
def _leave_gap(
    work: Relaxation, sweep: _Sweep, places: Any, subset: int, active: int, opened: Array
) -> Any:
    """Try every way to leave a gap with this subset placed.

    Returns the lanes that do so without placing a job here, and those that place one. For the
    latter, the least heads are in the scratch table.
    """
    (here, opposite, number), tables, rows = places, work.tables, work.tables.rows
    slots, side = len(sweep.jobs), sweep.side
    everyone, trial = (1 << slots) - 1, _at(work, work.scratch, _TRIAL)
    tails = opposite + (everyone ^ subset if sweep.against == _RELAXED else 0)
    wanted = active & at(work.alive, tails) if sweep.against == _RELAXED else active
    passing, placing, members = at(work.alive, here + subset) & wanted, 0, subset
    if passing and sweep.against == _RELAXED and subset:
        across = set_up(
            tables, _at(work, work.heads, here + subset), _at(work, work.scratch, _DIRECT)
        )
        passing &= _improving(work, sweep, across, tails) if subset != everyone else passing
    while members:
        slot = first_lane(members)
        members, source, kept = members & members - 1, subset ^ 1 << slot, 0
        allowed = at(work.is_open, number * work.is_open.shape[1] + slot) & active
        lasts = source | 1 << slots if allowed else 0  # the extra bit is the job before the gap
        while lasts:
            last = first_lane(lasts)
            lasts &= lasts - 1
            if last == slots:
                admitted, before = (
                    at(work.alive, here + source),
                    _at(work, work.heads, here + source),
                )
                setup = _at(work, work.scratch, _DIRECT + 1 + 2 * slot)
            else:
                admitted = at(work.is_placed, source * slots + last)
                before, setup = (
                    _at(work, work.placed, source * slots + last),
                    _at(work, work.between, last * slots + slot),
                )
            admitted &= allowed if subset != everyone else allowed & wanted
            if not admitted:
                continue
            own = _at(work, work.placed, subset * slots + slot)
            after = trial if kept else own
            tables.steps.append(
                rows, side, set_up(tables, before, setup), _at(work, work.times, slot), after
            )
            leaving, improving = (
                set_up(tables, after, _at(work, work.scratch, _DIRECT + 2 + 2 * slot)),
                admitted & wanted,
            )
            if improving and sweep.against != _NOTHING:
                improving &= _improving(work, sweep, leaving, tails)
            if improving and subset != everyone:
                _lower(rows, _at(work, work.scratch, _READY), placing, leaving, improving)
            placing |= improving
            for other in range(slots if improving else 0):
                is_here = other == slot or (last != slots and source >> other & 1)
                put(opened, other, at(opened, other) | (improving if is_here else 0))
            # Plain heads bound all that may follow. Relaxed ones lack further jobs in this gap.
            admitted = improving if sweep.against == _PLAIN else admitted
            if kept and admitted and subset != everyone:
                _lower(rows, own, kept, trial, admitted)
            kept |= admitted
        put(work.is_placed, subset * slots + slot, kept)
    return passing, placing


@helper
def _sweep(work: Relaxation, sweep: _Sweep, subsets: int) -> int:
    """Renew one side's H for the first so many subsets; return the lanes that placed them all."""
    (side, against, jobs, rest, lanes, _), tables, rows = sweep, work.tables, work.tables.rows
    slots, length, block, gaps = len(jobs), len(rest), jobs[0] >> 5, len(work.is_open)
    everyone, ready, living = (1 << slots) - 1, _at(work, work.scratch, _READY), 0
    opened = work.is_open[gaps - 1]  # a spare row: at least one job is out
    _load_jobs(work, side, jobs)
    clear_rows(rows, _at(work, work.heads, side * gaps << slots))
    for subset in range(subsets):
        put(work.alive, (side * gaps << slots) + subset, 0 if subset else lanes)
    for gap in range(length + 1):
        here, opposite = side * gaps + gap << slots, (1 - side) * gaps + length - gap << slots
        following, number = job_at(tables, rest, side, gap), seen_from(side, gap, length)
        hole = lane_of(following, block) & lanes if gap < length else 0
        if tables.steps.has_setups:
            _load_setups(work, sweep, gap, slots if subsets > 1 else 0)
        for slot in range(slots):
            put(opened, slot, 0)
        for subset in range(subsets):
            passing, placing = _leave_gap(
                work, sweep, (here, opposite, number), subset, lanes & ~hole, opened
            )
            living = passing | placing
            if gap == length:
                continue
            waiting = hole & at(work.alive, here + subset)
            put(work.alive, here + (1 << slots) + subset, living | waiting)
            if subset == everyone:  # no job is left to place, so only the lanes matter
                continue
            before, after = (
                _at(work, work.heads, here + subset),
                _at(work, work.heads, here + (1 << slots) + subset),
            )
            across, times = (
                set_up(tables, before, _at(work, work.scratch, _DIRECT)),
                times_of(tables, side, following),
            )
            if placing:
                if passing:
                    _lower(rows, ready, placing, across, passing)
                tables.steps.append(rows, side, ready, times, after)
            elif passing:
                tables.steps.append(rows, side, across, times, after)
            if waiting:
                copy_rows(rows, Either(waiting, before, after), after)
        if against != _NOTHING:
            _close(work, sweep, gap, opened)
        if out_of_time(work.meter, subsets * slots * rows):
            return 0
    return living


@inlined
def _close(work: Relaxation, sweep: _Sweep, gap: int, opened: Array) -> None:
    """Keep open only what a sweep has found so. A lane that just passed its hole has two gaps."""
    side, _, jobs, rest, _, _ = sweep
    width, passed = (
        work.is_open.shape[1],
        lane_of(job_at(work.tables, rest, side, gap - 1), jobs[0] >> 5),
    )
    for slot in range(len(jobs)):
        put(work.is_open, seen_from(side, gap, len(rest)) * width + slot, at(opened, slot))
        if gap and passed:
            twin = seen_from(side, gap - 1, len(rest)) * width + slot
            put(work.is_open, twin, at(work.is_open, twin) | at(opened, slot) & passed)


@inlined
def _take_out(work: Relaxation, order: Array, jobs: Array, lanes: int) -> int:
    """Fill in `rest`, and return its length.

    All gaps open but each job's own: with a job back at home, an order lies in a lower level.
    """
    rest, is_open, block, length = work.rest, work.is_open, jobs[0] >> 5, 0
    for slot in range(len(jobs)):
        is_open[0, slot] = lanes
    for position in range(len(order)):
        job, own = at(order, position), 0
        for slot in range(1, len(jobs)):
            own = slot if job == jobs[slot] else own
        if own:
            is_open[length, own] = 0
            if length:
                is_open[length - 1, own] &= ~lane_of(rest[length - 1], block)
            continue
        rest[length], hole, length = job, lane_of(job, block), length + 1
        is_open[length - 1, 0] &= ~hole
        for slot in range(len(jobs)):
            is_open[length, slot] = lanes & (~hole | is_open[length - 1, slot])
    return length


@plain_step
def improving_lanes(work: Relaxation, order: Array, jobs: Array, lanes: int, makespan: int) -> int:
    """See `block_levels.BlockLevel.bound`."""
    rest, limit = work.rest[: _take_out(work, order, jobs, lanes)], constant(work.heads, makespan)
    subsets, against = 1 << len(jobs), _PLAIN if work.partial_orders_bound else _RELAXED
    _sweep(
        work,
        _Sweep(FORWARD, _NOTHING, jobs, rest, lanes, limit),
        1 if against == _PLAIN else subsets,
    )
    for count in range(_MOST_SWEEPS):
        if not lanes or work.meter[EXPIRED]:
            return 0
        lanes = _sweep(
            work, _Sweep(MIRRORED ^ count & 1, against, jobs, rest, lanes, limit), subsets
        )
        against = _RELAXED
    return lanes
