"""The value of a job in every gap of an order, one gap a lane, for sums in the ordinary shop.

Each lane runs the recurrence end[j, i] = max(end[j, i-1], end[a, i]) + p[j, i] over its own order,
and adds up weight[j] x max(0, end[j, last] - due[j]). The re-entrant shop uses the same tables.
"""

from typing import Any, NamedTuple

import numpy as np

from flowshop.kernel.compiling.decorators import inlined
from flowshop.kernel.compiling.steps import step
from flowshop.kernel.lanes.scalars import Array, at, later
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
    packed,
    select,
    spread,
    store,
    subtract,
    widen,
)
from flowshop.kernel.loops.meter import out_of_time
from flowshop.problem.problem import Problem


class Tables(NamedTuple):
    """The cost is the sum of weight x lateness; or, if not `is_sum`, the makespan."""

    ticks: Array  # [job, column], then the job's due date; a last job has no time and no weight
    times: Array  # the same, packed
    weights: Array  # in the type of the sums
    is_sum: bool
    heads: Array  # [machine, lane]
    ready: Array  # [position, lane]: when the job there ended its previous pass
    free_at: Array  # [machine]
    ends: Array  # [position]


def new_tables(problem: Problem) -> Tables:
    ticks, costs, machines = problem.ticks, problem.costs, problem.shop.machines
    (jobs, columns), lane_type, sum_type = ticks.shape, problem.lane_type, problem.sum_type
    table, weights = np.zeros((jobs + 1, columns + 1), np.int64), np.zeros(jobs + 1, sum_type)
    table[:-1, :-1] = ticks
    if costs:
        table[:-1, -1], weights[:-1] = costs
    return Tables(
        table,
        packed(table, lane_type),
        weights,
        costs is not None,
        empty_lanes((machines,), lane_type),
        empty_lanes((jobs if columns > machines else 0,), lane_type),
        np.empty(machines, np.int64),
        np.empty(jobs, np.int64),
    )


@inlined
def _append(tables: Tables, job: int, column: int, end: int) -> int:
    """One pass of one job, from `column` of its times on."""
    times, free_at = tables.ticks[job], tables.free_at
    for machine in range(len(free_at)):
        end = later(end, at(free_at, machine)) + at(times, column + machine)
        free_at[machine] = end
    return end


@inlined
def _cost(tables: Tables, job: int, end: int) -> int:
    return at(tables.weights, job) * max(0, end - tables.ticks[job, -1])


@step
def evaluate(tables: Tables, order: Array) -> int:
    machines, end, total = len(tables.free_at), 0, 0
    for machine in range(machines):
        tables.free_at[machine] = 0
    for column in range(0, tables.ticks.shape[1] - 1, machines):
        for position in range(len(order)):
            ready = at(tables.ends, position) if column else 0
            end = tables.ends[position] = _append(tables, at(order, position), column, ready)
    for position in range(len(order)):
        total += _cost(tables, at(order, position), at(tables.ends, position))
    return total if tables.is_sum else end


@inlined
def jobs_at(tables: Tables, rest: Array, job: int, first: int, position: int) -> Any:
    """The job at this position in lanes whose gap is further on, here or past; and two masks."""
    nobody, lane = len(tables.weights) - 1, position - first
    ahead = at(rest, position) if position < len(rest) else nobody
    behind = at(rest, position - 1) if 0 < position <= len(rest) else nobody
    here = 1 << lane if 0 <= lane < LANES else 0
    to_come = ALL_LANES if lane < 0 else -2 * here & ALL_LANES
    return ahead, job, behind, to_come, here


@inlined
def entry_of(tables: Tables, who: Any, column: int, mixed: bool) -> Any:
    ahead, job, behind, to_come, here = who
    times, like = tables.times, tables.heads
    entry = spread(times[behind], column, like)
    if mixed:
        entry = select(to_come, spread(times[ahead], column, like), entry)
        entry = select(here, spread(times[job], column, like), entry)
    return entry


@inlined
def costs_of(tables: Tables, who: Any, ends: Any, mixed: bool) -> Any:
    ahead, job, behind, to_come, here = who
    due, weights = entry_of(tables, who, tables.times.shape[1] - 1, mixed), tables.weights
    weight = broadcast(weights, behind)
    if mixed:
        weight = select(to_come, broadcast(weights, ahead), weight)
        weight = select(here, broadcast(weights, job), weight)
    return multiply(widen(subtract(maximum(ends, due), due), weights), weight)


@inlined
def _pass_two(tables: Tables, a: Any, b: Any, mixed: bool) -> Any:
    """Carry the heads over two positions, whose chains overlap in the CPU; return their costs."""
    heads = tables.heads
    end_a = end_b = constant(heads, 0)
    for machine in range(len(heads)):
        end_a = add(maximum(end_a, load(heads, machine)), entry_of(tables, a, machine, mixed))
        end_b = add(maximum(end_b, end_a), entry_of(tables, b, machine, mixed))
        store(heads, machine, end_b)
    return add(costs_of(tables, a, end_a, mixed), costs_of(tables, b, end_b, mixed))


@step
def price_sums(tables: Tables, meter: Array, rest: Array, job: int, values: Array) -> int:
    """The value with `job` in each gap of `rest`. A window of lanes shares the jobs before it."""
    heads, free_at, prefix = tables.heads, tables.free_at, 0
    for machine in range(len(heads)):
        free_at[machine] = 0
    for first in range(0, len(rest) + 1, LANES):
        for machine in range(len(heads)):
            store(heads, machine, constant(heads, at(free_at, machine)))
        costs = constant(tables.weights, prefix)
        for position in range(first, len(rest) + 1, 2):
            a = jobs_at(tables, rest, job, first, position)
            b = jobs_at(tables, rest, job, first, position + 1)
            if position >= first + LANES:
                costs = add(costs, _pass_two(tables, a, b, False))
                continue
            if position == first + LANES - 2 and position + 1 < len(rest):
                # The last lane has not met the job yet, so the next window can begin from it.
                store(values, first // LANES, widen(costs, values))
                prefix = at(values, position + 1)
                for machine in range(len(heads)):
                    free_at[machine] = at(heads[machine], LANES - 1)
                for other in rest[position : position + 2]:
                    prefix += _cost(tables, other, _append(tables, other, 0, 0))
            costs = add(costs, _pass_two(tables, a, b, True))
        store(values, first // LANES, widen(costs, values))
        if out_of_time(meter, (len(rest) + 1 - first) * len(heads)):
            break
    return 0
