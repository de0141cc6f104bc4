"""Formats that state their size first: Taillard's, machine/time pairs and plain matrices."""

import re
from itertools import pairwise

from flowshop.errors import InputError
from flowshop.instances.grid import SPACES, Grid, Row
from flowshop.instances.layout import (
    JOB_ROWS,
    MACHINE_ROWS,
    Layout,
    ReadOptions,
    check_either_way,
    parse_times,
)
from flowshop.instances.numbers import is_number, small_integer
from flowshop.instances.vocabulary import is_machine

_SIDE_SECTION = re.compile(r"\b(rel)?due|\brelease|\bweight|\bdeadline", re.IGNORECASE)
_NAME = re.compile(r"\W*instance:?\s+(\S+)\s*", re.IGNORECASE)
_SIZE_WORDS = re.compile(r"\b(?:(jobs|n)|machines|m)\b\W+(?:\w+ of )?(?(1)(machines|m)|(jobs|n))\b")


def _words(grid: Grid) -> list[Row]:
    """Cells split at spaces too, without the empty ones; a size on two lines becomes one row."""
    rows = [Row(row.line, " ".join(row.cells).split()) for row in grid.rows]
    first = next((index for index, row in enumerate(rows) if _is_numeric(row)), len(rows))
    if [len(row.cells) > 1 for row in rows[first : first + 3]] == [False, False, True]:
        size, following = rows[first : first + 2]
        if _is_numeric(following):
            rows[first : first + 2] = [Row(size.line, size.cells + following.cells)]
    return rows


def _is_numeric(row: Row) -> bool:
    return all(map(is_number, row.cells))


def _is_data(row: Row) -> bool:
    """Mostly numbers, so that a row with a bad value is reported and not skipped as prose."""
    numbers = sum(map(is_number, row.cells))
    return 2 * numbers > len(row.cells) or (
        2 * numbers == len(row.cells) and is_number(row.cells[0])
    )


def _size(row: Row) -> tuple[int, int] | None:
    if 2 <= len(row.cells) <= 8 and _is_numeric(row):
        first, second = map(small_integer, row.cells[:2])
        if first and second:
            return first, second
    return None


def _body(rows: list[Row], header: int) -> tuple[int, list[Row]]:
    """Where the data after a header begins, and its unbroken run of rows."""
    begin = next((k for k in range(header + 1, len(rows)) if _is_data(rows[k])), len(rows))
    end = next((k for k in range(begin, len(rows)) if not _is_data(rows[k])), len(rows))
    return begin, rows[begin:end]


def _belongs_to_a_table(grid: Grid, words: Row) -> bool:
    """A faulty first row of times, or a row of machine names."""
    cells = next(row.cells for row in grid.rows if row.line == words.line)
    names_machines = 2 * sum(map(is_machine, cells)) > len(cells) > 1
    return names_machines or (_is_data(words) and len(words.cells) > 2)


def states_its_size(grid: Grid) -> bool:
    """Whether the first row of numbers is a size, rather than the first row of a table."""
    rows = _words(grid)
    header = next((index for index, row in enumerate(rows) if _is_numeric(row)), None)
    if header is None or not (size := _size(rows[header])):
        return False
    if header and _belongs_to_a_table(grid, rows[header - 1]):
        return False
    begin, body = _body(rows, header)
    if not body:
        return len(rows[header].cells) == 2 or header + 1 < len(rows)
    stated, width = len(rows[header].cells), len(body[0].cells)
    if not any(map(_is_numeric, body)) and width not in size:
        return False  # labelled rows under numbered columns
    if (len(body), width) in (size, size[::-1]) or _is_pairs(size, body):
        if stated == width > 2 and begin == header + 1:
            grid.warn("the first row is read as the size; if it holds times, set 'format' to table")
        return True
    if stated == width and begin == header + 1:
        if width in size and width > 2:
            grid.warn("the first row is read as times; if it is the size, set 'format' to matrix")
        return width == 2 and 2 in size and grid.separator == SPACES
    return width in size or (stated == 2 and width != 3) or abs(stated - width) > 1


def _routing(row: Row) -> list[int | None]:
    return [small_integer(cell) for cell in row.cells[::2]]


def _is_pairs(size: tuple[int, int], body: list[Row]) -> bool:
    width = len(body[0].cells)
    if (len(body), width) in (size, size[::-1]):
        return False
    machines, routing = (width + 1) // 2, set(_routing(body[0]))
    return machines in size and routing in (set(range(machines)), set(range(1, machines + 1)))


def _take_rows(grid: Grid, header: Row, body: list[Row], count: int, width: int) -> list[Row]:
    for row in body[:count]:
        if len(row.cells) != width:
            raise grid.error(
                row.line,
                f"{len(row.cells)} values where line {header.line} calls for {width}; "
                f"the last is {row.cells[-1]!r}",
            )
    if len(body) < count:
        last = body[-1].line if body else header.line
        following = next((row for row in grid.rows if row.line > last), None)
        cause = (
            f"; line {following.line} has {' '.join(following.cells)!r:.40}" if following else ""
        )
        raise grid.error(
            last,
            f"the matrix is cut off after {len(body)} of the {count} rows that the size "
            f"{' '.join(header.cells[:2])!r} calls for{cause}",
        )
    return body[:count]


