"""The timetable and the makespan of an order, in plain NumPy."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from flowshop.problem.checks import permutation
from flowshop.problem.instance import Instance, check_instance


def completion_times(columns: NDArray[np.int64], passes: int = 1) -> NDArray[np.int64]:
    """When each operation ends, for times laid out as positions x machines, pass after pass."""
    loads, machines = columns.cumsum(axis=0), columns.shape[1] // passes
    ends = loads.copy()
    for step in range(1, columns.shape[1]):
        idle = ends[:, step - 1] - (loads[:, step] - columns[:, step])
        if step >= machines and len(ends):
            idle[0] = max(idle[0], ends[-1, step - machines])
        ends[:, step] += np.maximum.accumulate(idle)
    return ends


def scheduled_ticks(instance: Instance, order: ArrayLike) -> NDArray[np.int64]:
    """The checked instance's ticks as positions x machines."""
    return check_instance(instance).ticks[permutation(order, instance.jobs)]


def timetable(instance: Instance, order: ArrayLike) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    """The earliest start and end of each operation, in ticks, as positions x machines."""
    columns = scheduled_ticks(instance, order)
    ends = completion_times(columns, instance.passes)
    return ends - columns, ends


def makespan(instance: Instance, order: ArrayLike) -> float:
    """The time at which the last job of `order` (indices from 0) leaves the last machine."""
    ends = completion_times(scheduled_ticks(instance, order), instance.passes)
    return instance.to_units(ends[-1, -1])
