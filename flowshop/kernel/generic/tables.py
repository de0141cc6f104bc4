"""A shop's numbers as the generic kernels read them."""

from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import DTypeLike

from flowshop.kernel.compiling.decorators import inlined
from flowshop.kernel.generic.shop_steps import Steps
from flowshop.kernel.lanes.rows import Doubled, Either, PerLane, Plus, Shared, filled, read, write
from flowshop.kernel.lanes.scalars import Array, at, flat
from flowshop.kernel.lanes.vectors import LANES, empty_lanes
from flowshop.kernel.loops.orders import FORWARD, seen_from
from flowshop.problem.shops.base import Shop


class Tables(NamedTuple):
    """Block b holds the jobs from 32 b on, one in each lane."""

    steps: Steps
    jobs: int
    rows: int
    times: Array  # [side, block, row, lane]
    doubled_times: Array  # [side, job, row, 2]
    # These two are empty in a shop without set-ups. The job with the number `jobs` is nobody.
    setups: Array  # [previous job, next job, row]
    setups_to_blocks: Array  # [side, previous job, block, row, lane]; only scans need it


def in_blocks(values: Array, lane_type: DTypeLike) -> Array:
    """From [..., job, row] to [..., block, row, lane]. Lanes without a job hold 0."""
    *outer, jobs, rows = values.shape
    table = empty_lanes((*outer, -(-jobs // LANES), rows), lane_type)
    table[..., -1, :, :] = 0
    for block, first in enumerate(range(0, jobs, LANES)):
        block_values = values[..., first : first + LANES, :]
        table[..., block, :, : block_values.shape[-2]] = np.swapaxes(block_values, -1, -2)
    return table


@lru_cache(maxsize=2)  # with set-ups, building them takes longer than a short search
def new_tables(steps: Steps, shop: Shop, lane_type: np.dtype[Any], for_scans: bool) -> Tables:
    plain = steps.times(shop)
    times = np.pad(np.stack([plain, plain[:, ::-1]]), ((0, 0), (0, 0), (0, steps.further_rows)))
    rows = times.shape[2]
    setups = steps.setups(shop) if steps.setups else np.empty((0, 1, rows))
    setups = setups.astype(lane_type, order="C")
    scanned = setups if for_scans and steps.setups else np.zeros((1, 1, rows))
    to_blocks = in_blocks(np.stack([scanned, scanned.swapaxes(0, 1)[..., ::-1]]), lane_type)
    doubled = np.stack([times, times], axis=-1).astype(lane_type, order="C")
    return Tables(steps, shop.jobs, rows, in_blocks(times, lane_type), doubled, setups, to_blocks)


@inlined
def lane_of(job: int, block: int) -> int:
    """The mask of the lane that has this job; it is empty if the job is in another block."""
    return 1 << (job & LANES - 1) if job >> 5 == block else 0


@inlined
def job_at(tables: Tables, order: Array, side: int, column: int) -> int:
    """As the side counts the positions. Beyond either end stands nobody."""
    is_inside = 0 <= column < len(order)
    return at(order, seen_from(side, column, len(order) - 1)) if is_inside else tables.jobs


@inlined
def times_of_block(tables: Tables, side: int, block: int) -> PerLane:
    return PerLane(
        flat(tables.times), (side * tables.times.shape[1] + block) * tables.rows * LANES, LANES
    )


@inlined
def times_of(tables: Tables, side: int, job: int) -> Doubled:
    return Doubled(flat(tables.doubled_times), 2 * (side * tables.jobs + job) * tables.rows, 2)


@inlined
def setup_between(tables: Tables, side: int, previous: int, job: int) -> Shared:
    size, rows = tables.jobs + 1, tables.rows
    pair = previous * size + job if side == FORWARD else job * size + previous
    return Shared(flat(tables.setups), pair * rows + side * (rows - 1), 1 - 2 * side)


@inlined
def setup_to_block(tables: Tables, side: int, previous: int, block: int) -> PerLane:
    table = tables.setups_to_blocks
    place = (side * table.shape[1] + previous) * table.shape[2] + block
    return PerLane(flat(table), place * tables.rows * LANES, LANES)


@inlined
def setup_from_block(tables: Tables, side: int, block: int, job: int) -> PerLane:
    """The other side has these, with its rows in reverse."""
    table, first, _ = setup_to_block(tables, 1 - side, job, block)
    return PerLane(table, first + (tables.rows - 1) * LANES, -LANES)


@inlined
def setup_into(tables: Tables, order: Array, block: int, side: int, gap: int, job: int) -> Either:
    """From the job before the gap. The lane that has left that one out has the job before it."""
    previous = job_at(tables, order, side, gap - 1)
    over_the_hole = setup_between(tables, side, job_at(tables, order, side, gap - 2), job)
    return Either(
        lane_of(previous, block), over_the_hole, setup_between(tables, side, previous, job)
    )


@inlined
def set_up(tables: Tables, heads: Any, setup: Any) -> Plus:
    """The heads after a set-up. In a shop without any, the compiler drops `setup`."""
    return Plus(tables.steps.has_setups, heads, setup)


@inlined
def copy_rows(rows: int, source: Any, target: Any) -> None:
    for row in range(rows):
        write(target, row, read(source, row))


@inlined
def clear_rows(rows: int, target: Any) -> None:
    for row in range(rows):
        write(target, row, filled(target, 0))
