"""The re-entrant shop. A later pass waits for later jobs, so it has no step for one job."""

import numpy as np

from flowshop.kernel.compiling.decorators import helper
from flowshop.kernel.compiling.steps import Bound, plain_step
from flowshop.kernel.generic import lane_pricer
from flowshop.kernel.generic.lane_pricer import (
    LanePricer,
    Trial,
    jobs_at,
    store_values,
    times_at,
    total_cost,
)
from flowshop.kernel.generic.tables import clear_rows, new_tables
from flowshop.kernel.lanes.rows import PerLane
from flowshop.kernel.lanes.scalars import Array, at, flat
from flowshop.kernel.lanes.vectors import LANES, constant, load, store
from flowshop.kernel.loops.meter import out_of_time
from flowshop.kernel.shops.ordinary import STEPS, schedule
from flowshop.problem.problem import Problem


@helper
def _price_window(pricer: LanePricer, machines: int, trial: Trial, values: Array) -> None:
    ends, zero = pricer.ends, constant(pricer.ends, 0)
    clear_rows(machines, PerLane(flat(pricer.heads), 0, LANES))
    for column in range(0, pricer.tables.rows, machines):
        heads = PerLane(flat(pricer.heads), -column * LANES, LANES)  # the same in every pass
        for position in range(len(trial.rest) + 1):
            times = times_at(pricer.tables, jobs_at(trial, position))
            arrival = load(ends, position) if column else zero
            end, _ = schedule(column, column + machines, arrival, heads, times, heads, heads)
            store(ends, position, end)
    last = load(ends, len(trial.rest))
    store_values(pricer, trial, last, total_cost(pricer, trial, zero), values)


@plain_step
def price(
    pricer: LanePricer, machines: int, meter: Array, rest: Array, job: int, values: Array
) -> int:
    for first in range(0, len(rest) + 1, LANES):
        _price_window(pricer, machines, Trial(rest, job, first), values)
        if out_of_time(meter, (len(rest) + 1) * pricer.tables.rows):
            break
    return 0


@plain_step
def evaluate(pricer: LanePricer, machines: int, values: Array, order: Array) -> int:
    """The price of the first job in the first gap."""
    if len(order):
        _price_window(pricer, machines, Trial(order[1:], at(order, 0), 0), values)
    return at(values, 0) if len(order) else 0


def new_pricer(problem: Problem, meter: Array) -> tuple[Bound, Bound]:
    tables, machines = (
        new_tables(STEPS, problem.shop, problem.lane_type, False),
        problem.shop.machines,
    )
    pricer, values = lane_pricer.new_workspace(tables, problem), np.empty(LANES, np.int64)
    return (evaluate, (pricer, machines, values)), (price, (pricer, machines, meter))
