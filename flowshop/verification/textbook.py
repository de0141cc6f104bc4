"""The values of many orders at once, by the recurrence as any textbook gives it."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from flowshop.problem.objectives import Problem


def textbook_ends(ticks: NDArray[np.int64], passes: int, orders: NDArray[np.int64]) -> NDArray[Any]:
    """[order, position]: by the recurrence as in any textbook, for all orders in step."""
    ends = np.zeros(orders.shape[::-1], np.int64)
    free_at = [np.zeros(len(orders), np.int64) for _ in range(ticks.shape[1] // passes)]
    for one_pass in np.hsplit(ticks, passes):
        for position, jobs in enumerate(orders.T):
            end = ends[position]
            for machine, times in enumerate(one_pass[jobs].T):
                end = free_at[machine] = np.maximum(end, free_at[machine]) + times
            ends[position] = end
    return ends.T


def textbook_values(problem: Problem, orders: NDArray[np.int64]) -> Iterator[tuple[float, float]]:
    """The makespan and the value of each order."""
    instance = problem.instance
    ends = textbook_ends(instance.ticks, instance.passes, orders)
    makespans = values = ends[:, -1].tolist()
    if problem.costs:
        due, weights = problem.costs
        finer = int(problem.ticks.max()) // max(1, int(instance.ticks.max()))
        values = (np.maximum(ends * finer - due[orders], 0) * weights[orders]).sum(axis=1).tolist()
    for makespan, value in zip(makespans, values, strict=True):
        yield makespan / instance.scale, value / problem.scale
