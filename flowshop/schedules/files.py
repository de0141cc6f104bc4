"""The schedule and the chart that `solve` writes."""

import csv
import io
from datetime import datetime
from pathlib import Path
from typing import Any

from flowshop.errors import InputError
from flowshop.problem.calendar import date_text
from flowshop.problem.instance import description_of, shop_of
from flowshop.problem.problem import Problem
from flowshop.problem.schedule import lateness, timetable
from flowshop.text import plain_number, spreadsheet_safe

_MOST_ROWS = 2**20  # of a sheet
Table = list[dict[str, Any]]


def _operations(problem: Problem, order: Any) -> Table:
    instance, table = problem.instance, timetable(problem.instance, order)
    described, late = description_of(instance), lateness(instance, table)
    moment = described.calendar.date if described.calendar else lambda time: time
    times = {"start": table.starts, "end": table.ends}
    for name, (starts, ends) in table.spans.items():
        times |= {f"{name}_start": starts, f"{name}_end": ends}
    machines = shop_of(instance).line.resource_labels(instance.machine_labels)
    releases, rows = instance.release_dates, []
    for position, job in enumerate(table.jobs.tolist()):
        factory = int(table.factories[position])
        place: dict[str, Any] = {"factory": factory + 1} if instance.factories > 1 else {}
        place["position"] = position + 1 - int(table.factories.searchsorted(factory))
        of_the_job = {} if releases is None else {"release_date": moment(releases[job].item())}
        of_the_job |= {"due_date": moment(late[job][0]), "tardiness": late[job][1]} if late else {}
        of_the_job |= {"family": described.families[job]} if described.families else {}
        for operation, resource in enumerate(table.resources[position]):
            row = place | {"job": instance.job_labels[job]}
            row |= {"machine": machines[resource % len(machines)]}
            row |= {k: moment(instance.to_units(t[position, operation])) for k, t in times.items()}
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


def _workbook(sheets: dict[str, Table]) -> bytes:
    import xlsxwriter

    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True, "remove_timezone": True}) as book:
        cells = (cell for table in sheets.values() for row in table for cell in row.values())
        has_seconds = any(isinstance(cell, datetime) and cell.second for cell in cells)
        dated = book.add_format(
            {"num_format": f"yyyy-mm-dd {'hh:mm:ss' if has_seconds else 'hh:mm'}"}
        )
        for title, table in sheets.items():
            sheet = book.add_worksheet(title)
            sheet.write_row(0, 0, list(table[0]), book.add_format({"bold": True}))
            for line, row in enumerate(table, 1):
                for column, cell in enumerate(row.values()):
                    if isinstance(cell, str):  # which `write` might take for a formula or a link
                        sheet.write_string(line, column, cell)
                    else:
                        sheet.write(
                            line, column, cell, dated if isinstance(cell, datetime) else None
                        )
            sheet.freeze_panes(1, 0)
            sheet.set_column(1, len(table[0]) - 1, 19)
    return content.getvalue()


def write_schedule(path: Path, problem: Problem, order: Any) -> None:
    operations = _operations(problem, order)
    if path.suffix.lower() != ".xlsx":
        with path.open("w", newline="", encoding="utf-8") as file:
            csv.writer(file).writerows(
                [operations[0], *(map(_text, o.values()) for o in operations)]
            )
    elif len(operations) < _MOST_ROWS:
        jobs = _jobs(operations, problem.ticks.shape[1])
        path.write_bytes(_workbook({"Operations": operations, "Jobs": jobs}))
    else:
        raise InputError(f"{len(operations):,} operations do not fit a sheet: write a .csv file")


def draw(path: Path, problem: Problem, order: Any) -> None:
    from flowshop.figure_style import save_figure
    from flowshop.schedules.gantt import gantt_chart

    save_figure(gantt_chart(problem.instance, order, problem.objective.name), path)
