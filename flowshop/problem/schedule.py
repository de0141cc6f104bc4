"""The timetable and the makespan of an order, in plain NumPy."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from flowshop.problem.checks import permutation
from flowshop.problem.instance import Instance, check_instance


def completion_times(columns: NDArray[np.int64]) -> NDArray[np.int64]:
    """When each operation ends, for times laid out as positions x machines."""
    loads = columns.cumsum(axis=0)
    ends = loads.copy()
    for machine in range(1, columns.shape[1]):
        idle = ends[:, machine - 1] - (loads[:, machine] - columns[:, machine])
        ends[:, machine] += np.maximum.accumulate(idle)
    return ends


def makespans_of(ticks: NDArray[np.int64], orders: NDArray[np.integer]) -> NDArray[np.int64]:
    """The makespan of each row of `orders`, one anti-diagonal of the matrix at a time."""
    jobs, machines = ticks.shape
    ends = np.zeros((machines + 1, len(orders)), np.int64)
    # Index by flat position: NumPy gathers that way much faster than by two indices.
    first_cells, flat = np.ascontiguousarray(orders.T, np.intp) * machines, ticks.ravel()
    for diagonal in range(jobs + machines - 1):
        top, bottom = max(0, diagonal - jobs + 1), min(machines, diagonal + 1)
        rows = np.arange(top, bottom)
        times = flat.take(first_cells[diagonal - rows] + rows[:, None])
        ends[top + 1 : bottom + 1] = (
            np.maximum(ends[top + 1 : bottom + 1], ends[top:bottom]) + times
        )
    return ends[-1]


def scheduled_ticks(instance: Instance, order: ArrayLike) -> NDArray[np.int64]:
    """The checked instance's ticks as positions x machines."""
    return check_instance(instance).ticks[permutation(order, instance.jobs)]


def timetable(instance: Instance, order: ArrayLike) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    """The earliest start and end of each operation, in ticks, as positions x machines."""
    columns = scheduled_ticks(instance, order)
    ends = completion_times(columns)
    return ends - columns, ends


def makespan(instance: Instance, order: ArrayLike) -> float:
    """The time at which the last job of `order` (indices from 0) leaves the last machine."""
    ends = completion_times(scheduled_ticks(instance, order))
    return instance.to_units(ends[-1, -1])
