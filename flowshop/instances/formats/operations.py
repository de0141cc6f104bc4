"""Tables with one operation a row, which show themselves by job labels that repeat."""

import re
from collections import defaultdict

from flowshop.errors import InputError
from flowshop.instances.reading import vocabulary
from flowshop.instances.reading.columns import bearing_of
from flowshop.instances.reading.grid import IS_TEXT, Grid, Row
from flowshop.instances.reading.headings import FAMILIES, kind_of, words_of
from flowshop.instances.reading.layout import Layout, layout_of
from flowshop.instances.reading.lines import Line, columns_of, find_line, named_costs
from flowshop.instances.reading.numbers import is_number, roughly
from flowshop.instances.reading.options import ReadOptions
from flowshop.instances.reading.regions import Region
from flowshop.instances.reading.units import Unit, is_for_a_piece, unit_in

_TIME = re.compile(r"p|pt|.*(time|dur|dauer|zeit|tiempo|tempo|temps|czas|время|时间|時間).*|min.*")
_STEP = re.compile(r"op.*|step|seq.*|pos.*|stage|schritt|paso")
_MOST_COLUMNS = 12  # unless the headings name the job and the machine

Groups = list[list[int]]  # the rows of each job


def _says(pattern: re.Pattern[str], column: Line) -> bool:
    return any(map(pattern.fullmatch, words_of(column.heading)))


def _groups(column: Line) -> Groups:
    rows = defaultdict(list)
    for row, label in enumerate(column.cells):
        rows[label].append(row)
    return list(rows.values())


def _varies(column: Line, groups: Groups) -> bool:
    return any(len({column.cells[row] for row in rows}) > 1 for rows in groups)


def _is_step(column: Line, groups: Groups) -> bool:
    """Within a job its values differ, and all jobs share them."""
    is_distinct = all(len({column.cells[row] for row in rows}) == len(rows) for rows in groups)
    return is_distinct and len(set(column.cells)) == max(map(len, groups))


def _time_column(grid: Grid, candidates: list[Line], options: ReadOptions) -> Line | None:
    if options.columns:
        return find_line(grid, candidates, options.columns[0])
    candidates = [c for c in candidates if not (c.is_text() or kind_of(c.heading))]
    candidates = [c for c in candidates if _says(_TIME, c)] or candidates
    return candidates[0] if len(candidates) == 1 else None


def _in_route_order(
    grid: Grid, region: Region, job: Line, steps: list[Line], groups: Groups
) -> list[str]:
    """Sort each job's rows, refuse routes that differ, and return the machines."""
    numbered = [column for column in steps if all(map(is_number, column.cells))]
    order = next((column for column in numbered if _says(_STEP, column)), None)
    for rows in groups if order else ():
        rows.sort(key=lambda row: roughly(order.cells[row]))  # type: ignore[union-attr]
    first, *others = ([[column.cells[row] for column in steps] for row in rows] for rows in groups)
    for rows, route in zip(groups[1:], others, strict=True):
        if route != first:
            raise grid.error(
                region.body[rows[0]].line,
                f"{job.cells[rows[0]]!r:.40} does not take the route of {job.cells[0]!r:.40}: this "
                "is a job shop routing or an operation is missing, so it is no flow shop",
            )
    machine = next((column for column in steps if column is not order), order)
    return [machine.cells[row] for row in groups[0]] if machine else []


def read_operations(grid: Grid, region: Region, options: ReadOptions) -> Layout | None:
    """None if the table has another layout."""
    if len(region.body[0].cells) < 2 or len(options.columns or ()) > 1:
        return None
    columns = columns_of(region)
    roles = [vocabulary.corner_names(column.heading) for column in columns]
    named = [column for column, role in zip(columns, roles, strict=True) if role == "jobs"]
    named.sort(key=lambda column: not {"job", "order"} & {*words_of(column.heading)})
    job = named[0] if named else columns[int(roles[0] == "machines")]
    groups, is_named = _groups(job), {"jobs", "machines"} <= set(roles)
    if len(columns) > _MOST_COLUMNS and not is_named:
        return None
    is_regular = len(set(map(len, groups))) == 1 and len(groups[0]) > 1 < len(groups)
    if not (is_regular or (is_named and len(groups) < len(region.body))):
        return None
    if sum(vocabulary.is_machine(column.heading) for column in columns) > 1:
        return None
    varying = [column for column in columns if _varies(column, groups)]
    steps = [
        column
        for column in varying
        if (roles[column.number - 1] == "machines" or _is_step(column, groups))
        and not _says(_TIME, column)
        and (column is not varying[-1] or column.heading)
    ]
    candidates = [
        c for c in columns if c not in (job, *steps) and (c in varying or _says(_TIME, c))
    ]
    if not (time := _time_column(grid, candidates, options)):
        if not is_named:
            return None
        raise InputError(
            f"{grid.source} lists one operation a row: give its times by the option 'columns'"
        )
    if not (region.header or job.is_text() or (steps and len(region.body) > 5)):
        return None  # a small matrix can look like this by chance
    machines = _in_route_order(grid, region, job, steps, groups)
    if not (steps and region.header):
        grid.warn("the job labels repeat, so each row is read as one operation, in the order given")
    cells = [Row(region.body[row].line, [time.cells[row]]) for rows in groups for row in rows]
    layout = layout_of(grid, cells, options, "one operation a row")
    layout.times, layout.column_labels = layout.times.reshape(len(groups), -1), machines or None
    layout.row_labels = [job.cells[rows[0]] for rows in groups]
    costs = named_costs(grid, columns, options)
    for column in (c for c in columns if c not in (job, time, *steps)):
        values = column.cells if column in varying else [column.cells[rows[0]] for rows in groups]
        line, kind = column._replace(cells=values), costs.get(column.number) or bearing_of(column)
        has_numbers = any(map(is_number, values)) or not column.is_text()
        if kind_of(column.heading) != FAMILIES and (kind or has_numbers):
            layout.leftovers += (
                []
                if vocabulary.counts_up(values, None) and not (kind or kind_of(column.heading))
                else [line.left_over(kind)]
            )
        else:
            layout.attributes += [] if column in varying else [line]
            layout.notes.append(f"{column.place}{IS_TEXT} left out")
    layout.is_for_a_piece = [is_for_a_piece(time.heading)] * layout.times.shape[1]
    layout.unit = layout.unit if layout.unit.seconds else Unit(unit_in(time.heading) or 0)
    layout.leftovers += region.leftovers
    return layout
