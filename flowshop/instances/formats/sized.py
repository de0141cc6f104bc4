"""Files that state a size before each instance: recognising them, and taking them apart."""

import re
from bisect import bisect

from flowshop.errors import InputError
from flowshop.instances.formats import sections
from flowshop.instances.formats.matrix import read_matrix, take_rows, unwrap
from flowshop.instances.formats.pairs import is_pairs, read_pairs
from flowshop.instances.formats.streams import unknown_layout
from flowshop.instances.reading.grid import SPACES, Grid, Row
from flowshop.instances.reading.headings import PARALLEL, kind_of
from flowshop.instances.reading.layout import Layout
from flowshop.instances.reading.numbers import is_number, small_integer
from flowshop.instances.reading.options import MACHINE_ROWS, ReadOptions
from flowshop.instances.reading.vocabulary import is_machine
from flowshop.problem.instance import check_size

_NAME = re.compile(r"\W*instance:?\s+(\S+)\s*", re.IGNORECASE)


def _split_at_spaces(cells: list[str]) -> list[str]:
    words = " ".join(cells).split()
    filled = list(filter(None, cells))
    return filled if words == filled else words  # which keeps what a workbook's cells know


def _words(grid: Grid) -> list[Row]:
    """Cells split at spaces too, without the empty ones; a size on two lines becomes one row."""
    rows = [Row(row.line, _split_at_spaces(row.cells)) for row in grid.rows]
    first = next((index for index, row in enumerate(rows) if _is_data(row)), len(rows))
    if named := _size_with_a_name(rows[first : first + 2]):
        rows[first : first + 1] = named
    first = next((index for index, row in enumerate(rows) if _is_numeric(row)), len(rows))
    are_wide = [len(row.cells) > 1 for row in rows[first : first + 8]]
    if are_wide[:2] == [False, False] and any(are_wide):
        size, following = rows[first : first + 2]
        if _is_numeric(following):
            rows[first : first + 2] = [Row(size.line, size.cells + following.cells)]
    return rows


def _size_with_a_name(rows: list[Row]) -> list[Row]:
    """As in '20 5 mine', above a row of times. The name gets a row of its own."""
    if len(rows) == 2 and len(rows[0].cells) == 3 and _is_numeric(rows[1]):
        line, (*cells, name) = rows[0]
        size, width = _size(Row(line, cells)) or (), len(rows[1].cells)
        if name[0].isalpha() and width in (*size, *(2 * number for number in size)) and width != 3:
            return [Row(line, ["instance", name]), Row(line, cells)]
    return []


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


def _body(rows: list[Row], header: int, size: tuple[int, int]) -> tuple[int, list[Row]]:
    """Where the matrix begins, past any lone numbers, and the rows that can belong to it."""
    begin = next((k for k in range(header + 1, len(rows)) if _is_data(rows[k])), len(rows))
    wide = (k for k in range(begin, min(len(rows), begin + 4)) if len(rows[k].cells) > 1)
    begin = next(wide, begin) if min(size) > 1 else begin
    most = min(len(rows), begin + size[0] * size[1] + 2)
    end = next((k for k in range(begin, most) if not _is_data(rows[k])), most)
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
    begin, body = _body(rows, header, size)
    if not body:
        return len(rows[header].cells) == 2 or header + 1 < len(rows)
    stated, width = len(rows[header].cells), len(body[0].cells)
    if not any(map(_is_numeric, body)) and width not in size:
        return False  # labelled rows under numbered columns
    if (len(body), width) in (size, size[::-1]) or is_pairs(size, body):
        if stated == width > 2 and begin == header + 1:
            grid.warn("the first row is read as the size; if it holds times, set 'format' to table")
        return True
    if stated == width and begin == header + 1:
        if width in size and width > 2:
            grid.warn("the first row is read as times; if it is the size, set 'format' to matrix")
        return width == 2 and 2 in size and grid.separator == SPACES
    return width in size or (stated == 2 and width != 3) or abs(stated - width) > 1


