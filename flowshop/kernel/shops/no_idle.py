"""The steps of the no-idle shop.

Of m machines, row 0 is the load of the first, and row i the lag between the ends of the machines
i - 1 and i. So these rows add up to the makespan. Row m is the load of the last machine.
"""

from typing import Any

from flowshop.kernel.compiling.decorators import inlined
from flowshop.kernel.generic.shop_steps import with_tails
from flowshop.kernel.lanes.rows import read, write
from flowshop.kernel.lanes.vectors import add, maximum, subtract


@inlined
def append_and_join(rows: int, side: int, before: Any, times: Any, after: Any, tails: Any) -> Any:
    """after[i] = max(before[i] - times[i-1], 0) + times[i]"""
    time = read(times, 0)
    load = add(read(before, 0), time)
    write(after, 0, load)
    makespan = add(load, read(tails, rows - 1))
    for machine in range(1, rows - 1):
        slack, time = subtract(maximum(read(before, machine), time), time), read(times, machine)
        write(after, machine, add(slack, time))
        makespan = add(makespan, maximum(add(slack, time), read(tails, machine)))
    write(after, rows - 1, add(read(before, rows - 1), time))
    return makespan


@inlined
def join(rows: int, heads: Any, tails: Any) -> Any:
    """The tails have the lags between the starts, and last their own load of the last machine."""
    makespan = add(read(heads, 0), read(tails, rows - 1))
    for machine in range(1, rows - 1):
        makespan = add(makespan, maximum(read(heads, machine), read(tails, machine)))
    return makespan


@inlined
def delay(rows: int, heads: Any) -> Any:
    """When the last machine begins: the makespan less its load."""
    makespan = read(heads, 0)
    for machine in range(1, rows - 1):
        makespan = add(makespan, read(heads, machine))
    return subtract(makespan, read(heads, rows - 1))


STEPS = with_tails(__name__, append_and_join, join, delay=delay, further_rows=1)
