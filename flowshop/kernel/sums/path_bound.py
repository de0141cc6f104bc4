"""The path-tree bound for sums over the jobs, on 32 sets of removed jobs at a time.

Schedule the jobs that stay, and let H[g] be their heads at gap g. Each late job has a critical
path. W[g, i] is the total weight of the late jobs after gap g whose paths cross it on machine i.
From any later heads h, each of those paths is still there and is longer by h[i] - H[g, i], so

    cost of the jobs after g  >=  their cost from H[g]  +  sum over i of W[g, i] (h[i] - H[g, i]).

W comes from one pass from right to left. A late job adds its weight to its last cell, and each
cell hands its weight on to the cell that determined its start. See docs/method.md.

The last sum is never negative. So it may wrap in narrow lanes, which only weakens the bound.
"""

from typing import Any, NamedTuple

import numpy as np

from flowshop.kernel.compiling.decorators import helper, inlined
from flowshop.kernel.lanes.scalars import Array, at
from flowshop.kernel.lanes.vectors import (
    ALL_LANES,
    add,
    add_saturating,
    below,
    broadcast,
    constant,
    empty_lanes,
    load,
    maximum,
    minimum,
    multiply,
    packed,
    select,
    spread,
    store,
    subtract,
    widen,
)
from flowshop.kernel.loops.sets import home_gap
from flowshop.problem.problem import Problem


class PathBound(NamedTuple):
    """Gaps are those of the whole order, and the jobs that stay leave holes in it."""

    ticks: Array  # [job, machine], then its due date
    times: Array  # the same, packed
    weights: Array
    holes: Array  # [position]: the lanes that took this job out
    is_open: Array  # [slot, gap]: the lanes that may put the slot's job here
    removed: Array  # [slot, machine, lane]: its times, then its due date
    removed_weights: Array  # [slot, lane]
    heads: Array  # [gap, machine, lane]: H
    path_weights: Array  # [gap, machine, lane]: W
    offsets: Array  # [gap, lane]: the sum over the machines of W x H
    suffix_costs: Array  # [gap, lane]
    least_added: Array  # [slot, gap, lane]: the least cost of the slot's job, from here on


def new_path_bound(problem: Problem, levels: int) -> PathBound:
    assert problem.costs
    (due, weights), lane_type = problem.costs, problem.bound_type
    ticks = np.column_stack([problem.ticks, due])
    gaps = len(due) + 1
    machines = problem.shop.machines
    weights = weights.astype(max(problem.sum_type, lane_type))
    return PathBound(
        ticks,
        packed(ticks, lane_type),
        weights,
        np.empty(gaps, np.int64),
        np.empty((levels, gaps), np.int64),
        empty_lanes((levels, machines + 1), lane_type),
        empty_lanes((levels,), weights.dtype),
        empty_lanes((gaps, machines), lane_type),
        empty_lanes((gaps, machines), lane_type),
        empty_lanes((gaps,), lane_type),
        empty_lanes((gaps,), weights.dtype),
        empty_lanes((levels, gaps), weights.dtype),
    )


@helper
def load_sets(tables: PathBound, order: Array, sets: Array, count: int) -> None:
    holes, is_open, removed = tables.holes, tables.is_open, tables.removed
    for position in range(len(holes)):
        holes[position] = 0
    for lane in range(count):
        for slot, position in enumerate(sets[lane]):
            holes[position] |= 1 << lane
            tables.removed_weights[slot, lane] = tables.weights[order[position]]
            job_ticks = tables.ticks[order[position]]
            for column in range(len(job_ticks)):
                removed[slot, column, lane] = at(job_ticks, column)
    for slot in range(sets.shape[1]):
        for gap in range(len(holes)):
            is_open[slot, gap] = ALL_LANES & ~holes[gap - 1]  # the last entry is no position
        # With a job back at home the order lies in a lower level, which has been searched.
        for lane in range(count):
            is_open[slot, home_gap(sets[lane], slot)] &= ~(1 << lane)


@inlined
def _lateness_cost(ends: Any, due: Any, weight: Any, like: Array) -> Any:
    return multiply(widen(subtract(maximum(ends, due), due), like), weight)


@inlined
def _cost_of_column(tables: PathBound, job: int, holes: int, ends: Any) -> Any:
    weights = tables.weights
    due = spread(tables.times[job], tables.times.shape[1] - 1, tables.heads)
    cost = _lateness_cost(ends, due, broadcast(weights, job), weights)
    return select(holes, constant(weights, 0), cost)


@inlined
def _suffix_bound(tables: PathBound, gap: int, weighted_heads: Any) -> Any:
    rise = subtract(weighted_heads, load(tables.offsets, gap))
    return add(load(tables.suffix_costs, gap), widen(rise, tables.weights))


@inlined
def pass_column(tables: PathBound, before: Array, after: Array, job: int, position: int) -> Any:
    """Carry heads over a position; return its job's cost, and a bound on that of the later ones."""
    times = tables.times[job]
    path_weights = tables.path_weights[position + 1]
    holes = tables.holes[position]
    end = weighted = constant(before, 0)
    for machine in range(len(before)):
        head = load(before, machine)
        end = select(holes, head, add(maximum(end, head), spread(times, machine, before)))
        store(after, machine, end)
        weighted = add(weighted, multiply(end, load(path_weights, machine)))
    return _cost_of_column(tables, job, holes, end), _suffix_bound(tables, position + 1, weighted)


