"""The columns of the path-tree bound for any line, over its steps.

The heads at a gap include the set-up for the next job that stays. A job placed there exchanges that
for its own two, so it may even shorten a path. Then the bound's terms may be negative, and each is
kept `slack` too high. The terms of two jobs add up only in different gaps, so with set-ups the
bound serves where one job is left to place.
"""

from typing import Any, NamedTuple

import numpy as np

from flowshop.kernel.compiling.decorators import helper, inlined
from flowshop.kernel.generic.shop_steps import Steps
from flowshop.kernel.generic.tables import (
    Tables,
    copy_rows,
    new_tables,
    set_up,
    setup_between,
    times_of,
)
from flowshop.kernel.lanes.rows import PerLane, read, write
from flowshop.kernel.lanes.scalars import UNBOUNDED, Array, at, flat, put
from flowshop.kernel.lanes.vectors import (
    LANES,
    add,
    below,
    constant,
    empty_lanes,
    load,
    maximum,
    minimum,
    multiply,
    select,
    spread,
    store,
    subtract,
    widen,
)
from flowshop.kernel.loops.orders import FORWARD
from flowshop.kernel.sums.path_bound import (
    PathBound,
    cost_of_column,
    lateness_cost,
    new_path_bound,
    suffix_bound,
    with_jobs_still_out,
)
from flowshop.problem.bounds import narrowest_type
from flowshop.problem.problem import Problem


class Line(NamedTuple):
    tables: Tables
    drop: int  # by which the removed jobs may shorten a path
    slack: int
    scratch: Array  # [place, row, lane]
    # The rest is empty in a shop without set-ups.
    neighbours: Array  # [side, gap, lane]: the nearest job that stays
    jobs: Array  # [slot, lane]
    across: Array  # [gap, row, lane]: the set-up between the neighbours
    entering: Array  # [slot, gap, row, lane]: that into the slot's job, less `across`
    leaving: Array  # [slot, gap, row, lane]
    between: Array  # [slot, next slot, row, lane]


def new_bound(problem: Problem, steps: Steps, levels: int) -> PathBound | None:
    """None if no lanes are wide enough for the slack."""
    assert problem.costs
    lane_type, drop, slack = problem.bound_type, 0, 0
    if not problem.shop.partial_orders_bound:
        drop = levels * int(new_tables(steps, problem.shop, problem.lane_type, False).setups.max())
        slack = 2 * drop * sum(problem.costs[1].tolist())
        if (highest := 2 * (problem.ceiling + problem.shop.longest + slack)) >= UNBOUNDED:
            return None
        lane_type = max(problem.sum_type, narrowest_type(highest))  # so that no term wraps
    tables = new_tables(steps, problem.shop, lane_type, False)
    gaps, slots = (tables.jobs + 1, levels) if steps.has_setups else (0, 0)
    shapes = (gaps,), (slots, gaps), (slots, gaps), (slots, slots)
    line = Line(
        tables,
        drop,
        slack,
        empty_lanes((2, tables.rows), lane_type),
        np.empty((2, gaps, LANES), np.int64),
        np.empty((slots, LANES), np.int64),
        *(empty_lanes((*shape, tables.rows), lane_type) for shape in shapes),
    )
    return new_path_bound(problem, levels, __name__, line, steps.times(problem.shop), lane_type)


@inlined
def _rows(line: Line, table: Array, place: int) -> PerLane:
    return PerLane(flat(table), place * line.tables.rows * LANES, LANES)


@inlined
def _of_slot(line: Line, table: Array, slot: int, gap: int) -> PerLane:
    return _rows(line, table, slot * table.shape[1] + gap)


@helper
def _gather(line: Line, target: PerLane, previous: Array, following: Array, count: int) -> None:
    """Each lane's set-up. Most lanes have the same two jobs as the first."""
    tables = line.tables
    copy_rows(tables.rows, setup_between(tables, FORWARD, previous[0], following[0]), target)
    for lane in range(1, count):
        if at(previous, lane) != previous[0] or at(following, lane) != following[0]:
            setups, first, _ = setup_between(
                tables, FORWARD, at(previous, lane), at(following, lane)
            )
            for row in range(tables.rows):
                put(target.table, target.first + row * LANES + lane, at(setups, first + row))


