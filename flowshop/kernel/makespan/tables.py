"""The tables of the relaxation, for 32 sets of removed jobs at a time."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import DTypeLike

from flowshop.kernel.compiling.decorators import helper, inlined
from flowshop.kernel.lanes.scalars import Array, at, flat, put, shaped
from flowshop.kernel.lanes.vectors import ALL_LANES, LANES, empty_lanes, load, store
from flowshop.kernel.loops.sets import home_gap
from flowshop.kernel.makespan.sequence import Sequence

_MOST_TRACKED_JOBS = 8
_TABLE_BYTES = 64 * 2**20
SCRATCH_VECTORS = 27


class Tables(NamedTuple):
    """Gaps are those of the whole order. A subset has one bit for each tracked job (slot)."""

    heads: Array  # [side, gap, subset placed, machine, lane]
    alive: Array  # [side, gap, subset placed]: the lanes in which these heads may still improve
    is_open: Array  # [gap, subset placed on the left, slot]: the lanes that may place it here
    allowed: Array  # [gap, slot]: the same before any bound
    holes: Array  # [position]: the lanes that took this job out
    removed: Array  # [slot, side, machine, lane]: the times of the tracked jobs
    loaded: Array  # [slot, lane]: whose times those are
    scratch: Array  # [machine, vector, lane]


def new_tables(sequence: Sequence, lane_type: DTypeLike, level: int) -> Tables:
    """Track as many of `level` jobs as fit; leaving a job out only lowers the bounds."""
    _, jobs, machines = sequence.times.shape
    dtype = np.dtype(lane_type)
    subsets_that_fit = _TABLE_BYTES // (2 * (jobs + 1) * machines * LANES * dtype.itemsize)
    tracked = max(0, min(level, _MOST_TRACKED_JOBS, subsets_that_fit.bit_length() - 1))
    return Tables(
        empty_lanes((2, jobs + 1, 2**tracked, machines), dtype),
        np.empty((2, jobs + 1, 2**tracked), np.int64),
        np.empty((jobs + 1, 2**tracked, tracked), np.int64),
        np.empty((jobs + 1, tracked), np.int64),
        np.empty(jobs, np.int64),
        empty_lanes((tracked, 2, machines), dtype),
        np.full((tracked, LANES), -1),
        empty_lanes((machines, SCRATCH_VECTORS), dtype),
    )


@inlined
def narrowed(tables: Tables, level: int) -> Tables:
    """The tables of a lower level, in the same memory."""
    heads, alive, is_open, allowed, holes, removed, loaded, scratch = tables
    gaps, tracked = len(is_open), min(level, len(removed))
    return Tables(
        shaped(heads, (2, gaps, 1 << tracked, len(scratch), LANES)),
        shaped(alive, (2, gaps, 1 << tracked)),
        shaped(is_open, (gaps, 1 << tracked, tracked)),
        shaped(allowed, (gaps, tracked)),
        holes,
        removed,
        loaded,
        scratch,
    )


@inlined
def clear(table: Any, first: int, count: int) -> None:
    for place in range(first, first + count):
        put(table, place, 0)


@helper
def load_sets(sequence: Sequence, tables: Tables, sets: Array, count: int) -> None:
    """Put a set of positions into each of `count` lanes."""
    allowed, holes, removed = flat(tables.allowed), flat(tables.holes), flat(tables.removed)
    (gaps, tracked), machines, size = tables.allowed.shape, len(tables.scratch), sets.shape[1]
    clear(holes, 0, gaps - 1)
    for lane in range(count):
        for slot in range(size):
            position = at(sets, lane * size + slot)
            put(holes, position, at(holes, position) | 1 << lane)
    for slot in range(tracked):
        put(allowed, slot, ALL_LANES)
        for gap in range(1, gaps):
            put(allowed, gap * tracked + slot, ALL_LANES & ~at(holes, gap - 1))
        offset, changed = 2 * slot * machines, False
        for lane in range(count):
            # With a job back at home the order lies in a lower level, which has been searched.
            home = home_gap(sets[lane], slot) * tracked + slot
            put(allowed, home, at(allowed, home) & ~(1 << lane))
            job = at(sequence.order, at(sets, lane * size + slot))
            if job != at(tables.loaded, slot * LANES + lane):
                put(tables.loaded, slot * LANES + lane, job)
                changed = True
                for machine in range(machines):
                    time = at(sequence.times, job * machines + machine)
                    put(removed, (offset + machine) * LANES + lane, time)
        for machine in range(machines if changed else 0):
            store(removed, offset + 2 * machines - 1 - machine, load(removed, offset + machine))
