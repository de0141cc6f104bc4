"""The values of many orders at once, by the recurrence as any textbook gives it."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from flowshop.problem.objectives import Problem


def textbook_ends(ticks: NDArray[np.int64], passes: int, orders: NDArray[np.int64]) -> NDArray[Any]:
    """[order, position]: when each job ends, one machine after the other."""
    ends = np.zeros(orders.shape, np.int64)
    free_at = np.zeros((ticks.shape[1] // passes, len(orders), 1), np.int64)
    for column, times in enumerate(ticks.T):
        machine, times = column % len(free_at), times[orders]
        load = times.cumsum(axis=1)
        ends = load + np.maximum.accumulate(np.maximum(ends, free_at[machine]) - load + times, 1)
        free_at[machine] = ends[:, -1:]
    return ends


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
