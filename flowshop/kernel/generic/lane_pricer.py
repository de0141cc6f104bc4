"""The value of a job in every gap of an order, for any objective of any shop.

Each lane runs the shop's steps over the order that has the job in one gap. A window of 32 gaps
shares the jobs before it, and takes their heads from the last lane of the window before.
"""

from typing import Any, NamedTuple

import numpy as np

from flowshop.kernel.compiling.decorators import inlined
from flowshop.kernel.compiling.steps import plain_step
from flowshop.kernel.generic.shop_steps import Second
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
    middle: Array  # [row, lane]: the heads between two positions that are passed at once
    prefix_heads: Array  # [row, lane]: with which the next window begins
    prefix_cost: Array  # [lane]
    ends: Array  # [position, lane]


class Trial(NamedTuple):
    """A job in each of 32 gaps of an order."""

    rest: Array
    job: int
    first: int  # the gap of lane 0


class _Jobs(NamedTuple):
    """Who stands at one position, in the lanes whose gap is further on, here, or already past."""

    further: int
    here: int
    past: int
    further_lanes: int
    here_lanes: int


@inlined
def jobs_at(trial: Trial, position: int) -> _Jobs:
    rest, job, lane = trial.rest, trial.job, position - trial.first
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
    entries = flat(table)
    return read(
        _by_lane(
            jobs,
            Shared(entries, jobs.further, 0),
            Shared(entries, jobs.here, 0),
            Shared(entries, jobs.past, 0),
        ),
        0,
    )


@inlined
def _setups_at(tables: Tables, trial: Trial, jobs: _Jobs, position: int) -> Either:
    """The lanes whose gap is just past have the new job as the predecessor."""
    rest, _, first = trial
    last = job_at(tables, rest, FORWARD, position - 1)
    before_last = job_at(tables, rest, FORWARD, position - 2)
    past = Either(
        1 << position - first - 1 if 0 < position - first <= LANES else 0,
        setup_between(tables, FORWARD, jobs.here, jobs.past),
        setup_between(tables, FORWARD, before_last, jobs.past),
    )
    further = setup_between(tables, FORWARD, last, jobs.further)
    here = setup_between(tables, FORWARD, last, jobs.here)
    return _by_lane(jobs, further, here, past)


@inlined
def _cost(pricer: LanePricer, end: Any, due: Any, weight: Any) -> Any:
    return multiply(widen(subtract(maximum(end, due), due), pricer.weights), weight)


@inlined
def _cost_of(pricer: LanePricer, job: int, end: Any) -> Any:
    return _cost(pricer, end, broadcast(pricer.due_dates, job), broadcast(pricer.weights, job))


@inlined
def _cost_of_each(pricer: LanePricer, jobs: _Jobs, end: Any) -> Any:
    return _cost(pricer, end, _of_each(pricer.due_dates, jobs), _of_each(pricer.weights, jobs))


@inlined
def times_at(tables: Tables, jobs: _Jobs) -> Either:
    further, here = times_of(tables, FORWARD, jobs.further), times_of(tables, FORWARD, jobs.here)
    return _by_lane(jobs, further, here, times_of(tables, FORWARD, jobs.past))


@inlined
def total_cost(pricer: LanePricer, trial: Trial, delay: Any) -> Any:
    """From the ends of all positions, where those are known only once all jobs are through."""
    (rest, _, first), total = trial, constant(pricer.weights, 0)
    for position in range(len(rest) + 1 if pricer.is_sum else 0):
        end = add(load(pricer.ends, position), delay)
        if first <= position < first + LANES:
            total = add(total, _cost_of_each(pricer, jobs_at(trial, position), end))
        else:
            total = add(total, _cost_of(pricer, at(rest, position - (position > first)), end))
    return total


