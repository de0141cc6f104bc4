"""The steps of the ordinary shop. Its own searches are tuned by hand, in `makespan` and `sums`."""

from typing import Any

from flowshop.kernel.compiling.decorators import inlined
from flowshop.kernel.generic.shop_steps import Second, of_a_line, ready_for
from flowshop.kernel.lanes.rows import filled, read, write
from flowshop.kernel.lanes.vectors import add, below, maximum, select, subtract


@inlined
def schedule(
    first: int, last: int, earliest: Any, before: Any, times: Any, after: Any, tails: Any
) -> Any:
    """after[i] = max(after[i-1], before[i]) + times[i]"""
    end, makespan = earliest, filled(after, 0)
    for machine in range(first, last):
        end = add(maximum(end, read(before, machine)), read(times, machine))
        write(after, machine, end)
        makespan = maximum(makespan, add(end, read(tails, machine)))
    return end, makespan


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
    (head, end), makespan = earliest, filled(after, 0)
    for machine in range(first, last):
        head = add(maximum(head, read(before, machine)), read(times, machine))
        write(after, machine, head)
        end = add(maximum(end, ready_for(second, machine, head)), read(second.times, machine))
        write(second.after, machine, end)
        makespan = maximum(makespan, add(end, read(tails, machine)))
    return makespan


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
    zero = filled(handed, 0)
    for machine in range(last - 1, first, -1):
        weight = add(weight, read(received, machine))
        crossing = select(below(read(before, machine), read(after, machine - 1)), zero, weight)
        write(handed, machine, crossing)
        weight = subtract(weight, crossing)
    weight = add(weight, read(received, first))
    write(handed, first, select(below(read(before, first), earliest), zero, weight))


STEPS = of_a_line(__name__, schedule, schedule_two, hand_back=hand_back)
