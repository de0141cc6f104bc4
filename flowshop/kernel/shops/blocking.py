"""The steps of the blocking shop. Its heads say when the last job leaves each machine."""

from typing import Any

from flowshop.kernel.compiling.decorators import inlined
from flowshop.kernel.generic.shop_steps import with_tails
from flowshop.kernel.lanes.rows import read, write
from flowshop.kernel.lanes.vectors import add, constant, maximum
from flowshop.kernel.shops import ordinary


@inlined
def append_and_join(rows: int, side: int, before: Any, times: Any, after: Any, tails: Any) -> Any:
    """after[i] = max(after[i-1] + times[i], before[i+1]), beginning from before[0]"""
    departure, makespan = read(before, 0), constant(after.table, 0)
    for machine in range(rows - 1):
        departure = maximum(add(departure, read(times, machine)), read(before, machine + 1))
        write(after, machine, departure)
        makespan = maximum(makespan, add(departure, read(tails, machine)))
    departure = add(departure, read(times, rows - 1))
    write(after, rows - 1, departure)
    return maximum(makespan, add(departure, read(tails, rows - 1)))


STEPS = with_tails(__name__, append_and_join, ordinary.join)
