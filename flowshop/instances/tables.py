"""Tables without a size header: which way round they lie, and which columns are machines."""

from collections.abc import Callable
from typing import NamedTuple

from flowshop.errors import InputError
from flowshop.instances import vocabulary
from flowshop.instances.grid import Grid, Row
from flowshop.instances.layout import (
    JOB_ROWS,
    MACHINE_ROWS,
    Layout,
    ReadOptions,
    check_either_way,
    parse_times,
)
from flowshop.instances.numbers import is_number
from flowshop.instances.regions import Region, find_region


class Column(NamedTuple):
    heading: str
    cells: list[str]
    lines: list[int]

    def is_text(self) -> bool:
        filled = [cell for cell in self.cells if cell]
        return 2 * sum(map(is_number, filled)) < len(filled) or not filled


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
        return Region(Row(first.line, ["", *first.cells[:-1]]), rest)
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
    return Region(first, rest)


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


def _columns(region: Region) -> list[Column]:
    lines = [row.line for row in region.body]
    cells = zip(*(row.cells for row in region.body), strict=True)
    return [
        Column(region.header.cells[index] if region.header else "", list(column), lines)
        for index, column in enumerate(cells)
    ]


def _label_columns(grid: Grid, columns: list[Column], headed: bool, count: int) -> int:
    """How many columns at the left name the rows rather than hold times."""
    for column in columns[count:-1]:
        if vocabulary.is_machine(column.heading):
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


def _chosen_columns(grid: Grid, columns: list[Column], options: ReadOptions) -> list[int]:
    keys = {str(number): number - 1 for number in range(1, len(columns) + 1)}
    keys |= {column.heading: index for index, column in enumerate(columns) if column.heading}
    for wanted in map(str, options.columns or ()):
        if wanted not in keys:
            raise InputError(f"{grid.source} has no column {wanted!r}, only {list(keys)!r:.200}")
    return [keys[str(wanted)] for wanted in options.columns or ()]


def _time_columns(
    grid: Grid, columns: list[Column], first: int, headed: bool, of_machines: bool
) -> list[int]:
    candidates = range(first, len(columns))
    machines = [k for k in candidates if of_machines and vocabulary.is_machine(columns[k].heading)]
    chosen = []
    for index in candidates:
        heading, cells, lines = column = columns[index]
        if index not in machines:
            if vocabulary.is_extra(heading):
                continue
            if column.is_text():
                if example := next((cell for cell in cells if cell[:1].isdigit()), None):
                    name = heading or index + 1
                    grid.warn(f"column {name!r} is left out as text, despite {example!r:.40}")
                continue
            if not heading and (headed or 2 * cells.count("") > len(cells)) and "" in cells:
                line, cell = next(pair for pair in zip(lines, cells, strict=True) if pair[1])
                raise grid.error(line, f"the value {cell!r} lies beyond the other rows' last")
            if heading and vocabulary.is_identifier(heading) and not is_number(heading):
                continue
            if len(machines) > 1:
                grid.warn(
                    f"column {heading or index + 1!r} is not named like the machines and is left "
                    "out; the option 'columns' settles it"
                )
                continue
        chosen.append(index)
    return chosen


def _refuse_other_shapes(grid: Grid, region: Region) -> None:
    if region.header:
        kinds = [vocabulary.corner_names(heading) for heading in region.header.cells]
        if kinds.count("jobs") == kinds.count("machines") == 1 and len(kinds) <= 5:
            jobs = [row.cells[kinds.index("jobs")] for row in region.body]
            if len(set(jobs)) < len(jobs):
                raise grid.error(
                    region.header.line,
                    "this lists one operation a row; pivot it to one job a row and one machine "
                    "a column",
                )
    elif len(region.body) > 1 and all(map(_holds_pairs, region.body)):
        raise grid.error(
            region.body[0].line,
            "these are machine/time pairs: put a line with the numbers of jobs and machines "
            "above them",
        )


def _holds_pairs(row: Row) -> bool:
    return len(row.cells) >= 4 and len(row.cells) % 2 == 0 and vocabulary.counts_up(row.cells[::2])


def read_table(
    grid: Grid, options: ReadOptions, region: Region | None = None, labelled_rows: bool = False
) -> Layout:
    region = region or _with_numbered_header(grid, find_region(grid))
    try:
        check_either_way(len(region.body), max(1, len(region.body[0].cells) - 10))
    except InputError as error:
        raise InputError(f"{grid.source}: {error}") from error
    _refuse_other_shapes(grid, region)
    labelled = _orientation_by_labels(region)
    orientation = (labelled or JOB_ROWS) if options.orientation == "auto" else options.orientation
    columns, headed = _columns(region), region.header is not None
    if options.columns:
        chosen = _chosen_columns(grid, columns, options)
        leading = 0 if 0 in chosen else 1
    else:
        leading = _label_columns(grid, columns, headed, int(labelled_rows))
        chosen = _time_columns(grid, columns, leading, headed, orientation == JOB_ROWS)
    others = (c for index, c in enumerate(columns) if index not in chosen and all(c.cells))
    naming = columns[:leading] or [c for c in others if vocabulary.is_identifier(c.heading)]
    labels = max(naming, key=lambda c: (len(set(c.cells)), c.is_text()), default=None)
    kept = list(range(len(region.body)))
    notes = []
    if labels:
        notes.append(f"labels from column {labels.heading or columns.index(labels) + 1!r}")
        if orientation == MACHINE_ROWS:
            notes += [f"row {c!r} left out" for c in labels.cells if vocabulary.is_extra(c)]
            kept = [k for k in kept if not vocabulary.is_extra(labels.cells[k])]
    notes += [
        f"column {column.heading or index + 1!r} left out"
        for index, column in enumerate(columns)
        if index not in chosen and column is not labels
    ]
    if not chosen or not kept:
        raise InputError(f"{grid.source}: found no processing times ({'; '.join(notes)})")
    cells = [[region.body[row].cells[column] for column in chosen] for row in kept]
    lines = [[region.body[row].line] * len(chosen) for row in kept]
    return Layout(
        parse_times(grid, cells, lines, options),
        "a table",
        orientation,
        doubt=None if labelled else "no label says whether the rows are jobs or machines",
        row_labels=[labels.cells[row] or f"#{row + 1}" for row in kept] if labels else None,
        column_labels=[columns[k].heading or f"#{k + 1}" for k in chosen] if headed else None,
        notes=notes,
    )
