"""Numbers whose line breaks say nothing, and describing lines that fit no layout."""

from itertools import groupby

from flowshop.errors import InputError
from flowshop.instances.reading.grid import Grid, Row
from flowshop.instances.reading.layout import Layout, layout_of
from flowshop.instances.reading.numbers import is_number, small_integer
from flowshop.instances.reading.options import JOB_ROWS, MACHINE_ROWS, ReadOptions

_LONGEST_PERIOD, _RUNS_SHOWN = 6, 6


def unknown_layout(grid: Grid, rows: list[Row]) -> InputError:
    widths = [len(row.cells) for row in rows]
    runs = [f"{len(list(same))} with {width}" for width, same in groupby(widths)]
    seen = f"has {len(rows)} lines of numbers: {', '.join(runs[:_RUNS_SHOWN])}"
    for lines in range(_LONGEST_PERIOD, 1, -1):
        last = widths[-lines:]
        if len(set(last)) > 1 and widths[-3 * lines :] == 3 * last:
            seen = f"seems to give each job on {lines} lines, of {str(last)[1:-1]} numbers"
    return InputError(
        f"{grid.source} {seen}. That is no layout which is read: give a size and then a matrix, or "
        "a table with a row for each job"
    )


def read_stream(grid: Grid, options: ReadOptions) -> Layout | None:
    """A size and the times, one a line or all on one. None if the file does not begin so."""
    cells = [Row(row.line, [cell]) for row in grid.rows for cell in row.cells if cell]
    is_stream = len(cells) > 3 and len(grid.rows) in (1, len(cells))
    if not (is_stream and all(is_number(cell) for _, (cell,) in cells)):
        return None
    jobs, machines = (small_integer(cell) or 0 for _, (cell,) in cells[:2])
    if min(jobs, machines) < 2 or jobs * machines > len(cells) - 2:
        return None
    if jobs * machines < len(cells) - 2:
        raise InputError(
            f"{grid.source} has {len(cells)} numbers in one run, which begin like the size "
            f"{jobs} x {machines} but do not fit it. If they are all times, set 'format' to table"
        )
    layout = layout_of(grid, cells[2:], options, "a size, then the times in one run")
    layout.orientation = JOB_ROWS if options.orientation == JOB_ROWS else MACHINE_ROWS
    layout.times = layout.times.reshape(jobs if layout.orientation == JOB_ROWS else machines, -1)
    layout.doubt = "the times may run machine by machine, or job by job"
    return layout
