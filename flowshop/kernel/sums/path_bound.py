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
from flowshop.kernel.compiling.namespaces import Module
from flowshop.kernel.lanes.scalars import Array, at
from flowshop.kernel.lanes.vectors import (
    ALL_LANES,
    add,
    add_saturating,
    broadcast,
    constant,
    empty_lanes,
    load,
    maximum,
    multiply,
    packed,
    select,
    spread,
    subtract,
    widen,
)
from flowshop.kernel.loops.sets import home_gap
from flowshop.problem.problem import Problem


class PathBound(NamedTuple):
    """Gaps are those of the whole order, and the jobs that stay leave holes in it."""

    columns: Any  # the module that passes a column: `ordinary` or `lines`
    line: Any  # whatever else that needs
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


def new_path_bound(
    problem: Problem, levels: int, columns: str, line: Any, times: Array, lane_type: np.dtype[Any]
) -> PathBound:
    assert problem.costs
    (due, weights), gaps, machines = problem.costs, len(times) + 1, times.shape[1]
    ticks, weights = np.column_stack([times, due]), weights.astype(max(problem.sum_type, lane_type))
    return PathBound(
        Module(columns),
        line,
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
def lateness_cost(ends: Any, due: Any, weight: Any, like: Array) -> Any:
    return multiply(widen(subtract(maximum(ends, due), due), like), weight)


@inlined
def cost_of_column(tables: PathBound, job: int, holes: int, ends: Any) -> Any:
    weights = tables.weights
    due = spread(tables.times[job], tables.times.shape[1] - 1, tables.heads)
    cost = lateness_cost(ends, due, broadcast(weights, job), weights)
    return select(holes, constant(weights, 0), cost)


@inlined
def suffix_bound(tables: PathBound, gap: int, weighted_heads: Any) -> Any:
    rise = subtract(weighted_heads, load(tables.offsets, gap))
    return add(load(tables.suffix_costs, gap), widen(rise, tables.weights))


@inlined
def with_jobs_still_out(tables: PathBound, bound: Any, out: int, gap: int) -> Any:
    """Add the least cost of each job in the mask `out`. Each lengthens the paths separately."""
    slot = 0
    while out >> slot:
        if out >> slot & 1:
            bound = add_saturating(bound, load(tables.least_added[slot], gap))
        slot += 1
    return bound
