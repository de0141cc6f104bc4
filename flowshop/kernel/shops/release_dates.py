"""The steps of the shop with release dates, which come as a row before the first machine.

In the heads that row stays 0. In the tails it is the longest path that begins with a release.
"""

from typing import Any

import numpy as np

from flowshop.kernel.compiling.decorators import inlined
from flowshop.kernel.generic.shop_steps import with_tails
from flowshop.kernel.lanes.rows import filled, read, write
from flowshop.kernel.lanes.scalars import Array
from flowshop.kernel.lanes.vectors import add, maximum
from flowshop.kernel.loops.orders import FORWARD
from flowshop.kernel.shops import ordinary
from flowshop.problem.shops.release_dates import ReleaseDates


@inlined
def append_and_join(rows: int, side: int, before: Any, times: Any, after: Any, tails: Any) -> Any:
    """The ordinary step, which begins at the release date; mirrored, it ends with adding that."""
    makespan = release = filled(after, 0)
    end = read(times, 0) if side == FORWARD else release
    for row in range(1 - side, rows - side):
        end = add(maximum(end, read(before, row)), read(times, row))
        write(after, row, end)
        makespan = maximum(makespan, add(end, read(tails, row)))
    if side != FORWARD:
        release = maximum(read(before, rows - 1), add(end, read(times, rows - 1)))
    write(after, side * (rows - 1), release)
    return maximum(makespan, add(release, read(tails, side * (rows - 1))))


def _times(shop: ReleaseDates) -> Array:
    return np.column_stack([shop.release_dates, shop.ticks])


STEPS = with_tails(__name__, append_and_join, ordinary.join, times=_times)
