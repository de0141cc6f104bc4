"""A shop's numbers as the generic kernels read them."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import DTypeLike

from flowshop.kernel.compiling.decorators import inlined
from flowshop.kernel.generic.shop_steps import Steps
from flowshop.kernel.lanes.rows import PerLane, Shared, read, write
from flowshop.kernel.lanes.scalars import Array, flat
from flowshop.kernel.lanes.vectors import LANES, constant, empty_lanes
from flowshop.problem.shops.base import Shop


class Tables(NamedTuple):
    """Block b holds the jobs from 32 b on, one in each lane."""

    steps: Steps
    jobs: int
    rows: int
    times: Array  # [side, block, row, lane]


def in_blocks(values: Array, lane_type: DTypeLike) -> Array:
    """From [..., job, row] to [..., block, row, lane]. Lanes without a job hold 0."""
    *outer, jobs, rows = values.shape
    table = empty_lanes((*outer, -(-jobs // LANES), rows), lane_type)
    table[..., -1, :, :] = 0
    for block, first in enumerate(range(0, jobs, LANES)):
        own = values[..., first : first + LANES, :]
        table[..., block, :, : own.shape[-2]] = np.swapaxes(own, -1, -2)
    return table


def new_tables(steps: Steps, shop: Shop, lane_type: DTypeLike) -> Tables:
    times = steps.times(shop)
    return Tables(steps, shop.jobs, times.shape[2], in_blocks(times, lane_type))


@inlined
def times_of(tables: Tables, side: int, job: int) -> Shared:
    block = side * tables.times.shape[1] + (job >> 5)
    return Shared(flat(tables.times), block * tables.rows * LANES + (job & LANES - 1))


@inlined
def copy_rows(rows: int, source: Any, target: PerLane) -> None:
    for row in range(rows):
        write(target, row, read(source, row))


@inlined
def clear_rows(rows: int, target: PerLane) -> None:
    for row in range(rows):
        write(target, row, constant(target.table, 0))
