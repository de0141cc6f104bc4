"""One level of the exact search: take out every set of r jobs and put them back anywhere.

The relaxation discards most sets, 32 at a time. Each survivor gets a depth-first search that
places its jobs from left to right under the relaxed tails. Bounds cut only what cannot improve
and never reorder the rest, so the order found is the same without them.
"""

from typing import Any, NamedTuple

import numpy as np

from flowshop.kernel.compiling.decorators import helper, inlined
from flowshop.kernel.compiling.steps import plain_step
from flowshop.kernel.lanes.scalars import UNBOUNDED, Array, at, later, shaped
from flowshop.kernel.lanes.vectors import LANES, count_lanes, first_lane
from flowshop.kernel.loops.meter import EVALUATED, EXPIRED, MOVES, PRUNED, out_of_time
from flowshop.kernel.loops.orders import FORWARD, MIRRORED, copy_into
from flowshop.kernel.loops.sets import advance, home_gap, next_sets, write_order
from flowshop.kernel.makespan.relaxation import plain_heads, relax
from flowshop.kernel.makespan.sequence import Sequence, set_order
from flowshop.kernel.makespan.tables import Tables, load_sets, narrowed


class Level(NamedTuple):
    sets: Array  # [lane, slot]
    heads: Array  # [depth, machine]
    gaps: Array  # [depth]: the gap reached
    slots: Array  # [depth]: the removed job being tried there
    placed: Array  # [slot]
    best_order: Array


def new_level(sequence: Sequence, level: int) -> Level:
    """Room for all levels up to this one."""
    _, jobs, machines = sequence.times.shape
    return Level(
        sets=np.empty((LANES, level), np.int64),
        heads=np.empty((level + 1, machines), np.int64),
        gaps=np.empty(level, np.int64),
        slots=np.empty(level, np.int64),
        placed=np.empty(level, np.bool_),
        best_order=np.empty(jobs, np.int64),
    )


@inlined
def _narrowed(level: Level, size: int) -> Level:
    sets, heads, gaps, slots, placed, best_order = level
    sets = shaped(sets, (LANES, size))
    return Level(sets, heads, gaps[:size], slots, placed, best_order)


@inlined
def _append(before: Array, after: Array, job: Any, tails: Array, lane: int, limit: int) -> int:
    """Carry heads over one job and return the bound, giving up once it reaches `limit`."""
    (job_times, unpacking), machines = job, len(before)
    end = bound = 0
    for machine in range(machines):
        end = later(end, at(before, machine)) + (at(job_times, machine) & unpacking)
        after[machine] = end
        bound = later(bound, end + at(tails, (machines - 1 - machine) * LANES + lane))
        if bound >= limit:
            break
    return bound


@helper
def _reinsert(
    sequence: Sequence,
    tables: Tables,
    level: Level,
    meter: Array,
    lane: int,
    makespan: int,
    pruning: bool,
) -> int:
    """Record the best way to put one lane's jobs back if it beats `makespan`; return the better."""
    times, order = sequence.times[FORWARD], sequence.order
    tails, alive = tables.heads[MIRRORED], tables.alive[MIRRORED]
    is_open, holes = tables.is_open, tables.holes
    positions, heads = level.sets[lane], level.heads
    gaps, slots, placed = level.gaps, level.slots, level.placed
    (jobs, machines), size, bit = times.shape, len(positions), 1 << lane
    tracked = is_open.shape[2]
    everyone = (1 << tracked) - 1
    for slot in range(size):
        placed[slot] = False
    for machine in range(machines):
        heads[0, machine] = 0
    depth = subset = gap = slot = 0
    while not out_of_time(meter, machines):
        limit = makespan if pruning else UNBOUNDED
        while slot < size and placed[slot]:
            slot += 1
        if slot < size:  # try this job in this gap
            member = 1 << slot if slot < tracked else 0
            if member:
                allowed = at(is_open[gap], subset * tracked + slot) & bit != 0
            else:
                allowed = not pruning or gap != home_gap(positions, slot)
            bound = UNBOUNDED
            if allowed:
                job = times[order[positions[slot]]], sequence.unpacking
                tail = tails[jobs - gap, everyone ^ subset ^ member]
                bound = _append(heads[depth], heads[depth + 1], job, tail, lane, limit)
                meter[EVALUATED] += 1
            gaps[depth], slots[depth] = gap, slot
            if bound >= limit:
                meter[PRUNED] += 1
            elif depth + 1 < size:
                placed[slot] = True
                depth, subset, slot = depth + 1, subset | member, -1
            elif bound < makespan:
                makespan = bound
                write_order(level.best_order, order, positions, gaps, slots)
            slot += 1
            continue
        while gap < jobs and holes[gap] & bit:
            gap += 1
        if gap < jobs and alive[jobs - gap - 1, everyone ^ subset] & bit:  # go on to the next gap
            head, tail = heads[depth], tails[jobs - gap - 1, everyone ^ subset]
            if (
                _append(head, head, (times[order[gap]], sequence.unpacking), tail, lane, limit)
                < limit
            ):
                gap, slot = gap + 1, 0
                continue
        if depth == 0:
            break
        depth -= 1
        gap, slot = gaps[depth], slots[depth]
        placed[slot] = False
        subset &= ~(1 << slot) if slot < tracked else everyone
        slot += 1
    return makespan


@plain_step
def improve_level(
    sequence: Sequence,
    tables: Tables,
    level: Level,
    meter: Array,
    take_best: bool,
    pruning: bool,
    cursor: Array,
    left: int,
    makespan: int,
) -> int:
    """Move to the best order of the first improving set, or of all sets; return its makespan.

    It tries `left` sets, from the cursor on. The order must be optimal at all lower levels. If the
    makespan is unchanged and the meter has not expired, none of these sets improves it.
    """
    jobs, best, first_hole = len(sequence.order), makespan, 0
    tables, level = narrowed(tables, len(cursor)), _narrowed(level, len(cursor))
    while left and not meter[EXPIRED]:
        count = next_sets(cursor, left, level.sets, jobs)
        left -= count
        load_sets(sequence, tables, level.sets, count)
        lanes = (1 << count) - 1
        if pruning:
            # Left of the first hole of these sets and of those before, the heads are the same.
            before, first_hole = first_hole, 0
            while not tables.holes[first_hole]:
                first_hole += 1
            plain_heads(sequence, tables, meter, FORWARD, min(before, first_hole))
            lanes = relax(sequence, tables, meter, lanes, best)
        else:
            plain_heads(sequence, tables, meter, MIRRORED, 0)
        if meter[EXPIRED]:
            break
        meter[EVALUATED] += count
        meter[PRUNED] += count - count_lanes(lanes)
        while lanes:
            lane = first_lane(lanes)
            lanes &= lanes - 1
            best = _reinsert(sequence, tables, level, meter, lane, best, pruning)
            if best < makespan and not take_best:
                copy_into(cursor, level.sets[lane])
                advance(cursor, jobs)
                lanes = left = 0
    if best < makespan:
        set_order(sequence, level.best_order)
        meter[MOVES] += 1
    return best
