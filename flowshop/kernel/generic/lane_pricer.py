"""The value of a job in every gap of an order, for any objective of any shop.

Each lane runs the shop's steps over the order that has the job in one gap. A window of 32 gaps
shares the jobs before it, and takes their heads from the last lane of the window before.
"""

from typing import Any, NamedTuple

import numpy as np

from flowshop.kernel.compiling.decorators import inlined
from flowshop.kernel.compiling.steps import Bound, plain_step
from flowshop.kernel.generic.tables import (
    Tables,
    clear_rows,
    copy_rows,
    job_at,
    set_up,
    setup_between,
    times_of,
)
from flowshop.kernel.lanes.rows import Either, PerLane, Shared, read
from flowshop.kernel.lanes.scalars import Array, at, flat
from flowshop.kernel.lanes.vectors import (
    ALL_LANES,
    LANES,
    add,
    broadcast,
    constant,
    empty_lanes,
    load,
    maximum,
    multiply,
    store,
    subtract,
    widen,
)
from flowshop.kernel.loops.meter import out_of_time
from flowshop.kernel.loops.orders import FORWARD
from flowshop.problem.problem import Problem


class LanePricer(NamedTuple):
    tables: Tables
    is_sum: bool
    due_dates: Array
    weights: Array  # in the type of the sums
    heads: Array  # [row, lane]
    prefix_heads: Array  # [row, lane]: with which the next window begins
    ends: Array  # [position, lane]


class _Jobs(NamedTuple):
    """Who stands at one position, in the lanes whose gap is further on, here, or already past."""

    further: int
    here: int
    past: int
    further_lanes: int
    here_lanes: int


@inlined
def _jobs_at(rest: Array, job: int, first: int, position: int) -> _Jobs:
    lane = position - first
    here = 1 << lane if 0 <= lane < LANES else 0
    return _Jobs(
        at(rest, position) if position < len(rest) else job,
        job,
        at(rest, position - 1) if position else job,
        ALL_LANES if lane < 0 else -2 * here & ALL_LANES,
        here,
    )


@inlined
def _by_lane(jobs: _Jobs, further: Any, here: Any, past: Any) -> Either:
    return Either(jobs.further_lanes, further, Either(jobs.here_lanes, here, past))


@inlined
def _of_each(table: Array, jobs: _Jobs) -> Any:
    own = flat(table)
    return read(
        _by_lane(
            jobs, Shared(own, jobs.further, 0), Shared(own, jobs.here, 0), Shared(own, jobs.past, 0)
        ),
        0,
    )


@inlined
def _setups_at(tables: Tables, rest: Array, jobs: _Jobs, first: int, position: int) -> Either:
    """The lanes whose gap is just past have the new job as the predecessor."""
    last, before_last = (
        job_at(tables, rest, FORWARD, position - 1),
        job_at(tables, rest, FORWARD, position - 2),
    )
    past = Either(
        1 << position - first - 1 if position > first else 0,
        setup_between(tables, FORWARD, jobs.here, jobs.past),
        setup_between(tables, FORWARD, before_last, jobs.past),
    )
    further, here = (
        setup_between(tables, FORWARD, last, jobs.further),
        setup_between(tables, FORWARD, last, jobs.here),
    )
    return _by_lane(jobs, further, here, past)


@inlined
def _cost(pricer: LanePricer, end: Any, due: Any, weight: Any) -> Any:
    return multiply(widen(subtract(maximum(end, due), due), pricer.weights), weight)


@inlined
def _total_cost(pricer: LanePricer, rest: Array, job: int, first: int, delay: Any) -> Any:
    due_dates, weights, total = pricer.due_dates, pricer.weights, constant(pricer.weights, 0)
    for position in range(len(rest) + 1):
        if first <= position < first + LANES:
            jobs = _jobs_at(rest, job, first, position)
            due, weight = _of_each(due_dates, jobs), _of_each(weights, jobs)
        else:
            own = at(rest, position - (position > first))
            due, weight = broadcast(due_dates, own), broadcast(weights, own)
        total = add(total, _cost(pricer, add(load(pricer.ends, position), delay), due, weight))
    return total


