"""The value of a job in every gap of an order, one gap a lane, where tails do not exist.

That is so for sums over the jobs, and for any objective of a re-entrant shop.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import DTypeLike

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


class Shop(NamedTuple):
    """The cost is the sum of weight x lateness; or, if not `is_sum`, the makespan."""

    ticks: Array  # [job, column], then the job's due date; a last job has no time and no weight
    times: Array  # the same, packed
    weights: Array  # in the type of the sums
    is_sum: bool
    heads: Array  # [machine, lane]
    ready: Array  # [position, lane]: when the job there ended its previous pass
    free_at: Array  # [machine]
    ends: Array  # [position]


def new_shop(
    ticks: Array, passes: int, costs: tuple[Array, Array] | None, types: tuple[DTypeLike, DTypeLike]
) -> Shop:
    (jobs, columns), (lane_type, sum_type) = ticks.shape, types
    table, weights = np.zeros((jobs + 1, columns + 1), np.int64), np.zeros(jobs + 1, sum_type)
    table[:-1, :-1] = ticks
    if costs:
        table[:-1, -1], weights[:-1] = costs
    return Shop(
        table,
        packed(table, lane_type),
        weights,
        costs is not None,
        empty_lanes((columns // passes,), lane_type),
        empty_lanes((jobs if passes > 1 else 0,), lane_type),
        np.empty(columns // passes, np.int64),
        np.empty(jobs, np.int64),
    )


@inlined
def _append(shop: Shop, job: int, column: int, end: int) -> int:
    """One pass of one job, from `column` of its times on."""
    times, free_at = shop.ticks[job], shop.free_at
    for machine in range(len(free_at)):
        end = later(end, at(free_at, machine)) + at(times, column + machine)
        free_at[machine] = end
    return end


@inlined
def _cost(shop: Shop, job: int, end: int) -> int:
    return at(shop.weights, job) * max(0, end - shop.ticks[job, -1])


@step
def evaluate(shop: Shop, order: Array) -> int:
    machines, end, total = len(shop.free_at), 0, 0
    for machine in range(machines):
        shop.free_at[machine] = 0
    for column in range(0, shop.ticks.shape[1] - 1, machines):
        for position in range(len(order)):
            ready = at(shop.ends, position) if column else 0
            end = shop.ends[position] = _append(shop, at(order, position), column, ready)
    for position in range(len(order)):
        total += _cost(shop, at(order, position), at(shop.ends, position))
    return total if shop.is_sum else end


@inlined
def _jobs_at(shop: Shop, rest: Array, job: int, first: int, position: int) -> Any:
    """Who stands there: in the lanes of later gaps, in that of this gap, and in the others."""
    nobody, lane = len(shop.weights) - 1, position - first
    ahead = at(rest, position) if position < len(rest) else nobody
    behind = at(rest, position - 1) if 0 < position <= len(rest) else nobody
    here = 1 << lane if 0 <= lane < LANES else 0
    to_come = ALL_LANES if lane < 0 else -2 * here & ALL_LANES
    return ahead, job, behind, to_come, here


@inlined
def _entry(shop: Shop, who: Any, column: int, mixed: bool) -> Any:
    ahead, job, behind, to_come, here = who
    times, like = shop.times, shop.heads
    entry = spread(times[behind], column, like)
    if mixed:
        entry = select(to_come, spread(times[ahead], column, like), entry)
        entry = select(here, spread(times[job], column, like), entry)
    return entry


@inlined
def _costs(shop: Shop, who: Any, ends: Any, mixed: bool) -> Any:
    ahead, job, behind, to_come, here = who
    due, weights = _entry(shop, who, shop.times.shape[1] - 1, mixed), shop.weights
    weight = broadcast(weights, behind)
    if mixed:
        weight = select(to_come, broadcast(weights, ahead), weight)
        weight = select(here, broadcast(weights, job), weight)
    return multiply(widen(subtract(maximum(ends, due), due), weights), weight)


@inlined
def _pass_two(shop: Shop, a: Any, b: Any, mixed: bool) -> Any:
    """Carry the heads over two positions, whose chains overlap in the CPU; return their costs."""
    heads = shop.heads
    end_a = end_b = constant(heads, 0)
    for machine in range(len(heads)):
        end_a = add(maximum(end_a, load(heads, machine)), _entry(shop, a, machine, mixed))
        end_b = add(maximum(end_b, end_a), _entry(shop, b, machine, mixed))
        store(heads, machine, end_b)
    return add(_costs(shop, a, end_a, mixed), _costs(shop, b, end_b, mixed))


@step
def price_sums(shop: Shop, meter: Array, rest: Array, job: int, values: Array) -> int:
    """For one pass. The lanes of a window share the jobs before it."""
    heads, free_at, prefix = shop.heads, shop.free_at, 0
    for machine in range(len(heads)):
        free_at[machine] = 0
    for first in range(0, len(rest) + 1, LANES):
        for machine in range(len(heads)):
            store(heads, machine, constant(heads, at(free_at, machine)))
        costs = constant(shop.weights, prefix)
        for position in range(first, len(rest) + 1, 2):
            a = _jobs_at(shop, rest, job, first, position)
            b = _jobs_at(shop, rest, job, first, position + 1)
            if position >= first + LANES:
                costs = add(costs, _pass_two(shop, a, b, False))
                continue
            if position == first + LANES - 2 and position + 1 < len(rest):
                # The last lane has not met the job yet, so the next window can begin from it.
                store(values, first // LANES, widen(costs, values))
                prefix = at(values, position + 1)
                for machine in range(len(heads)):
                    free_at[machine] = at(heads[machine], LANES - 1)
                for other in rest[position : position + 2]:
                    prefix += _cost(shop, other, _append(shop, other, 0, 0))
            costs = add(costs, _pass_two(shop, a, b, True))
        store(values, first // LANES, widen(costs, values))
        if out_of_time(meter, (len(rest) + 1 - first) * len(heads)):
            break
    return 0


@step
def price_passes(shop: Shop, meter: Array, rest: Array, job: int, values: Array) -> int:
    """For several passes. A later pass waits for later jobs, so nothing is shared."""
    heads, ready, columns = shop.heads, shop.ready, shop.times.shape[1] - 1
    for first in range(0, len(rest) + 1, LANES):
        end, costs = constant(heads, 0), constant(shop.weights, 0)
        for machine in range(len(heads)):
            store(heads, machine, end)
        for column in range(0, columns, len(heads)):
            for position in range(len(rest) + 1):
                who = _jobs_at(shop, rest, job, first, position)
                end = load(ready, position) if column else constant(heads, 0)
                for machine in range(len(heads)):
                    time = _entry(shop, who, column + machine, True)
                    end = add(maximum(end, load(heads, machine)), time)
                    store(heads, machine, end)
                store(ready, position, end)
                if shop.is_sum and column + len(heads) == columns:
                    costs = add(costs, _costs(shop, who, end, True))
        store(values, first // LANES, widen(costs, values) if shop.is_sum else widen(end, values))
        if out_of_time(meter, (len(rest) + 1) * columns):
            break
    return 0
