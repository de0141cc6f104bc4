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


@inlined
def join(rows: int, heads: Any, tails: Any) -> Any:
    """The largest heads[i] + tails[i]."""
    makespan = add(read(heads, 0), read(tails, 0))
    for machine in range(1, rows):
        makespan = maximum(makespan, add(read(heads, machine), read(tails, machine)))
    return makespan


STEPS = Steps(__name__, append, join)
