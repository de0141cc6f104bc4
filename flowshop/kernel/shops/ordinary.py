"""The steps of the ordinary shop. Its own searches are tuned by hand, in `makespan` and `sums`."""

from typing import Any

from flowshop.kernel.compiling.decorators import inlined
from flowshop.kernel.generic.shop_steps import with_tails
from flowshop.kernel.lanes.rows import filled, read, write
from flowshop.kernel.lanes.vectors import add, maximum


@inlined
def append_and_join(rows: int, side: int, before: Any, times: Any, after: Any, tails: Any) -> Any:
    """after[i] = max(after[i-1], before[i]) + times[i]"""
    end = makespan = filled(after, 0)
    for machine in range(rows):
        end = add(maximum(end, read(before, machine)), read(times, machine))
        write(after, machine, end)
        makespan = maximum(makespan, add(end, read(tails, machine)))
    return makespan


@inlined
def join(rows: int, heads: Any, tails: Any) -> Any:
    """The largest heads[i] + tails[i]."""
    makespan = add(read(heads, 0), read(tails, 0))
    for machine in range(1, rows):
        makespan = maximum(makespan, add(read(heads, machine), read(tails, machine)))
    return makespan


@inlined
def append_two(
    rows: int, side: int, before: Any, times: Any, after: Any, second: Any, spare: Any, tails: Any
) -> Any:
    head = end = makespan = filled(after, 0)
    for machine in range(rows):
        head = add(maximum(head, read(before, machine)), read(times, machine))
        write(after, machine, head)
        end = add(maximum(end, head), read(second, machine))
        makespan = maximum(makespan, add(end, read(tails, machine)))
    return makespan


STEPS = with_tails(__name__, append_and_join, join, append_two=append_two)
