"""The steps of the ordinary shop. Its own searches are tuned by hand, in `makespan` and `sums`."""

from typing import Any

from flowshop.kernel.compiling.decorators import inlined
from flowshop.kernel.generic.shop_steps import Steps
from flowshop.kernel.lanes.rows import read, write
from flowshop.kernel.lanes.vectors import add, maximum


@inlined
def append(rows: int, side: int, before: Any, times: Any, after: Any) -> None:
    """after[i] = max(after[i-1], before[i]) + times[i]"""
    end = read(before, 0)
    for machine in range(rows):
        end = add(maximum(end, read(before, machine)), read(times, machine))
        write(after, machine, end)


STEPS = Steps(__name__, append)
