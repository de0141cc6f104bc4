"""Tables without a size header: which way round they lie, and which columns are machines."""

from collections.abc import Callable

import numpy as np

from flowshop.errors import InputError
from flowshop.instances.formats.operations import read_operations
from flowshop.instances.reading import evidence, vocabulary
from flowshop.instances.reading.grid import Grid, Leftover, Row
from flowshop.instances.reading.headings import DUE, OTHER, PARALLEL, TOTAL, WEIGHT, kind_of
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

    if mostly(vocabulary.is_machine, labels) and not any(map(vocabulary.is_machine, headings)):
        return MACHINE_ROWS
    if any(map(vocabulary.is_machine, headings)) or mostly(vocabulary.is_job, labels):
        return JOB_ROWS
    if mostly(vocabulary.is_job, headings[1:]):
        return MACHINE_ROWS
    corner = vocabulary.corner_names(headings[0]) if headings else None
    return {"jobs": JOB_ROWS, "machines": MACHINE_ROWS}.get(corner or "")


def _label_columns(grid: Grid, columns: list[Line], headed: bool, count: int) -> int:
    """How many columns at the left name the rows rather than hold times."""
    for column in columns[count:-1]:
        if vocabulary.is_machine(column.heading) or (
            kind_of(column.heading) and not column.is_text()
        ):
            break
        heading = column.heading
        named = headed and (vocabulary.is_identifier(heading) or vocabulary.corner_names(heading))
        if not (named or column.is_text() or heading.startswith("Unnamed: ")):
            counting = vocabulary.counts_up(column.cells, None if heading else (0, 1))
            is_sole_label = count == 0 or len(set(columns[0].cells)) == 1
            if not (counting and len(column.cells) > 2 and is_sole_label) or is_number(heading):
                break
            grid.warn(
                f"column {count + 1} counts {column.cells[0]}..{column.cells[-1]}, so it is read "
                "as numbering and not as times; the option 'columns' settles it"
            )
        count += 1
    return count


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


def _may_label_rows(column: Line) -> bool:
    heading, cells = column.heading, column.cells
    is_named = bool(heading) and not is_number(heading) and len(set(cells)) == len(cells)
    return all(cells) and vocabulary.is_identifier(heading) and (is_named or column.is_text())


def _holds_numbers(grid: Grid, region: Region, column: Line, is_leading: bool) -> bool:
    """Of a column that does not label the rows. Whatever is passed over in doubt gets a warning."""
    heading, cells, place = column.heading, column.cells, column.place
    if vocabulary.is_machine(heading):
        return True
    if column.is_text():
        example = next((cell for cell in (*cells, heading) if cell[:1].isdigit()), None)
        if example and (not is_leading or any(map(is_number, cells))):
            grid.warn(f"{place} is left out as text, despite {example!r:.40}")
        return False
    if not heading and "" in cells and (region.header or 2 * cells.count("") > len(cells)):
        row = next(row for row, cell in zip(region.body, cells, strict=True) if cell)
        value = row.cells[column.number - 1]
        raise grid.error(row.line, f"the value {value!r} lies beyond the other rows' last")
    if is_leading or (heading and not is_number(heading) and vocabulary.is_identifier(heading)):
        if vocabulary.counts_up(cells, None):
            return False
        outcome = "is left out" if is_leading else "holds numbers"
        grid.warn(f"{place} is named like a label, and {outcome}; the option 'columns' settles it")
        return not is_leading
    return True


def _sort_columns(
    grid: Grid, region: Region, labelled_rows: bool, chosen: list[Line], costs: dict[int, str]
) -> tuple[Line | None, list[Line], list[str]]:
    """The column of labels, those that hold numbers, and notes on the others."""
    columns, named = columns_of(region), {column.number for column in chosen} | costs.keys()
    count = 1 if chosen else _label_columns(grid, columns, bool(region.header), int(labelled_rows))
    free = [column for column in columns if column.number not in named]
    naming = [c for c in free if c.number <= count] or list(filter(_may_label_rows, free))
    labels = max(naming, key=lambda c: (len(set(c.cells)), c.is_text()), default=None)
    numeric, notes = list(chosen), [f"labels from {labels.place}"] if labels else []
    for column in (c for c in columns if c is not labels and c not in chosen):
        if column.number in costs or (
            kind_of(column.heading) in (DUE, WEIGHT)
            if chosen
            else _holds_numbers(grid, region, column, column.number <= count)
        ):
            numeric.append(column)
        else:
            notes.append(f"{column.place} left out")
    return labels, numeric, notes


