"""The timetable and the makespan of one order."""

from typing import Any

from flowshop.problem.instance import Instance, check_instance, numbers_of, shop_of
from flowshop.problem.timetable import Timetable
from flowshop.problem.units import Exact


def timetable(instance: Instance, order: Any) -> Timetable:
    shop = shop_of(check_instance(instance))
    return shop.timetable(shop.solution_of(order))


def makespan(instance: Instance, order: Any) -> float:
    """The time at which the last job leaves the shop. `order` has indices from 0."""
    shop = shop_of(check_instance(instance))
    return instance.to_units(shop.completions(shop.solution_of(order)).max())


def lateness(instance: Instance, table: Timetable) -> dict[int, tuple[float, float]]:
    """By job: its due date, and by how much it misses that. Empty without due dates."""
    if (due_dates := numbers_of(instance).due_dates) is None:
        return {}
    due, ends = due_dates.fractions, Exact(table.completions, instance.scale).fractions
    ended = zip(table.jobs.tolist(), ends, strict=True)
    return {job: (float(due[job]), max(0.0, float(end - due[job]))) for job, end in ended}
