"""The values of many orders, from the shop's timetable. No kernel takes part."""

from collections.abc import Iterator

import numpy as np

from flowshop.problem.problem import Problem
from flowshop.problem.shops.base import Shop
from flowshop.problem.timetable import Integers

_OPERATIONS_AT_ONCE = 200_000  # so many fit the CPU's cache


def _in_batches(shop: Shop, orders: Integers) -> Iterator[Integers]:
    step = max(1, _OPERATIONS_AT_ONCE // shop.ticks.size)
    return (orders[first : first + step] for first in range(0, len(orders), step))


def timetable_values(problem: Problem, orders: Integers) -> Iterator[tuple[float, float]]:
    """The makespan and the value of each order, in the user's unit."""
    for some in _in_batches(problem.shop, orders):
        makespans, values = problem.makespans_and_values(some)
        for makespan, value in zip(makespans.tolist(), values.tolist(), strict=True):
            yield makespan / problem.instance.scale, problem.to_units(value)


def clashes(shop: Shop, orders: Integers) -> Iterator[bool]:
    """For each order, whether its timetable has a machine or a job do two things at once.

    With single machines the recurrence itself rules that out.
    """
    if not shop.has_parallel_machines:
        yield from [False] * len(orders)
        return
    for some in _in_batches(shop, orders):
        ends = shop.ends(some)
        starts = ends - shop.ticks[some]
        of_a_job = (starts[..., 1:] < ends[..., :-1]).any(axis=(1, 2))
        keys = np.stack([ends, starts, shop.resources(some)]).reshape(3, len(some), -1)
        ends, starts, machines = np.take_along_axis(keys, np.lexsort(keys)[None], 2)
        overlaps = (machines[:, 1:] == machines[:, :-1]) & (starts[:, 1:] < ends[:, :-1])
        yield from (of_a_job | overlaps.any(axis=1)).tolist()