@helper
def _load_setups(line: Line, holes: Array, order: Array, sets: Array, count: int) -> None:
    (before, after), jobs, slots = (
        (line.neighbours[0], line.neighbours[1]),
        len(order),
        sets.shape[1],
    )
    for lane in range(count):
        before[0, lane] = after[jobs, lane] = jobs
        for position in range(jobs):
            mirrored = jobs - 1 - position
            is_hole, is_mirrored_hole = holes[position] >> lane & 1, holes[mirrored] >> lane & 1
            before[position + 1, lane] = before[position, lane] if is_hole else order[position]
            after[mirrored, lane] = (
                after[mirrored + 1, lane] if is_mirrored_hole else order[mirrored]
            )
        for slot in range(slots):
            line.jobs[slot, lane] = order[sets[lane, slot]]
    for gap in range(jobs + 1):
        across = _rows(line, line.across, gap)
        _gather(line, across, before[gap], after[gap], count)
        for slot in range(slots):
            entering = _of_slot(line, line.entering, slot, gap)
            _gather(line, entering, before[gap], line.jobs[slot], count)
            _gather(
                line, _of_slot(line, line.leaving, slot, gap), line.jobs[slot], after[gap], count
            )
            for row in range(line.tables.rows):
                write(entering, row, subtract(read(entering, row), read(across, row)))
    for slot in range(slots):
        for other in range(slots):
            _gather(
                line,
                _of_slot(line, line.between, slot, other),
                line.jobs[slot],
                line.jobs[other],
                count,
            )


@inlined
def _carry(tables: PathBound, before: Array, after: Array, job: int, position: int) -> Any:
    """Carry heads over a position; return its job's end, and the heads weighted by the paths."""
    line, shop, holes = tables.line, tables.line.tables, at(tables.holes, position)
    ends, weighted = _rows(line, line.scratch, 0), constant(before, 0)
    shop.steps.append(
        shop.rows, FORWARD, _rows(line, before, 0), times_of(shop, FORWARD, job), ends
    )
    ready = set_up(shop, ends, _rows(line, line.across, position + 1))
    weights = _rows(line, tables.path_weights, position + 1)
    for row in range(shop.rows):
        head = select(holes, load(before, row), read(ready, row))
        store(after, row, head)
        weighted = add(weighted, multiply(head, read(weights, row)))
    return read(ends, shop.rows - 1), weighted


@inlined
def pass_column(tables: PathBound, before: Array, after: Array, job: int, position: int) -> Any:
    """This and the next functions are as in `ordinary`."""
    end, weighted = _carry(tables, before, after, job, position)
    cost = cost_of_column(tables, job, at(tables.holes, position), end)
    return cost, suffix_bound(tables, position + 1, weighted)


@inlined
def pass_two_columns(tables: PathBound, heads: Array, order: Array, position: int) -> Any:
    first, _ = pass_column(tables, heads, heads, at(order, position), position)
    second, suffix = pass_column(tables, heads, heads, at(order, position + 1), position + 1)
    return add(first, second), suffix


@inlined
def _own_cost(tables: PathBound, slot: int, end: Any) -> Any:
    due, weight = (
        load(tables.removed[slot], tables.line.tables.rows),
        load(tables.removed_weights, slot),
    )
    return lateness_cost(end, due, weight, tables.weights)


@inlined
def place_job(
    tables: PathBound, before: Array, after: Array, slot: int, gap: int, previous: int
) -> Any:
    line, shop = tables.line, tables.line.tables
    entering, ends = _of_slot(line, line.entering, slot, gap), _rows(line, after, 0)
    if shop.steps.has_setups and previous >= 0:
        entering, between = (
            _rows(line, line.scratch, 1),
            _of_slot(line, line.between, previous, slot),
        )
        done = _of_slot(line, line.leaving, previous, gap)
        for row in range(shop.rows):
            write(entering, row, subtract(read(between, row), read(done, row)))
    ready = set_up(shop, _rows(line, before, 0), entering)
    shop.steps.append(shop.rows, FORWARD, ready, _rows(line, tables.removed[slot], 0), ends)
    cost, weighted = _own_cost(tables, slot, read(ends, shop.rows - 1)), constant(before, 0)
    heads, weights = (
        set_up(shop, ends, _of_slot(line, line.leaving, slot, gap)),
        _rows(line, tables.path_weights, gap),
    )
    for row in range(shop.rows):
        head = read(heads, row)
        write(ends, row, head)
        weighted = add(weighted, multiply(head, read(weights, row)))
    return cost, suffix_bound(tables, gap, weighted)


