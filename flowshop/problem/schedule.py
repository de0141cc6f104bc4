"""The timetable and the makespan of one order."""

from numpy.typing import ArrayLike

from flowshop.problem.checks import permutation
from flowshop.problem.instance import Instance, check_instance, numbers_of, shop_of
from flowshop.problem.shops.base import Integers
from flowshop.problem.units import Exact


def timetable(instance: Instance, order: ArrayLike) -> tuple[Integers, Integers]:
    """The start and end of each operation, in ticks, as positions x machines."""
    order = permutation(order, check_instance(instance).jobs)
    ends = shop_of(instance).ends(order)
    return ends - instance.ticks[order], ends


def makespan(instance: Instance, order: ArrayLike) -> float:
    """The time at which the last job of `order` (indices from 0) leaves the last machine."""
    _, ends = timetable(instance, order)
    return instance.to_units(ends[-1, -1])


def lateness(instance: Instance, order: list[int]) -> dict[int, tuple[float, float]]:
    """By job: its due date, and by how much it misses that. Empty without due dates."""
    if (due_dates := numbers_of(instance).due_dates) is None:
        return {}
    due, ends = due_dates.fractions, timetable(instance, order)[1][:, -1]
    ended = zip(order, Exact(ends, instance.scale).fractions, strict=True)
    return {job: (float(due[job]), max(0.0, float(end - due[job]))) for job, end in ended}
