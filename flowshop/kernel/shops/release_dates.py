"""The steps of the shop with release dates, which come as a row before the first machine.

In the heads that row stays 0. In the tails it is the longest path that begins with a release.
"""

from typing import Any

import numpy as np

from flowshop.kernel.compiling.decorators import inlined
from flowshop.kernel.generic.shop_steps import Steps, both_sides
from flowshop.kernel.lanes.rows import read, write
from flowshop.kernel.lanes.scalars import Array
from flowshop.kernel.lanes.vectors import add, maximum, subtract
from flowshop.kernel.loops.orders import FORWARD
from flowshop.kernel.shops import ordinary
from flowshop.problem.shops.release_dates import ReleaseDates


@inlined
def append(rows: int, side: int, before: Any, times: Any, after: Any) -> None:
    """The ordinary step, which begins at the release date; mirrored, it ends with adding that."""
    is_forward, zero = side == FORWARD, subtract(read(before, 0), read(before, 0))
    end = read(times, 0) if is_forward else zero
    for row in range(1 - side, rows - side):
        end = add(maximum(end, read(before, row)), read(times, row))
        write(after, row, end)
    if is_forward:
        write(after, 0, zero)
    else:
        write(after, rows - 1, maximum(read(before, rows - 1), add(end, read(times, rows - 1))))


def _times(shop: ReleaseDates) -> Array:
    return both_sides(np.column_stack([shop.release_dates, shop.ticks]))


STEPS = Steps(__name__, append, ordinary.join, times=_times)