def _read_pairs(
    grid: Grid, header: Row, size: tuple[int, int], body: list[Row], options: ReadOptions
) -> tuple[Layout, int]:
    jobs, machines = size[::-1] if len(body[0].cells) == 2 * size[0] else size
    rows = _take_rows(grid, header, body, jobs, 2 * machines)
    first = 0 if 0 in _routing(rows[0]) else 1
    for row in rows:
        for step, machine in enumerate(_routing(row)):
            if machine != first + step:
                raise grid.error(
                    row.line,
                    f"machine {row.cells[2 * step]!r} stands where {first + step} should: "
                    "this is a job shop routing, not a flow shop",
                )
    cells, lines = [row.cells[1::2] for row in rows], [[row.line] * machines for row in rows]
    description = f"machine/time pairs counted from {first}"
    return Layout(parse_times(grid, cells, lines, options), description), jobs


def _unwrap(body: list[Row], count: int, width: int) -> tuple[list[Row], int] | None:
    """Join rows that are each broken over several lines in the same way."""
    lengths, total = [len(row.cells) for row in body], 0
    for span, length in enumerate(lengths, 1):
        total += length
        if total == width and span > 1 and lengths[: span * count] == lengths[:span] * count:
            cuts = pairwise(range(0, span * count + 1, span))
            joined = [
                Row(body[a].line, [cell for row in body[a:b] for cell in row.cells])
                for a, b in cuts
            ]
            return joined, span * count
    return None


def _read_matrix(
    grid: Grid,
    header: Row,
    size: tuple[int, int],
    body: list[Row],
    prose: str,
    options: ReadOptions,
) -> tuple[Layout, int]:
    words = _SIZE_WORDS.search(prose.lower())
    jobs, machines = size[::-1] if words and not words[1] else size
    taillard = options.format == "taillard" or "initial seed" in prose.lower()
    width, doubt = len(body[0].cells) if body else 0, None
    shapes = [(machines, jobs), (jobs, machines)]
    plain = width in size and (len(body) < 2 or len(body[1].cells) == width)
    wrapped = [] if plain else [u for shape in shapes if (u := _unwrap(body, *shape))]
    if wrapped:
        rows, used = wrapped[0]
        if len(wrapped) > 1 and not taillard:
            if options.orientation == "auto":
                grid.warn("the line breaks fit both orientations; 'orientation' settles it")
            rows, used = wrapped[options.orientation == JOB_ROWS]
    else:
        used, width = min(shapes, key=lambda shape: abs(shape[1] - width))
        rows = _take_rows(grid, header, body, used, width)
    orientation = MACHINE_ROWS if len(rows) == machines else JOB_ROWS
    if jobs == machines and not taillard:
        orientation = MACHINE_ROWS if len(header.cells) == 5 else JOB_ROWS
        doubt = "the matrix is square" if jobs > 1 else None
    elif jobs < machines and not words and not taillard:
        doubt = "the size is taken as jobs, then machines, but may be the other way round"
    cells, lines = [row.cells for row in rows], [[row.line] * len(row.cells) for row in rows]
    description = "Taillard's format" if taillard else "a size, then a matrix"
    return Layout(parse_times(grid, cells, lines, options), description, orientation, doubt), used


def _read_block(
    grid: Grid, rows: list[Row], header: int, after_line: int, options: ReadOptions
) -> tuple[Layout, int]:
    """The instance under `rows[header]`, and the index of the first row after it."""
    size = _size(rows[header])
    if not size:
        raise grid.error(rows[header].line, f"{' '.join(rows[header].cells)!r:.40} is not a size")
    try:
        check_either_way(*size)
    except InputError as error:
        raise grid.error(rows[header].line, str(error)) from error
    above = sorted(
        r for r in rows[:header] + grid.comments if after_line < r.line < rows[header].line
    )
    prose = [" ".join(row.cells) for row in above]
    begin, body = _body(rows, header)
    if body and (options.format == "pairs" or (options.format == "auto" and _is_pairs(size, body))):
        layout, used = _read_pairs(grid, rows[header], size, body, options)
    else:
        layout, used = _read_matrix(grid, rows[header], size, body, " ".join(prose[-2:]), options)
    layout.name = next((m[1] for line in reversed(prose) if (m := _NAME.fullmatch(line))), None)
    return layout, begin + used


def read_sized(grid: Grid, options: ReadOptions) -> list[Layout]:
    rows = _words(grid)
    first = next((index for index, row in enumerate(rows) if _is_numeric(row)), None)
    if first is None:
        raise InputError(f"{grid.source}: no line with the numbers of jobs and machines")
    layout, index = _read_block(grid, rows, first, 0, options)
    layouts, last_row, title = [layout], rows[index - 1], ""
    while index < len(rows):
        row, index = rows[index], index + 1
        text = " ".join(row.cells)
        if not _is_data(row):
            title = text
        elif title.lower().strip(" :") == "machines":
            raise grid.error(row.line, f"{text!r:.40} is a job shop routing, not a flow shop")
        elif _SIDE_SECTION.search(title):
            if (note := f"section {title!r} left out") not in layouts[-1].notes:
                layouts[-1].notes.append(note)
        elif len(row.cells) == len(rows[first].cells) and _size(row) and index < len(rows):
            layout, index = _read_block(grid, rows, index - 1, last_row.line, options)
            layouts.append(layout)
            last_row, title = rows[index - 1], ""
        elif not title and len(row.cells) == len(last_row.cells):
            raise grid.error(row.line, f"{text!r:.40} is a row more than the size calls for")
        elif len(row.cells) == len(rows[first].cells) and _size(row):
            raise grid.error(row.line, f"the file is cut off after the size {text!r:.40}")
        elif not layouts[-1].notes:
            layouts[-1].notes.append(f"numbers from line {row.line} on left out")
            grid.warn(layouts[-1].notes[-1])
    return layouts
