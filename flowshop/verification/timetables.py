"""The values of many orders, from the shop's timetable. No kernel takes part."""

from collections.abc import Iterator

from flowshop.problem.problem import Problem
from flowshop.problem.timetable import Integers

_OPERATIONS_AT_ONCE = 200_000  # so many fit the CPU's cache


def timetable_values(problem: Problem, orders: Integers) -> Iterator[tuple[float, float]]:
    """The makespan and the value of each order, in the user's unit."""
    step = max(1, _OPERATIONS_AT_ONCE // problem.ticks.size)
    for first in range(0, len(orders), step):
        makespans, values = problem.makespans_and_values(orders[first : first + step])
        for makespan, value in zip(makespans.tolist(), values.tolist(), strict=True):
            yield makespan / problem.instance.scale, problem.to_units(value)
