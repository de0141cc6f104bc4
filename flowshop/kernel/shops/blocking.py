"""The steps of the blocking shop. Its heads say when the last job leaves each machine."""

from typing import Any

from flowshop.kernel.compiling.decorators import inlined
from flowshop.kernel.generic.shop_steps import of_a_line
from flowshop.kernel.lanes.rows import filled, read, write
from flowshop.kernel.lanes.vectors import add, maximum


@inlined
def schedule(
    first: int, last: int, earliest: Any, before: Any, times: Any, after: Any, tails: Any
) -> Any:
    """after[i] = max(after[i-1] + times[i], before[i+1]), beginning from before[0]"""
    departure, makespan = maximum(earliest, read(before, first)), filled(after, 0)
    for machine in range(first, last - 1):
        departure = maximum(add(departure, read(times, machine)), read(before, machine + 1))
        write(after, machine, departure)
        makespan = maximum(makespan, add(departure, read(tails, machine)))
    departure = add(departure, read(times, last - 1))
    write(after, last - 1, departure)
    return departure, maximum(makespan, add(departure, read(tails, last - 1)))


@inlined
def append_two(
    rows: int, side: int, before: Any, times: Any, after: Any, second: Any, spare: Any, tails: Any
) -> Any:
    """The second job needs the first's departure from the next machine, so it runs one behind."""
    first, makespan, last = add(read(before, 0), read(times, 0)), filled(after, 0), rows - 1
    first = following = maximum(first, read(before, min(1, last)))
    write(after, 0, first)
    for machine in range(1, rows):
        first = maximum(add(first, read(times, machine)), read(before, min(machine + 1, last)))
        write(after, machine, first)
        following = maximum(add(following, read(second, machine - 1)), first)
        makespan = maximum(makespan, add(following, read(tails, machine - 1)))
    return maximum(makespan, add(add(following, read(second, last)), read(tails, last)))


STEPS = of_a_line(__name__, schedule, append_two=append_two)