@inlined
def _schedule_window(pricer: LanePricer, rest: Array, job: int, first: int) -> None:
    """Fill in the ends from the position before the window on."""
    tables, rows = pricer.tables, pricer.tables.rows
    heads, prefix = (
        PerLane(flat(pricer.heads), 0, LANES),
        PerLane(flat(pricer.prefix_heads), 0, LANES),
    )
    copy_rows(rows, prefix, heads)
    for position in range(max(first - 1, 0), len(rest) + 1):
        if position == first + LANES - 1:  # the last lane has not met the job yet
            copy_rows(rows, Shared(heads.table, LANES - 1, LANES), prefix)
        jobs = _jobs_at(rest, job, first, position)
        past = times_of(tables, FORWARD, jobs.past)
        if position < first + LANES + tables.steps.has_setups:
            further, here = times_of(tables, FORWARD, jobs.further), times_of(tables, FORWARD, job)
            ready = set_up(tables, heads, _setups_at(tables, rest, jobs, first, position))
            tables.steps.append(rows, FORWARD, ready, _by_lane(jobs, further, here, past), heads)
        else:
            setup = setup_between(tables, FORWARD, at(rest, position - 2), jobs.past)
            tables.steps.append(rows, FORWARD, set_up(tables, heads, setup), past, heads)
        store(pricer.ends, position, read(heads, rows - 1))


@plain_step
def price(pricer: LanePricer, meter: Array, rest: Array, job: int, values: Array) -> int:
    rows, ends = pricer.tables.rows, pricer.ends
    clear_rows(rows, PerLane(flat(pricer.prefix_heads), 0, LANES))
    for first in range(0, len(rest) + 1, LANES):
        _schedule_window(pricer, rest, job, first)
        delay = pricer.tables.steps.delay(rows, PerLane(flat(pricer.heads), 0, LANES))
        if pricer.is_sum:
            value = widen(_total_cost(pricer, rest, job, first, delay), values)
        else:
            value = widen(add(load(ends, len(rest)), delay), values)
        store(values, first // LANES, value)
        for position in range(max(first - 1, 0), min(first + LANES - 1, len(rest))):
            store(ends, position, broadcast(ends, position * LANES + LANES - 1))
        if out_of_time(meter, (len(rest) + 1 - first) * rows):
            break
    return 0


@plain_step
def evaluate(pricer: LanePricer, order: Array) -> int:
    tables, rows, heads = pricer.tables, pricer.tables.rows, PerLane(flat(pricer.heads), 0, LANES)
    clear_rows(rows, heads)
    for position in range(len(order)):
        job, previous = at(order, position), job_at(tables, order, FORWARD, position - 1)
        ready = set_up(tables, heads, setup_between(tables, FORWARD, previous, job))
        tables.steps.append(rows, FORWARD, ready, times_of(tables, FORWARD, job), heads)
        store(pricer.ends, position, read(heads, rows - 1))
    store(pricer.prefix_heads, 0, tables.steps.delay(rows, heads))
    end = total = 0
    for position in range(len(order)):
        job, end = (
            at(order, position),
            at(pricer.ends, position * LANES) + at(pricer.prefix_heads, 0),
        )
        total += at(pricer.weights, job) * max(0, end - at(pricer.due_dates, job))
    return total if pricer.is_sum else end


def new_pricer(tables: Tables, problem: Problem, meter: Array) -> tuple[Bound, Bound]:
    lane_type, (due, weights) = problem.lane_type, problem.costs or np.zeros((2, tables.jobs))
    pricer = LanePricer(
        tables,
        problem.costs is not None,
        due.astype(lane_type),
        weights.astype(max(problem.sum_type, np.dtype(np.uint32))),  # as for sums, to share code
        empty_lanes((tables.rows,), lane_type),
        empty_lanes((tables.rows,), lane_type),
        empty_lanes((tables.jobs,), lane_type),
    )
    return (evaluate, (pricer,)), (price, (pricer, meter))
