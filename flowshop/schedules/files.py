"""The schedule and the chart that `solve` writes."""

import csv
from datetime import datetime
from pathlib import Path
from typing import Any

import numpy as np

from flowshop.errors import InputError
from flowshop.problem.calendar import date_text
from flowshop.problem.instance import Instance, description_of
from flowshop.problem.problem import Problem
from flowshop.problem.schedule import job_dates, lateness, machine_names, timetable
from flowshop.problem.timetable import Timetable
from flowshop.schedules.workbook import workbook
from flowshop.text import plain_number, spreadsheet_safe

_MOST_ROWS = 2**20  # of a sheet
Table = list[dict[str, Any]]


def _spans(instance: Instance, table: Timetable) -> dict[str, Any]:
    """By column of the schedule: [row, operation], as dates if the instance has them."""
    calendar, columns = description_of(instance).calendar, dict[str, Any]()
    named = {"": (table.starts, table.ends)} | {f"{k}_": span for k, span in table.spans.items()}
    for prefix, span in named.items():
        starts, ends = (np.vectorize(instance.to_units, [object])(ticks) for ticks in span)
        if calendar:  # one that takes no time must not end before it starts
            starts, ends = (
                np.vectorize(calendar.date, [object])(*own)
                for own in ((starts,), (ends, ends > starts))
            )
        columns |= {f"{prefix}start": starts, f"{prefix}end": ends}
    return columns


def _operations(problem: Problem, order: Any) -> Table:
    instance, table = problem.instance, timetable(problem.instance, order)
    families, late = description_of(instance).families, lateness(instance, table)
    times, machines, dates, rows = (
        _spans(instance, table),
        machine_names(instance),
        job_dates(instance),
        [],
    )
    for position, job in enumerate(table.jobs.tolist()):
        factory = int(table.factories[position])
        place: dict[str, Any] = {"factory": factory + 1} if instance.factories > 1 else {}
        place["position"] = position + 1 - int(table.factories.searchsorted(factory))
        of_the_job = {name: each[job] for name, each in dates.items()}
        of_the_job |= {"tardiness": late[job][1]} if late else {}
        of_the_job |= {"family": families[job]} if families else {}
        for operation, resource in enumerate(table.resources[position]):
            row = place | {
                "job": instance.job_labels[job],
                "machine": machines[resource % len(machines)],
            }
            row |= {name: column[position, operation] for name, column in times.items()}
            row |= {"pass": operation // instance.machines + 1} if instance.passes > 1 else {}
            rows.append(row | of_the_job)
    return rows


def _jobs(operations: Table, each: int) -> Table:
    kept = ["factory", "position", "job", "family", "release_date", "start", "end"]
    kept += ["due_date", "tardiness"]
    spans = zip(operations[::each], operations[each - 1 :: each], strict=True)
    rows = (first | {"end": last["end"]} for first, last in spans)
    return [{name: row[name] for name in kept if name in row} for row in rows]


def _text(cell: Any) -> object:
    if isinstance(cell, str):
        return spreadsheet_safe(cell)
    return date_text(cell) if isinstance(cell, datetime) else plain_number(cell)


def write_schedule(path: Path, problem: Problem, order: Any) -> None:
    operations = _operations(problem, order)
    if path.suffix.lower() != ".xlsx":
        with path.open("w", newline="", encoding="utf-8") as file:
            csv.writer(file).writerows(
                [operations[0], *(map(_text, o.values()) for o in operations)]
            )
    elif len(operations) < _MOST_ROWS:
        jobs = _jobs(operations, problem.ticks.shape[1])
        tables = {"Operations": operations, "Jobs": jobs}
        path.write_bytes(
            workbook(
                {
                    title: [[*rows[0]], *([*row.values()] for row in rows)]
                    for title, rows in tables.items()
                }
            )
        )
    else:
        raise InputError(f"{len(operations):,} operations do not fit a sheet: write a .csv file")


def draw(path: Path, problem: Problem, order: Any) -> None:
    from flowshop.figure_style import save_figure
    from flowshop.schedules.gantt import gantt_chart

    save_figure(gantt_chart(problem.instance, order, problem.objective.name), path)