@inlined
def store_values(pricer: LanePricer, trial: Trial, end: Any, total: Any, values: Array) -> None:
    value = widen(total, values) if pricer.is_sum else widen(end, values)
    store(values, trial.first // LANES, value)


@inlined
def _pass_two(pricer: LanePricer, position: int, times: Any, setups: Any) -> Any:
    """Carry the heads over this position and the next, and return their ends."""
    tables, last = pricer.tables, pricer.tables.rows - 1
    heads, middle = PerLane(flat(pricer.heads), 0, LANES), PerLane(flat(pricer.middle), 0, LANES)
    second = Second(set_up(tables, middle, setups[1]), times[1], heads)
    ready = set_up(tables, heads, setups[0])
    tables.steps.append_two(tables.rows, FORWARD, ready, times[0], middle, second, heads)
    if tables.steps.has_delay:
        store(pricer.ends, position, read(middle, last))
        store(pricer.ends, position + 1, read(heads, last))
    return read(middle, last), read(heads, last)


@inlined
def _pass_one(pricer: LanePricer, position: int, times: Any, setup: Any) -> None:
    tables, heads = pricer.tables, PerLane(flat(pricer.heads), 0, LANES)
    tables.steps.append(tables.rows, FORWARD, set_up(tables, heads, setup), times, heads)
    store(pricer.ends, position, read(heads, tables.rows - 1))


@inlined
def _schedule_window(pricer: LanePricer, trial: Trial) -> Any:
    """From two positions before the window on. Returns the total cost, but for any delay."""
    tables, rows, (rest, _, first) = pricer.tables, pricer.tables.rows, trial
    heads = PerLane(flat(pricer.heads), 0, LANES)
    prefix = PerLane(flat(pricer.prefix_heads), 0, LANES)
    copy_rows(rows, prefix, heads)
    total = broadcast(pricer.prefix_cost, LANES - 1) if first else constant(pricer.weights, 0)
    for position in range(max(first - 2, 0), len(rest), 2):
        if position == first + LANES - 2:  # the last lane has not met the job yet
            copy_rows(rows, Shared(heads.table, LANES - 1, LANES), prefix)
            if not tables.steps.has_delay:
                store(pricer.prefix_cost, 0, total)
        if first <= position < first + LANES + tables.steps.has_setups:
            a, b = jobs_at(trial, position), jobs_at(trial, position + 1)
            mixed = (
                _setups_at(tables, trial, a, position),
                _setups_at(tables, trial, b, position + 1),
            )
            ends = _pass_two(pricer, position, (times_at(tables, a), times_at(tables, b)), mixed)
            costs = _cost_of_each(pricer, a, ends[0]), _cost_of_each(pricer, b, ends[1])
        else:
            place = position - (position > first)
            one, other = at(rest, place), at(rest, place + 1)
            into = setup_between(tables, FORWARD, job_at(tables, rest, FORWARD, place - 1), one)
            times = times_of(tables, FORWARD, one), times_of(tables, FORWARD, other)
            setups = into, setup_between(tables, FORWARD, one, other)
            ends = _pass_two(pricer, position, times, setups)
            costs = _cost_of(pricer, one, ends[0]), _cost_of(pricer, other, ends[1])
        total = add(total, add(*costs))
    if len(rest) % 2 == 0:  # the last position has no partner
        jobs = jobs_at(trial, len(rest))
        setup = _setups_at(tables, trial, jobs, len(rest))
        _pass_one(pricer, len(rest), times_at(tables, jobs), setup)
        total = add(total, _cost_of_each(pricer, jobs, read(heads, rows - 1)))
    return total


@plain_step
def price(pricer: LanePricer, meter: Array, rest: Array, job: int, values: Array) -> int:
    steps, rows, ends = pricer.tables.steps, pricer.tables.rows, pricer.ends
    clear_rows(rows, PerLane(flat(pricer.prefix_heads), 0, LANES))
    for first in range(0, len(rest) + 1, LANES):
        trial = Trial(rest, job, first)
        total, heads = _schedule_window(pricer, trial), PerLane(flat(pricer.heads), 0, LANES)
        delay = steps.delay(rows, heads)
        if steps.has_delay:  # it differs between the lanes, and so do the costs of the prefix
            total = total_cost(pricer, trial, delay)
            for position in range(max(first - 2, 0), min(first + LANES - 2, len(rest))):
                store(ends, position, broadcast(ends, position * LANES + LANES - 1))
        store_values(pricer, trial, add(read(heads, rows - 1), delay), total, values)
        if out_of_time(meter, (len(rest) + 1 - first) * rows):
            break
    return 0


@plain_step
def evaluate(pricer: LanePricer, order: Array) -> int:
    tables, rows, heads = pricer.tables, pricer.tables.rows, PerLane(flat(pricer.heads), 0, LANES)
    clear_rows(rows, heads)
    for position in range(len(order)):
        job, previous = at(order, position), job_at(tables, order, FORWARD, position - 1)
        setup = setup_between(tables, FORWARD, previous, job)
        _pass_one(pricer, position, times_of(tables, FORWARD, job), setup)
    store(pricer.prefix_heads, 0, tables.steps.delay(rows, heads))
    end = total = 0
    for position in range(len(order)):
        job = at(order, position)
        end = at(pricer.ends, position * LANES) + at(pricer.prefix_heads, 0)
        total += at(pricer.weights, job) * max(0, end - at(pricer.due_dates, job))
    return total if pricer.is_sum else end


def new_workspace(tables: Tables, problem: Problem) -> LanePricer:
    lane_type, (due, weights) = problem.lane_type, problem.costs or np.zeros((2, tables.jobs))
    sum_type = max(problem.sum_type, np.dtype(np.uint32))  # as for sums, to share compiled code
    heads, middle, prefix_heads = empty_lanes((3, tables.rows), lane_type)
    return LanePricer(
        tables,
        problem.costs is not None,
        due.astype(lane_type),
        weights.astype(sum_type),
        heads,
        middle,
        prefix_heads,
        empty_lanes((), sum_type),
        empty_lanes((tables.jobs,), lane_type),
    )