def _read_block(
    grid: Grid, rows: list[Row], header: int, prose: list[str], options: ReadOptions
) -> tuple[Layout, int]:
    """The instance under `rows[header]`, and the index of the first row after it."""
    size = _size(rows[header])
    if not size:
        raise grid.error(rows[header].line, f"{' '.join(rows[header].cells)!r:.40} is not a size")
    try:
        check_size(max(size), min(size))
    except InputError as error:
        raise grid.error(rows[header].line, str(error)) from error
    begin, body = _body(rows, header, size)
    has_pairs = bool(body) and is_pairs(size, body)
    between = list(sections.between(rows[header + 1 : begin], size, has_pairs))
    if not has_pairs and (extra := sections.row_before_matrix(size, body)):
        between, begin, body = [*between, extra], begin + 1, body[1:]
    if between and body and not between[0].title and len(body[0].cells) in size:
        take_rows(grid, rows[header], body, min(len(body), 2), len(body[0].cells))  # not wrapped
    if body and (options.format == "pairs" or (options.format == "auto" and is_pairs(size, body))):
        layout, used = read_pairs(grid, rows[header], size, body, options)
    else:
        layout, used = read_matrix(grid, rows[header], size, body, " ".join(prose[-2:]), options)
    if size[0] == size[1] and layout.doubt and any(part.kind == PARALLEL for part in between):
        layout.orientation = MACHINE_ROWS  # as in Carlier and Néron's, the only square benchmark
    layout.name = next((m[1] for line in reversed(prose) if (m := _NAME.fullmatch(line))), None)
    layout.leftovers = sections.beyond_the_size(rows[header], layout) + between
    return layout, begin + used


def _next_header(rows: list[Row], begin: int, like: Row) -> int:
    """The next size, written like the first, with a matrix under it. It opens no section."""
    for index in range(begin, len(rows) - 1):
        size, above = _size(rows[index]), rows[index - 1]
        if not size or len(rows[index].cells) != len(like.cells):
            continue
        if not _is_data(above) and kind_of(" ".join(above.cells), wholly=True):
            continue
        body = _body(rows, index, size)[1]
        fits = body and len(body[0].cells) in (*size, 2 * size[0], 2 * size[1])
        if fits or size == _size(like) or unwrap(body, *size) or unwrap(body, *size[::-1]):
            return index
    return len(rows)


def _refuse_further_row(grid: Grid, header: Row, last: Row, following: list[Row]) -> None:
    """One or two rows like the matrix's belong to it; a longer run is a section."""
    if (
        following
        and all(_is_data(row) and len(row.cells) == len(last.cells) for row in following)
        and len(following) < 3
    ):
        raise grid.error(
            following[0].line,
            f"{' '.join(following[0].cells)!r:.40} is a row more than the size in line "
            f"{header.line} calls for: that is wrong, or one of the rows under it holds no times",
        )


def read_sized(grid: Grid, options: ReadOptions) -> list[Layout]:
    rows, layouts = _words(grid), list[Layout]()
    header = first = next((k for k, row in enumerate(rows) if _is_numeric(row)), len(rows))
    if first == len(rows):
        raise InputError(f"{grid.source}: no line with the numbers of jobs and machines")
    end, comment_lines = 0, [row.line for row in grid.comments]
    while header < len(rows):
        lines = rows[end - 1].line if end else 0, rows[header].line
        above = rows[end:header] + grid.comments[slice(*(bisect(comment_lines, k) for k in lines))]
        prose = [" ".join(row.cells) for row in sorted(above)]
        try:
            layout, end = _read_block(grid, rows, header, prose, options)
        except InputError as error:
            numeric = [row for row in grid.rows if _is_numeric(row)]
            if [len(row.cells) for row in numeric[:3]] == [1, 1, 1] and not layouts:
                raise unknown_layout(grid, numeric) from error  # no one line is to blame
            raise
        following = _next_header(rows, end, rows[first])
        _refuse_further_row(grid, rows[header], rows[end - 1], rows[end:following])
        around = ([] if layouts else rows[:first]) + rows[end:following]
        layout.leftovers += sections.after(
            [r for r in around if not _NAME.fullmatch(" ".join(r.cells))]
        )
        layouts.append(layout)
        header = following
    return layouts
