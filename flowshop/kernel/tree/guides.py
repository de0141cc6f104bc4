"""How beam search rates and makes the children of a node, for each objective.

The guides follow Libralesso, Focke, Secardin and Jost (EJOR 301(1), 2022): idle time counts
most while few jobs are placed, and the bound counts most at the end.
"""

import numpy as np

from flowshop.kernel.compiling.steps import step
from flowshop.kernel.lanes.reals import over, plus, ranks, times
from flowshop.kernel.lanes.scalars import Array, at, later
from flowshop.kernel.lanes.vectors import (
    add,
    below,
    constant,
    load,
    maximum,
    select,
    spread,
    store,
    subtract,
)
from flowshop.kernel.loops.orders import FORWARD, seen_from
from flowshop.kernel.tree.beam import NO_CHILD
from flowshop.kernel.tree.node import HEADS, REST, WORK, Jobs, expand, place


@step
def rate_makespan(
    jobs: Jobs,
    bounds: Array,
    idle_weights: Array,
    limit: int,
    node: Array,
    value: int,
    free: Array,
    level: int,
    guides: Array,
) -> int:
    """The bound, plus a weight times the share of each machine's head and tail that is idle."""
    table, last = jobs.table, jobs.table.shape[1] - 1
    side = expand(table, node, free, limit, bounds)
    heads, work, idle_opposite = node[HEADS, side], node[WORK, side], np.float32(0)
    for machine in range(last + 1):
        head = at(node[HEADS, 1 - side], machine)
        idle_opposite += np.float32(head - at(node[WORK, 1 - side], machine)) / np.float32(
            max(head, 1)
        )
    for block in range(len(free)):
        bound, guide = load(bounds[side], block), constant(guides, NO_CHILD)
        lanes = below(bound, constant(table, limit))
        if lanes:
            end, idle = constant(table, 0), plus(idle_opposite, 0)
            for machine in range(last + 1):
                start = maximum(end, spread(heads, machine, table))
                end = add(start, load(table[block], seen_from(side, machine, last)))
                waited = subtract(start, spread(work, machine, table))
                idle = plus(idle, over(waited, maximum(end, constant(table, 1))))
            guide = select(lanes, ranks(plus(bound, times(idle, idle_weights[level]))), guide)
        store(guides, block, guide)
    return side


@step
def place_makespan(
    jobs: Jobs, unit: int, parent: Array, value: int, child: Array, side: int, job: int
) -> int:
    """`unit` is 1, packed."""
    place(jobs, parent, child, side, job)
    job_times, bound = jobs.times[side, job], 0
    for machine in range(len(job_times)):
        child[WORK, side, machine] = at(parent[WORK, side], machine) + at(job_times, machine)
        child[WORK, 1 - side, machine] = at(parent[WORK, 1 - side], machine)
        bound = max(bound, at(child[HEADS, side], machine) + at(child[REST, side], machine))
    return bound // unit


@step
def rate_flowtime(
    jobs: Jobs, weights: Array, node: Array, value: int, free: Array, level: int, guides: Array
) -> int:
    """The flow time so far, plus each machine's idle time and work by `weights[level]`."""
    table, heads, work = jobs.table, node[HEADS, FORWARD], node[WORK, FORWARD]
    of_idle, of_work = weights[level, 0], weights[level, 1]
    for block in range(len(free)):
        end, guide = constant(table, 0), plus(value, 0)
        for machine in range(table.shape[1]):
            time, before = load(table[block], machine), spread(work, machine, table)
            start = maximum(end, spread(heads, machine, table))
            end = add(start, time)
            idle = times(subtract(start, before), of_idle[machine])
            guide = plus(guide, plus(idle, times(add(before, time), of_work[machine])))
        store(
            guides, block, select(free[block], ranks(plus(guide, end)), constant(guides, NO_CHILD))
        )
    return FORWARD


@step
def place_flowtime(
    jobs: Jobs, unit: int, parent: Array, value: int, child: Array, side: int, job: int
) -> int:
    job_times, end = jobs.times[FORWARD, job], 0
    for machine in range(len(job_times)):
        end = later(end, at(parent[HEADS, FORWARD], machine)) + at(job_times, machine)
        child[HEADS, FORWARD, machine] = end
        child[WORK, FORWARD, machine] = at(parent[WORK, FORWARD], machine) + at(job_times, machine)
    return value + end // unit