def _kinds_of_machines(machines: list[Line], costs: dict[int, str]) -> dict[int, str | None]:
    """By index, the lines that are called something else, or are not named like the machines."""
    are_named = sum(vocabulary.is_machine(line.heading) for line in machines) > 1
    kinds: dict[int, str | None] = {}
    for index, line in enumerate(machines):
        kind = kind_of(line.heading)
        if line.number in costs or kind:
            is_overruled = kind in costs.values()
            kinds[index] = costs.get(line.number, None if is_overruled else kind)
        elif are_named and line.axis == "column" and not vocabulary.is_machine(line.heading):
            kinds[index] = None
    return kinds


def _without_total(
    grid: Grid, lines: list[Line], values: evidence.Values, kinds: dict[int, str | None]
) -> tuple[list[int], list[str]]:
    """The indices of the lines of times, and a note on a verified total, which `kinds` loses."""
    times = [index for index in range(len(lines)) if index not in kinds]
    for extra in [[], *([index] for index, kind in kinds.items() if kind in (TOTAL, None))][:5]:
        tried = times + extra
        found = total_among(grid, [lines[index] for index in tried], values[tried])
        if found is not None:
            kinds.pop(total := tried[found], None)
            times = [index for index in times if index != total]
            return times, [f"{lines[total].place} is a total, and left out"]
    return times, []


def _with_cells(line: Line, indices: list[int]) -> Line:
    return line._replace(cells=[line.cells[index] for index in indices])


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
    labels, columns, notes = _sort_columns(grid, region, labelled_rows, chosen, costs)
    rows = [
        Line(labels.cells[k] if labels else "", [c.cells[k] for c in columns], "row", row.line)
        for k, row in enumerate(region.body)
    ]
    jobs, machines = (rows, columns) if by_jobs else (columns, rows)
    values = evidence.values_of([line.cells for line in machines]).reshape(len(machines), len(jobs))
    other_machines = _kinds_of_machines(
        machines, costs if by_jobs else named_costs(grid, rows, options)
    )
    other_jobs: dict[int, str | None] = {
        k: kind for k, line in enumerate(jobs) if (kind := kind_of_job(line.heading))
    }
    exempt = other_machines if by_jobs else other_jobs
    for index in range(len(chosen)):
        exempt.pop(index, None)
    likely = [index for index in range(len(machines)) if index not in other_machines]
    kept_jobs, total = _without_total(grid, jobs, values[likely].T, other_jobs)
    kept_machines, second_total = (
        (likely, [])
        if chosen and by_jobs
        else _without_total(grid, machines, values[:, kept_jobs], other_machines)
    )
    if not kept_jobs or not kept_machines:
        left_out = [*notes, *(f"{machines[index].place} left out" for index in other_machines)]
        raise InputError(f"{grid.source}: found no processing times ({'; '.join(left_out)})")
    leftovers: list[Leftover] = [
        *(
            _with_cells(machines[k], kept_jobs).left_over(kind)
            for k, kind in other_machines.items()
        ),
        *(
            _with_cells(jobs[k], kept_machines).left_over(
                kind if kind not in (DUE, WEIGHT) else OTHER
            )
            for k, kind in other_jobs.items()
        ),
    ]
    kept_rows, kept_columns = (kept_jobs, kept_machines) if by_jobs else (kept_machines, kept_jobs)
    body = [Row(rows[k].number, _with_cells(rows[k], kept_columns).cells) for k in kept_rows]
    layout = layout_of(grid, body, options, "a table")
    _warn_of_doubts(
        grid,
        [jobs[k] for k in kept_jobs],
        [machines[k] for k in kept_machines],
        values[np.ix_(kept_machines, kept_jobs)],
        bool(chosen),
    )
    layout.orientation, layout.notes = orientation, notes + total + second_total
    layout.doubt = None if labelled else "no label says whether the rows are jobs or machines"
    layout.row_labels = [rows[k].heading or f"#{k + 1}" for k in kept_rows] if labels else None
    if region.header:
        layout.column_labels = [columns[k].heading or f"#{columns[k].number}" for k in kept_columns]
    layout.leftovers = [*leftovers, *region.leftovers]
    return layout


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
