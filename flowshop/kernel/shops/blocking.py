"""The steps of the blocking shop. Its heads say when the last job leaves each machine."""

from typing import Any

from flowshop.kernel.compiling.decorators import inlined
from flowshop.kernel.generic.shop_steps import Steps
from flowshop.kernel.lanes.rows import read, write
from flowshop.kernel.lanes.vectors import add, maximum
from flowshop.kernel.shops import ordinary


@inlined
def append(rows: int, side: int, before: Any, times: Any, after: Any) -> None:
    """after[i] = max(after[i-1] + times[i], before[i+1]), beginning from before[0]"""
    departure = read(before, 0)
    for machine in range(rows - 1):
        departure = maximum(add(departure, read(times, machine)), read(before, machine + 1))
        write(after, machine, departure)
    write(after, rows - 1, add(departure, read(times, rows - 1)))


STEPS = Steps(__name__, append, ordinary.join)
