"""The scan for the makespan of any shop with heads and tails: Taillard's acceleration in lanes.

Each lane has one job of a block, and leaves it out wherever it stands in the order. One pass stores
the lanes' heads. A mirrored pass carries their tails, and prices the lane's job in each gap as
join(append(heads, job), tails).
"""

from typing import Any, NamedTuple

from flowshop.kernel.compiling.decorators import helper, inlined
from flowshop.kernel.compiling.steps import plain_step
from flowshop.kernel.generic.tables import (
    Tables,
    clear_rows,
    copy_rows,
    job_at,
    lane_of,
    set_up,
    setup_between,
    setup_to_block,
    times_of,
    times_of_block,
)
from flowshop.kernel.lanes.rows import Either, PerLane, Reversed
from flowshop.kernel.lanes.scalars import Array, at, flat, put
from flowshop.kernel.lanes.vectors import (
    LANES,
    constant,
    empty_lanes,
    maximum,
    minimum,
    outside,
    store,
)
from flowshop.kernel.loops.meter import out_of_time
from flowshop.kernel.loops.orders import FORWARD, MIRRORED


class Scan(NamedTuple):
    tables: Tables
    meter: Array
    states: Array  # [place, row, lane]: the heads of each gap, then two tails and one spare
    prices: Array  # [gap, lane]
    least: Array  # [lane]: of the prices


def new_scan(tables: Tables, meter: Array) -> Scan:
    lane_type = tables.times.dtype
    states = empty_lanes((tables.jobs + 4, tables.rows), lane_type)
    return Scan(
        tables,
        meter,
        states,
        empty_lanes((tables.jobs + 1,), lane_type),
        empty_lanes((), lane_type),
    )


@inlined
def _state(scan: Scan, place: int) -> PerLane:
    return PerLane(flat(scan.states), place * scan.tables.rows * LANES, LANES)


@inlined
def _pass_column(
    tables: Tables, order: Array, block: int, side: int, column: int, states: Any
) -> None:
    """Carry the heads over one position, but for the lane whose own job stands there."""
    (before, after), rows, job = states, tables.rows, job_at(tables, order, side, column)
    previous, times = job_at(tables, order, side, column - 1), times_of(tables, side, job)
    setup = setup_between(tables, side, previous, job)
    if tables.steps.has_setups and lane_of(previous, block):
        over_the_hole = setup_between(tables, side, job_at(tables, order, side, column - 2), job)
        ready = set_up(tables, before, Either(lane_of(previous, block), over_the_hole, setup))
        tables.steps.append(rows, side, ready, times, after)
    else:
        tables.steps.append(rows, side, set_up(tables, before, setup), times, after)
    if lane_of(job, block):
        copy_rows(rows, Either(lane_of(job, block), before, after), after)


@inlined
def _price_gap(scan: Scan, order: Array, block: int, gap: int, tails: PerLane) -> Any:
    """The two gaps beside a lane's own job get the largest value."""
    tables, rows, placed = scan.tables, scan.tables.rows, _state(scan, scan.tables.jobs + 3)
    left, right = job_at(tables, order, FORWARD, gap - 1), job_at(tables, order, FORWARD, gap)
    ready = set_up(tables, _state(scan, gap), setup_to_block(tables, FORWARD, left, block))
    rest = Reversed(rows - 1, set_up(tables, tails, setup_to_block(tables, MIRRORED, right, block)))
    times = times_of_block(tables, FORWARD, block)
    price = tables.steps.append_and_join(rows, FORWARD, ready, times, placed, rest)
    at_home = lane_of(left, block) | lane_of(right, block)
    return maximum(price, outside(~at_home, scan.prices)) if at_home else price


@helper
def price_block(scan: Scan, order: Array, block: int) -> None:
    """Fill in `prices` and `least`. Lanes beyond the last job hold rubbish."""
    tables, length, least = scan.tables, len(order), constant(scan.prices, -1)
    tails, other = _state(scan, tables.jobs + 1), _state(scan, tables.jobs + 2)
    clear_rows(tables.rows, _state(scan, 0))
    clear_rows(tables.rows, tails)
    for column in range(length):
        _pass_column(
            tables, order, block, FORWARD, column, (_state(scan, column), _state(scan, column + 1))
        )
    for column in range(length + 1):
        price = _price_gap(scan, order, block, length - column, tails)
        store(scan.prices, length - column, price)
        least = minimum(least, price)
        if column < length:
            _pass_column(tables, order, block, MIRRORED, column, (tails, other))
            tails, other = other, tails
    store(scan.least, 0, least)
    out_of_time(scan.meter, 4 * (length + 1) * (tables.rows + 4))


@plain_step
def least_prices(scan: Scan, order: Array, block: int, least: Array) -> int:
    """Price every move of a block's jobs; `least[lane]` gets each job's best makespan."""
    price_block(scan, order, block)
    for lane in range(LANES):
        put(least, lane, at(scan.least, lane))
    return 0


@plain_step
def prices_of_lane(prices: Array, lane: int, values: Array) -> int:
    """Copy one job's prices from the last scan."""
    for gap in range(len(values)):
        put(values, gap, at(prices, gap * LANES + lane))
    return 0
