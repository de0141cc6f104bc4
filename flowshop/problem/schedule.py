"""The timetable and the makespan of one order."""

from typing import Any

from flowshop.problem.instance import Instance, check_instance, description_of, numbers_of, shop_of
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


def machine_names(instance: Instance) -> list[str]:
    """Of one line, as a timetable's resources count them."""
    labels = shop_of(instance).line.resource_labels(instance.machine_labels)
    listed = description_of(instance).machine_names
    return list(listed) if len(listed) == len(labels) else labels


def job_dates(instance: Instance) -> dict[str, list[Any]]:
    """The `release_date` and the `due_date` of each job, if it has them; as dates, if it can."""
    calendar, found = description_of(instance).calendar, {}
    for name in ("release_date", "due_date"):
        if (times := getattr(instance, f"{name}s")) is not None:
            found[name] = times.tolist()
            if calendar:
                mapped = [calendar.date(time, name == "due_date") for time in found[name]]
                found[name] = list(getattr(calendar, f"{name}s")) or mapped
    return found
