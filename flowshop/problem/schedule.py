"""The timetable and the makespan of one order."""

from numpy.typing import ArrayLike

from flowshop.problem.checks import permutation
from flowshop.problem.instance import Instance, check_instance, shop_of
from flowshop.problem.shops.base import Integers


def timetable(instance: Instance, order: ArrayLike) -> tuple[Integers, Integers]:
    """The start and end of each operation, in ticks, as positions x machines."""
    order = permutation(order, check_instance(instance).jobs)
    ends = shop_of(instance).ends(order)
    return ends - instance.ticks[order], ends


def makespan(instance: Instance, order: ArrayLike) -> float:
    """The time at which the last job of `order` (indices from 0) leaves the last machine."""
    _, ends = timetable(instance, order)
    return instance.to_units(ends[-1, -1])
