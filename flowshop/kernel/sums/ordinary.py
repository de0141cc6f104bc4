"""The columns of the path-tree bound in the ordinary shop, each in one loop."""

from typing import Any

from flowshop.kernel.compiling.decorators import helper, inlined
from flowshop.kernel.lanes.scalars import Array, at
from flowshop.kernel.lanes.vectors import (
    add,
    below,
    constant,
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
from flowshop.kernel.sums.path_bound import (
    PathBound,
    cost_of_column,
    lateness_cost,
    new_path_bound,
    suffix_bound,
    with_jobs_still_out,
)
from flowshop.problem.problem import Problem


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
    return cost_of_column(tables, job, holes, end), suffix_bound(tables, position + 1, weighted)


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
    cost_a = cost_of_column(tables, a, holes_a, end_a)
    cost = add(cost_a, cost_of_column(tables, b, holes_b, end_b))
    return cost, suffix_bound(tables, position + 2, weighted)


@inlined
def place_job(
    tables: PathBound, before: Array, after: Array, slot: int, gap: int, previous: int
) -> Any:
    """The same for each lane's own job. `previous` is the slot before it in this gap, or -1."""
    times, path_weights = tables.removed[slot], tables.path_weights[gap]
    end = weighted = constant(before, 0)
    for machine in range(len(before)):
        end = add(maximum(end, load(before, machine)), load(times, machine))
        store(after, machine, end)
        weighted = add(weighted, multiply(end, load(path_weights, machine)))
    due, weight = load(times, len(before)), load(tables.removed_weights, slot)
    cost = lateness_cost(end, due, weight, tables.weights)
    return cost, suffix_bound(tables, gap, weighted)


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
    cost = cost_of_column(tables, job, holes, ends)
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
    return add(lateness_cost(end, due, weight, tables.weights), widen(weighted, tables.weights))


@helper
def fill_tables(tables: PathBound, order: Array, sets: Array, count: int) -> None:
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
    for slot in range(sets.shape[1]):
        least = constant(tables.weights, -1)
        for gap in range(jobs, -1, -1):
            added = minimum(least, _least_added(tables, slot, gap))
            least = select(at(tables.is_open[slot], gap), added, least)
            store(tables.least_added[slot], gap, least)


@inlined
def bound(tables: PathBound, known: Any, out: int, gap: int, has_placed: bool) -> Any:
    """Of the whole order, from the costs and the suffix's bound. `out` has the jobs to come."""
    return with_jobs_still_out(tables, known, out, gap)


def new_bound(problem: Problem, levels: int) -> PathBound:
    return new_path_bound(problem, levels, __name__, None, problem.ticks, problem.bound_type)
