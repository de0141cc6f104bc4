"""One level of the exact search for a sum over the jobs.

A depth-first search places the removed jobs from left to right, for 32 sets in step. A lane drops
out where its bound reaches the cost to beat. Bounds never reorder what is left, so the order
found is the same without them.
"""

from typing import Any, NamedTuple

import numpy as np

from flowshop.kernel.compiling.decorators import helper, inlined
from flowshop.kernel.compiling.steps import Step, step, take
from flowshop.kernel.lanes.scalars import Array, at, shaped
from flowshop.kernel.lanes.vectors import (
    LANES,
    add,
    below,
    constant,
    count_lanes,
    empty_lanes,
    first_lane,
    load,
    select,
    smallest,
    store,
)
from flowshop.kernel.loops.meter import EVALUATED, EXPIRED, MOVES, PRUNED, out_of_time
from flowshop.kernel.loops.orders import copy_into
from flowshop.kernel.loops.sets import advance, next_sets, write_order
from flowshop.kernel.sums.path_bound import PathBound, load_sets


class Stack(NamedTuple):
    sets: Array  # [lane, slot]
    heads: Array  # [depth, machine, lane]
    costs: Array  # [depth, lane]: of the jobs before the gap reached
    alive: Array  # [depth]
    gaps: Array  # [depth]: the gap reached
    slots: Array  # [depth]: the removed job being tried there
    best_order: Array


def new_stack(tables: PathBound, levels: int) -> Stack:
    alive, gaps, slots = np.empty((3, levels), np.int64)
    return Stack(
        np.empty((LANES, levels), np.int64),
        empty_lanes((levels + 1, tables.heads.shape[1]), tables.heads.dtype),
        empty_lanes((levels,), tables.weights.dtype),
        alive,
        gaps,
        slots,
        np.empty(len(tables.holes) - 1, np.int64),
    )


@inlined
def _finish(tables: PathBound, order: Array, heads: Array, gap: int, state: Any, limit: Any) -> Any:
    """Carry whole orders on while a lane lives; the bound tightens, and at the end is exact."""
    costs, lanes = state
    while lanes and gap + 1 < len(order):
        cost, suffix = tables.columns.pass_two_columns(tables, heads, order, gap)
        costs, gap = add(costs, cost), gap + 2
        lanes &= below(tables.columns.bound(tables, add(costs, suffix), 0, gap, False), limit)
    if lanes and gap < len(order):
        costs = add(costs, tables.columns.pass_column(tables, heads, heads, at(order, gap), gap)[0])
    return costs, lanes, gap


@helper
def _search(
    tables: PathBound,
    stack: Stack,
    order: Array,
    meter: Array,
    sets: Array,
    lanes: int,
    value: int,
    take_best: bool,
    pruning: bool,
) -> tuple[int, int]:
    """Record the best order of the first lane that gains, or of all; return its value and lane."""
    _, heads, costs, alive, gaps, slots, best_order = stack
    jobs, size, like = len(order), sets.shape[1], tables.weights
    for machine in range(heads.shape[1]):
        store(heads[0], machine, load(tables.heads, machine))
    store(costs, 0, constant(like, 0))
    limit, never, winner = constant(like, value), constant(like, -1), -1
    alive[0], out = lanes, (1 << size) - 1
    depth = gap = slot = 0
    while depth >= 0 and not out_of_time(meter, 2 * heads.shape[1]):
        cut = limit if pruning else never
        if slot < size:  # try this job in this gap
            tried = lanes & at(alive, depth) & at(tables.is_open[slot], gap) & -(out >> slot & 1)
            gaps[depth], slots[depth], slot = gap, slot, slot + 1
            if not tried:
                continue
            previous = slots[depth - 1] if depth and gaps[depth - 1] == gap else -1
            before, after = heads[depth], heads[depth + 1]
            cost, suffix = tables.columns.place_job(tables, before, after, slot - 1, gap, previous)
            cost, rest = add(load(costs, depth), cost), out ^ 1 << slot - 1
            bound = tables.columns.bound(tables, add(cost, suffix), rest, gap, True)
            living = tried & below(bound, cut)
            meter[EVALUATED] += count_lanes(tried)
            meter[PRUNED] += count_lanes(tried ^ living) if pruning else 0
            if not pruning:
                living = tried
            if living and rest:
                depth, out, slot = depth + 1, rest, 0
                store(costs, depth, cost)
                alive[depth] = living
            elif living:
                cost, living, end = _finish(tables, order, heads[size], gap, (cost, living), cut)
                out_of_time(meter, (end - gap) * heads.shape[1])
                living &= below(cost, limit)
                if living:
                    chosen = living if take_best else living & -living
                    value = smallest(select(chosen, cost, never))
                    winner = first_lane(chosen & below(cost, constant(like, value + 1)))
                    write_order(best_order, order, sets[winner], gaps, slots)
                    limit = select(-1 if take_best else chosen, constant(like, value), limit)
                    lanes &= -1 if take_best else 2 * chosen - 1
            continue
        living = 0
        if gap < jobs:  # go on to the next gap
            cost, suffix = tables.columns.pass_column(
                tables, heads[depth], heads[depth], at(order, gap), gap
            )
            cost, gap, slot = add(load(costs, depth), cost), gap + 1, 0
            store(costs, depth, cost)
            living = lanes & at(alive, depth)
            if pruning:
                bound = tables.columns.bound(tables, add(cost, suffix), out, gap, False)
                living &= below(bound, limit)
            alive[depth] = living
        if not living:
            depth -= 1
            gap, slot = gaps[depth], slots[depth] + 1
            out |= 1 << slot - 1
    return value, winner


@step
def improve_level(
    tables: PathBound,
    stack: Stack,
    order: Array,
    meter: Array,
    put_back: Step,
    take_best: bool,
    pruning: bool,
    cursor: Array,
    left: int,
    value: int,
) -> int:
    """As `makespan.levels.improve_level` does for the makespan.

    If there is a step `put_back`, it chooses among the equally good orders of a set that gains.
    """
    best, sets = value, shaped(stack.sets, (LANES, len(cursor)))
    at_once = take_best and not put_back.address
    while left and not meter[EXPIRED] and (take_best or best == value):
        count = next_sets(cursor, left, sets, len(order))
        load_sets(tables, order, sets, count)
        tables.columns.fill_tables(tables, order, sets, count)
        lanes = (1 << count) - 1
        best, winner = _search(tables, stack, order, meter, sets, lanes, best, at_once, pruning)
        out_of_time(meter, (2 + len(cursor)) * tables.heads.size // LANES)
        if winner >= 0 and not at_once:
            if put_back.address:
                best = min(best, take(put_back, (sets[winner], best + 1)))
            copy_into(cursor, sets[winner])
            advance(cursor, len(order))
            count = winner + 1
        left -= count
    if best < value:
        copy_into(order, stack.best_order)
        meter[MOVES] += 1
    return best