@inlined
def pass_two_columns(tables: PathBound, heads: Array, order: Array, position: int) -> Any:
    """The same for two positions, whose chains overlap in the CPU."""
    a = at(order, position)
    b = at(order, position + 1)
    path_weights = tables.path_weights[position + 2]
    holes_a, holes_b = at(tables.holes, position), at(tables.holes, position + 1)
    times_a, times_b = tables.times[a], tables.times[b]
    end_a = end_b = weighted = constant(heads, 0)
    for machine in range(len(heads)):
        head = load(heads, machine)
        end_a = select(holes_a, head, add(maximum(end_a, head), spread(times_a, machine, heads)))
        end_b = select(holes_b, end_a, add(maximum(end_b, end_a), spread(times_b, machine, heads)))
        store(heads, machine, end_b)
        weighted = add(weighted, multiply(end_b, load(path_weights, machine)))
    cost_a = _cost_of_column(tables, a, holes_a, end_a)
    cost = add(cost_a, _cost_of_column(tables, b, holes_b, end_b))
    return cost, _suffix_bound(tables, position + 2, weighted)


@inlined
def place_job(tables: PathBound, before: Array, after: Array, slot: int, gap: int) -> Any:
    """The same for each lane's own job."""
    times, path_weights = tables.removed[slot], tables.path_weights[gap]
    end = weighted = constant(before, 0)
    for machine in range(len(before)):
        end = add(maximum(end, load(before, machine)), load(times, machine))
        store(after, machine, end)
        weighted = add(weighted, multiply(end, load(path_weights, machine)))
    due, weight = load(times, len(before)), load(tables.removed_weights, slot)
    cost = _lateness_cost(end, due, weight, tables.weights)
    return cost, _suffix_bound(tables, gap, weighted)


@inlined
def _hand_back(tables: PathBound, job: int, position: int) -> None:
    """Each cell of a column hands the weight that it received to the one that determined it."""
    before, after = tables.heads[position], tables.heads[position + 1]
    received = tables.path_weights[position + 1]
    handed = tables.path_weights[position]
    last = len(before) - 1
    holes, zero, ends = at(tables.holes, position), constant(before, 0), load(after, last)
    early = below(ends, spread(tables.times[job], last + 1, before))
    weight, offset = select(holes | early, zero, constant(before, at(tables.weights, job))), zero
    for machine in range(last, 0, -1):
        head, weight = load(before, machine), add(weight, load(received, machine))
        crossing = select(below(head, load(after, machine - 1)), zero, weight)
        store(handed, machine, crossing)
        weight, offset = subtract(weight, crossing), add(offset, multiply(crossing, head))
    weight = add(weight, load(received, 0))
    store(handed, 0, weight)
    store(tables.offsets, position, add(offset, multiply(weight, load(before, 0))))
    cost = _cost_of_column(tables, job, holes, ends)
    store(tables.suffix_costs, position, add(cost, load(tables.suffix_costs, position + 1)))


@inlined
def _least_added(tables: PathBound, slot: int, gap: int) -> Any:
    """The job's own cost, and one of its cells on each path that crosses the gap."""
    times, heads, path_weights = tables.removed[slot], tables.heads[gap], tables.path_weights[gap]
    end = weighted = constant(heads, 0)
    for machine in range(len(heads)):
        end = add(maximum(end, load(heads, machine)), load(times, machine))
        weighted = add(weighted, multiply(load(times, machine), load(path_weights, machine)))
    due, weight = load(times, len(heads)), load(tables.removed_weights, slot)
    return add(_lateness_cost(end, due, weight, tables.weights), widen(weighted, tables.weights))


@helper
def fill_tables(tables: PathBound, order: Array, slots: int) -> None:
    heads, jobs, zero = tables.heads, len(order), constant(tables.heads, 0)
    for machine in range(heads.shape[1]):
        store(heads[0], machine, zero)
        store(tables.path_weights[jobs], machine, zero)
    for position in range(jobs):
        times, holes, end = tables.times[at(order, position)], at(tables.holes, position), zero
        for machine in range(heads.shape[1]):
            head = load(heads[position], machine)
            end = select(holes, head, add(maximum(end, head), spread(times, machine, heads)))
            store(heads[position + 1], machine, end)
    store(tables.offsets, jobs, zero)
    store(tables.suffix_costs, jobs, constant(tables.weights, 0))
    for position in range(jobs - 1, -1, -1):
        _hand_back(tables, at(order, position), position)
    for slot in range(slots):
        least = constant(tables.weights, -1)
        for gap in range(jobs, -1, -1):
            added = minimum(least, _least_added(tables, slot, gap))
            least = select(at(tables.is_open[slot], gap), added, least)
            store(tables.least_added[slot], gap, least)


@inlined
def with_jobs_still_out(tables: PathBound, bound: Any, out: int, gap: int) -> Any:
    """Add the least cost of each job in the mask `out`. Each lengthens the paths separately."""
    slot = 0
    while out >> slot:
        if out >> slot & 1:
            bound = add_saturating(bound, load(tables.least_added[slot], gap))
        slot += 1
    return bound