@inlined
def _hand_back(tables: PathBound, job: int, position: int) -> None:
    line, shop, holes = tables.line, tables.line.tables, at(tables.holes, position)
    before, after = _rows(line, tables.heads, position), _rows(line, tables.heads, position + 1)
    handed, received = (
        _rows(line, tables.path_weights, position),
        _rows(line, tables.path_weights, position + 1),
    )
    rows, zero = shop.rows, constant(tables.heads, 0)
    if shop.steps.has_setups:
        ready, across, after = (
            after,
            _rows(line, line.across, position + 1),
            _rows(line, line.scratch, 0),
        )
        for row in range(rows):
            write(after, row, subtract(read(ready, row), read(across, row)))
    end, first = read(after, rows - 1), 1 if shop.steps.has_release_row else 0
    early = below(end, spread(tables.times[job], rows, tables.heads))
    weight = select(early, zero, constant(tables.heads, at(tables.weights, job)))
    release = read(times_of(shop, FORWARD, job), 0) if first else zero
    write(handed, 0, zero)
    shop.steps.hand_back(first, rows, release, before, after, received, handed, weight)
    offset = zero
    for row in range(first, rows):
        crossing = select(holes, read(received, row), read(handed, row))
        write(handed, row, crossing)
        offset = add(offset, multiply(crossing, read(before, row)))
    store(tables.offsets, position, offset)
    cost = cost_of_column(tables, job, holes, end)
    store(tables.suffix_costs, position, add(cost, load(tables.suffix_costs, position + 1)))


@inlined
def _least_added(tables: PathBound, slot: int, gap: int) -> Any:
    line, shop = tables.line, tables.line.tables
    times, ends = _rows(line, tables.removed[slot], 0), _rows(line, line.scratch, 0)
    entering, weights = (
        _of_slot(line, line.entering, slot, gap),
        _rows(line, tables.path_weights, gap),
    )
    ready = set_up(shop, _rows(line, tables.heads, gap), entering)
    shop.steps.append(shop.rows, FORWARD, ready, times, ends)
    longer = set_up(shop, set_up(shop, times, entering), _of_slot(line, line.leaving, slot, gap))
    weighted = constant(tables.heads, 0)
    for row in range(shop.rows):
        weighted = add(weighted, multiply(read(longer, row), read(weights, row)))
    return add(_own_cost(tables, slot, read(ends, shop.rows - 1)), widen(weighted, tables.weights))


@helper
def fill_tables(tables: PathBound, order: Array, sets: Array, count: int) -> None:
    line, heads, jobs, zero = tables.line, tables.heads, len(order), constant(tables.heads, 0)
    if line.tables.steps.has_setups:
        _load_setups(line, tables.holes, order, sets, count)
    for row in range(line.tables.rows):
        store(heads[0], row, load(line.across, row) if line.tables.steps.has_setups else zero)
        store(tables.path_weights[jobs], row, zero)
    for position in range(jobs):
        _carry(tables, heads[position], heads[position + 1], at(order, position), position)
    store(tables.offsets, jobs, zero)
    store(tables.suffix_costs, jobs, constant(tables.weights, line.slack))
    for position in range(jobs - 1, -1, -1):
        _hand_back(tables, at(order, position), position)
    for slot in range(sets.shape[1]):
        # The others may also bring this job's own end forward.
        weight = load(tables.removed_weights, slot)
        slack = subtract(
            constant(tables.weights, line.slack),
            multiply(weight, constant(tables.weights, line.drop)),
        )
        least = constant(tables.weights, -1)
        for gap in range(jobs, -1, -1):
            added = minimum(least, add(_least_added(tables, slot, gap), slack))
            least = select(at(tables.is_open[slot], gap), added, least)
            store(tables.least_added[slot], gap, least)


@inlined
def bound(tables: PathBound, known: Any, out: int, gap: int, has_placed: bool) -> Any:
    if not tables.line.tables.steps.has_setups:
        return with_jobs_still_out(tables, known, out, gap)
    if out and (has_placed or out & out - 1):
        return constant(tables.weights, 0)
    slack = constant(tables.weights, 2 * tables.line.slack if out else tables.line.slack)
    return subtract(maximum(with_jobs_still_out(tables, known, out, gap), slack), slack)
