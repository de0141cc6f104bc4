"""The re-entrant shop. A later pass waits for later jobs, so it has no step for one job."""

from flowshop.kernel.compiling.steps import Bound, step
from flowshop.kernel.lanes.scalars import Array
from flowshop.kernel.lanes.vectors import (
    LANES,
    add,
    constant,
    load,
    maximum,
    store,
    widen,
)
from flowshop.kernel.loops.meter import out_of_time
from flowshop.kernel.sums.pricing import Tables, costs_of, entry_of, evaluate, jobs_at, new_tables
from flowshop.problem.problem import Problem


@step
def price_passes(tables: Tables, meter: Array, rest: Array, job: int, values: Array) -> int:
    """The value with `job` in each gap of `rest`, one gap a lane."""
    heads, ready, columns = tables.heads, tables.ready, tables.times.shape[1] - 1
    for first in range(0, len(rest) + 1, LANES):
        end, costs = constant(heads, 0), constant(tables.weights, 0)
        for machine in range(len(heads)):
            store(heads, machine, end)
        for column in range(0, columns, len(heads)):
            for position in range(len(rest) + 1):
                who = jobs_at(tables, rest, job, first, position)
                end = load(ready, position) if column else constant(heads, 0)
                for machine in range(len(heads)):
                    time = entry_of(tables, who, column + machine, True)
                    end = add(maximum(end, load(heads, machine)), time)
                    store(heads, machine, end)
                store(ready, position, end)
                if tables.is_sum and column + len(heads) == columns:
                    costs = add(costs, costs_of(tables, who, end, True))
        store(values, first // LANES, widen(costs, values) if tables.is_sum else widen(end, values))
        if out_of_time(meter, (len(rest) + 1) * columns):
            break
    return 0


def new_pricer(problem: Problem, meter: Array) -> tuple[Bound, Bound]:
    tables = new_tables(problem)
    return (evaluate, (tables,)), (price_passes, (tables, meter))
