"""Tables without a size header: which way round they lie, and which columns are machines."""

import re
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from flowshop.errors import InputError
from flowshop.instances.formats.operations import read_operations
from flowshop.instances.reading import evidence, vocabulary
from flowshop.instances.reading.cells import Measured, role_assigned
from flowshop.instances.reading.columns import roles_among, sort_columns
from flowshop.instances.reading.grid import ADVICE, Grid, Leftover, Row
from flowshop.instances.reading.headings import (
    DUE,
    FOR_A_PIECE,
    OTHER,
    PARALLEL,
    TOTAL,
    WEIGHT,
)
from flowshop.instances.reading.layout import Layout, layout_of
from flowshop.instances.reading.lines import (
    Line,
    columns_of,
    find_line,
    kind_of_job,
    named_costs,
    total_among,
    warn_of_scale,
)
from flowshop.instances.reading.numbers import is_number
from flowshop.instances.reading.options import JOB_ROWS, MACHINE_ROWS, ReadOptions
from flowshop.instances.reading.regions import Region, find_region
from flowshop.instances.reading.units import in_one_form, is_for_a_piece, unit_in


def _with_numbered_header(grid: Grid, region: Region) -> Region:
    """Take a first row such as 'Job, 1, 2, 3' as the header."""
    if region.header or len(region.body) < 2:
        return region
    first, *rest = region.body
    corner = first.cells[0]
    if (
        not first.cells[-1]
        and vocabulary.counts_up(first.cells[:-1])
        and len(first.cells) > 2
        and not any(is_number(row.cells[0]) for row in rest)
    ):
        return region._replace(header=Row(first.line, ["", *first.cells[:-1]]), body=rest)
    if is_number(corner):
        if len(first.cells) < 3 or not vocabulary.counts_up(first.cells):
            return region
        grid.warn(f"line {first.line} counts up, so it is read as headings and not as times")
    elif not vocabulary.counts_up(first.cells[1:]):
        return region
    elif not (vocabulary.is_identifier(corner) or vocabulary.corner_names(corner)):
        if len(first.cells) > 3:
            grid.warn(f"line {first.line} counts up, but is read as times")
        return region
    return region._replace(header=first, body=rest)


def _orientation_by_labels(region: Region) -> str | None:
    headings = region.header.cells if region.header else []
    labels = [row.cells[0] for row in region.body]

    def mostly(kind: Callable[[str], bool], names: list[str]) -> bool:
        return 2 * sum(map(kind, names)) > len(names)

    corner = vocabulary.corner_names(headings[0]) if headings else None
    names_others = mostly(
        lambda name: not (is_number(name) or vocabulary.is_job(name)), headings[1:]
    )
    if any(map(role_assigned, headings)):
        return JOB_ROWS
    if corner == "jobs" and names_others and not re.search(r"[\\/]", headings[0]):
        return JOB_ROWS
    if mostly(vocabulary.is_machine, labels) and not any(map(vocabulary.is_machine, headings)):
        return MACHINE_ROWS
    if any(map(vocabulary.is_machine, headings)) or mostly(vocabulary.is_job, labels):
        return JOB_ROWS
    if mostly(vocabulary.is_job, headings[1:]):
        return MACHINE_ROWS
    return {"jobs": JOB_ROWS, "machines": MACHINE_ROWS}.get(corner or "")


def _refuse_bare_pairs(grid: Grid, region: Region) -> None:
    def holds_pairs(cells: list[str]) -> bool:
        return len(cells) >= 4 and len(cells) % 2 == 0 and vocabulary.counts_up(cells[::2])

    if (
        not region.header
        and len(region.body) > 1
        and all(holds_pairs(r.cells) for r in region.body)
    ):
        raise grid.error(
            region.body[0].line,
            "these are machine/time pairs: put a line with the numbers of jobs and machines "
            "above them",
        )


@dataclass
class _Axis:
    """The jobs or the machines. `others` holds, by index, the lines that may be something else."""

    lines: list[Line]
    others: dict[int, str | None]
    total: int | None = None

    @property
    def kept(self) -> list[int]:
        return [k for k in range(len(self.lines)) if k not in self.others and k != self.total]

    @property
    def notes(self) -> list[str]:
        totals = [] if self.total is None else [self.lines[self.total]]
        return [f"{line.place} is a total, and left out" for line in totals]

    def find_total(self, grid: Grid, values: evidence.Values) -> None:
        suspects = ([index] for index, kind in self.others.items() if kind in (TOTAL, None))
        for tried in [self.kept + extra for extra in [[], *suspects][:5]]:
            found = total_among(grid, [self.lines[index] for index in tried], values[tried])
            if found is not None:
                self.total = tried[found]
                self.others.pop(self.total, None)
                return

    def leftovers(self, across: "_Axis") -> list[Leftover]:
        kept = across.kept
        return [self.lines[k].only(kept).left_over(kind) for k, kind in self.others.items()]


