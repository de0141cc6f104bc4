"""The value of a block of jobs in every gap of an order, for any objective of any line.

Each lane has one gap of a window. The lanes differ only until the block has passed the window.
From there on tails give the makespan, if the shop has them; else all go through the other jobs.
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
    set_up,
    setup_between,
    times_of,
)
from flowshop.kernel.lanes.rows import Either, PerLane, Reversed, read
from flowshop.kernel.lanes.scalars import Array, at, flat, put
from flowshop.kernel.lanes.vectors import ALL_LANES, LANES, add, empty_lanes, store
from flowshop.kernel.loops.orders import FORWARD, MIRRORED
from flowshop.problem.problem import Problem
from flowshop.problem.shops.base import Acceleration

_PREFIX, _HEADS, _TIMES, _SETUPS, _TAILS = range(5)  # places in `states`; the last is that of gap 0


class BlockPricer(NamedTuple):
    tables: Tables
    has_tails: bool
    costs: Array  # [due date or weight, job]; empty for the makespan
    states: Array  # [place, row, lane]
    ends: Array  # [position, lane]
    found: Array  # [makespan or delay, lane]


def new_block_pricer(tables: Tables, problem: Problem) -> BlockPricer:
    has_tails, lane_type = problem.has(Acceleration.SCAN), tables.times.dtype
    states = empty_lanes((_TAILS + 1 + tables.jobs * has_tails, tables.rows), lane_type)
    costs = np.array(problem.costs or np.empty((2, 0)), np.int64)
    return BlockPricer(
        tables,
        has_tails,
        costs,
        states,
        empty_lanes((tables.jobs,), lane_type),
        empty_lanes((2,), lane_type),
    )


@inlined
def _state(work: BlockPricer, place: int) -> PerLane:
    return PerLane(flat(work.states), place * work.tables.rows * LANES, LANES)


@inlined
def _setup_into(tables: Tables, rest: Array, side: int, position: int) -> Any:
    return setup_between(
        tables, side, job_at(tables, rest, side, position - 1), job_at(tables, rest, side, position)
    )


@helper
def _pass_plainly(
    work: BlockPricer, place: int, rest: Array, span: tuple[int, int], shift: int
) -> None:
    """All lanes go through these positions of `rest`, which lie `shift` later in their orders."""
    tables, heads = work.tables, _state(work, place)
    for position in range(span[0], span[1]):
        ready = set_up(tables, heads, _setup_into(tables, rest, FORWARD, position))
        tables.steps.append(
            tables.rows, FORWARD, ready, times_of(tables, FORWARD, at(rest, position)), heads
        )
        store(work.ends, position + shift, read(heads, tables.rows - 1))


@helper
def _place(work: BlockPricer, lanes: int, previous: int, job: int) -> None:
    """Make the job the next one in these lanes."""
    tables, times, setups = work.tables, _state(work, _TIMES), _state(work, _SETUPS)
    if lanes and job != tables.jobs:
        copy_rows(tables.rows, Either(lanes, times_of(tables, FORWARD, job), times), times)
        if tables.steps.has_setups:
            setup = setup_between(tables, FORWARD, previous, job)
            copy_rows(tables.rows, Either(lanes, setup, setups), setups)


@inlined
def _lane(number: int) -> int:
    return 1 << number if 0 <= number < LANES else 0


@inlined
def _pass_window(work: BlockPricer, rest: Array, block: Array, first: int, stop: int) -> None:
    tables, heads, size = work.tables, _state(work, _HEADS), len(block)
    for position in range(first, stop + size):
        lane, before = position - first, job_at(tables, rest, FORWARD, position - 1)
        past = job_at(tables, rest, FORWARD, position - size)
        _place(work, ALL_LANES, job_at(tables, rest, FORWARD, position - size - 1), past)
        _place(work, _lane(lane - size) if tables.steps.has_setups else 0, block[-1], past)
        _place(work, -2 * _lane(lane) & ALL_LANES, before, job_at(tables, rest, FORWARD, position))
        for k in range(max(0, lane - LANES + 1), min(size, lane + 1)):
            _place(work, _lane(lane - k), at(block, k - 1) if k else before, at(block, k))
        ready = set_up(tables, heads, _state(work, _SETUPS))
        tables.steps.append(tables.rows, FORWARD, ready, _state(work, _TIMES), heads)
        store(work.ends, position, read(heads, tables.rows - 1))


@inlined
def _total_cost(work: BlockPricer, rest: Array, block: Array, gap: int) -> int:
    costs, lane, total = work.costs, gap % LANES, 0
    delay = at(work.found, LANES + lane)
    for jobs, first in ((rest[:gap], 0), (block, gap), (rest[gap:], gap + len(block))):
        for k in range(len(jobs)):
            late = at(work.ends, (first + k) * LANES + lane) + delay - at(costs, at(jobs, k))
            total += at(costs, costs.shape[1] + at(jobs, k)) * max(0, late)
    return total


@plain_step
def price_block(work: BlockPricer, rest: Array, block: Array, values: Array) -> int:
    tables, steps, rows, length = work.tables, work.tables.steps, work.tables.rows, len(rest)
    heads = _state(work, _HEADS)
    clear_rows(rows, _state(work, _PREFIX))
    clear_rows(rows, _state(work, _TAILS + length * work.has_tails))
    for gap in range(length - 1, LANES - 1 if work.has_tails else length, -1):
        ready = set_up(
            tables,
            _state(work, _TAILS + gap + 1),
            _setup_into(tables, rest, MIRRORED, length - 1 - gap),
        )
        steps.append(
            rows,
            MIRRORED,
            ready,
            times_of(tables, MIRRORED, at(rest, gap)),
            _state(work, _TAILS + gap),
        )
    for first in range(0, length + 1, LANES):
        stop = min(first + LANES, length)
        copy_rows(rows, _state(work, _PREFIX), heads)
        _pass_window(work, rest, block, first, stop)
        if work.has_tails and stop < length:
            ready = set_up(tables, heads, _setup_into(tables, rest, FORWARD, stop))
            store(
                work.found,
                0,
                steps.join(rows, ready, Reversed(rows - 1, _state(work, _TAILS + stop))),
            )
        else:
            _pass_plainly(work, _HEADS, rest, (stop, length), len(block))
            store(work.found, 0, add(read(heads, rows - 1), steps.delay(rows, heads)))
            store(work.found, 1, steps.delay(rows, heads))
        for gap in range(first, min(first + LANES, length + 1)):
            put(
                values,
                gap,
                _total_cost(work, rest, block, gap)
                if work.costs.size
                else at(work.found, gap - first),
            )
        _pass_plainly(work, _PREFIX, rest, (first, stop), 0)
    return 0
