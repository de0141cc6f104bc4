"""The steps of the blocking shop. Its heads say when the last job leaves each machine."""

from typing import Any

from flowshop.kernel.compiling.decorators import inlined
from flowshop.kernel.generic.shop_steps import Second, of_a_line, ready_for
from flowshop.kernel.lanes.rows import filled, read, write
from flowshop.kernel.lanes.vectors import add, below, maximum, select, subtract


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
def schedule_two(
    first: int,
    last: int,
    earliest: Any,
    before: Any,
    times: Any,
    after: Any,
    second: Second,
    tails: Any,
) -> Any:
    """The second job needs the first's departure from the next machine, so it runs one behind."""
    final, makespan = last - 1, filled(after, 0)
    head = add(maximum(earliest[0], read(before, first)), read(times, first))
    head = maximum(head, read(before, min(first + 1, final)))
    write(after, first, head)
    end = maximum(earliest[1], ready_for(second, first, head))
    for machine in range(first + 1, last):
        head = maximum(add(head, read(times, machine)), read(before, min(machine + 1, final)))
        write(after, machine, head)
        end = maximum(add(end, read(second.times, machine - 1)), ready_for(second, machine, head))
        write(second.after, machine - 1, end)
        makespan = maximum(makespan, add(end, read(tails, machine - 1)))
    end = add(end, read(second.times, final))
    write(second.after, final, end)
    return maximum(makespan, add(end, read(tails, final)))


@inlined
def hand_back(
    first: int,
    last: int,
    earliest: Any,
    before: Any,
    after: Any,
    received: Any,
    handed: Any,
    weight: Any,
) -> None:
    zero, weight = filled(handed, 0), add(weight, read(received, last - 1))
    for machine in range(last - 1, first, -1):
        weight = add(weight, read(received, machine - 1))
        crossing = select(below(read(before, machine), read(after, machine - 1)), zero, weight)
        write(handed, machine, crossing)
        weight = subtract(weight, crossing)
    write(handed, first, select(below(read(before, first), earliest), zero, weight))


STEPS = of_a_line(__name__, schedule, schedule_two, hand_back=hand_back)