def _job_axis(lines: list[Line]) -> _Axis:
    kinds = {k: kind for k, line in enumerate(lines) if (kind := kind_of_job(line.heading))}
    return _Axis(lines, {k: OTHER if kind in (DUE, WEIGHT) else kind for k, kind in kinds.items()})


def _warn_of_doubts(
    grid: Grid, jobs: list[Line], machines: list[Line], values: evidence.Values, are_chosen: bool
) -> None:
    """`values` are machines x jobs."""
    if not are_chosen and len(machines) > 1:
        medians = np.median(values, axis=1)
        extremes = sorted({int(medians.argmin()), int(medians.argmax())})
        warn_of_scale(grid, machines, values, extremes, "due dates, weights or quantities")
    ends = [k for k in {0, len(jobs) - 1} if not vocabulary.is_job(jobs[k].heading)]
    warn_of_scale(grid, jobs, values.T, ends, f"{PARALLEL} or other data")
    names = [line.heading for line in jobs]
    if all(names) and 2 * len(set(names)) <= len(names):
        grid.warn("the job labels repeat, but each is read as a job of its own")


def _times_among(
    grid: Grid, options: ReadOptions, jobs: _Axis, machines: _Axis, rows: _Axis, notes: list[str]
) -> Layout:
    """`rows` is one of the two axes."""
    values = evidence.values_of([line.cells for line in machines.lines])
    values = values.reshape(len(machines.lines), len(jobs.lines))
    jobs.find_total(grid, values[machines.kept].T)
    if not (options.columns and rows is jobs):
        machines.find_total(grid, values[:, jobs.kept])
    if not jobs.kept or not machines.kept:
        held = (
            f"{machines.lines[k].place} holds {kind or 'none'}"
            for k, kind in machines.others.items()
        )
        raise InputError(
            f"{grid.source}: found no processing times ({'; '.join([*notes, *held])}); {ADVICE}"
        )
    timed = [machines.lines[k].only(jobs.kept) for k in machines.kept]
    if any(isinstance(cell, Measured) for line in timed for cell in line.cells):
        timed = [
            own._replace(cells=in_one_form(own.cells, unit_in(own.heading), True)) for own in timed
        ]
    by_row = (
        zip(*(line.cells for line in timed), strict=True)
        if rows is jobs
        else (line.cells for line in timed)
    )
    body = [
        Row(rows.lines[k].number, list(cells)) for k, cells in zip(rows.kept, by_row, strict=True)
    ]
    across = machines if rows is jobs else jobs
    layout = layout_of(grid, body, options, "a table", [across.lines[k].place for k in across.kept])
    kept_jobs, kept_machines = ([axis.lines[k] for k in axis.kept] for axis in (jobs, machines))
    times = values[np.ix_(machines.kept, jobs.kept)]
    _warn_of_doubts(grid, kept_jobs, kept_machines, times, bool(options.columns))
    layout.is_for_a_piece = [
        is_for_a_piece(line.heading) or role_assigned(line.heading) == FOR_A_PIECE for line in timed
    ]
    layout.notes = notes + jobs.notes + machines.notes
    layout.leftovers = machines.leftovers(jobs) + jobs.leftovers(machines)
    return layout


def read_table(
    grid: Grid, options: ReadOptions, region: Region | None = None, labelled_rows: bool = False
) -> Layout:
    region = region or _with_numbered_header(grid, find_region(grid))
    _refuse_bare_pairs(grid, region)
    if layout := read_operations(grid, region, options):
        return layout
    labelled = _orientation_by_labels(region)
    orientation = (labelled or JOB_ROWS) if options.orientation == "auto" else options.orientation
    by_jobs, everything = orientation == JOB_ROWS, columns_of(region)
    chosen = [find_line(grid, everything, wanted) for wanted in options.columns or ()]
    costs = named_costs(grid, everything, options) if by_jobs else {}
    labels, numeric, notes = sort_columns(grid, region, labelled_rows, chosen, costs)
    lines = [
        Line(labels.cells[k] if labels else "", [c.cells[k] for c in numeric], "row", row.line)
        for k, row in enumerate(region.body)
    ]
    if by_jobs:
        rows, columns = jobs, machines = (
            _job_axis(lines),
            _Axis(numeric, roles_among(grid, numeric, costs, bool(chosen))),
        )
    else:
        costs = named_costs(grid, lines, options)
        columns, rows = jobs, machines = (
            _job_axis(numeric),
            _Axis(lines, roles_among(grid, lines, costs, False)),
        )
    for index in range(len(chosen)):
        columns.others.pop(index, None)
    layout = _times_among(grid, options, jobs, machines, rows, notes)
    layout.orientation, layout.leftovers = orientation, [*layout.leftovers, *region.leftovers]
    layout.doubt = None if labelled else "no label says whether the rows are jobs or machines"
    layout.attributes = [
        line.only(rows.kept) for line in everything if line not in numeric and line != labels
    ] * by_jobs
    layout.row_labels = [lines[k].heading or f"#{k + 1}" for k in rows.kept] if labels else None
    if region.header:
        layout.column_labels = [numeric[k].heading or f"#{numeric[k].number}" for k in columns.kept]
    return layout
