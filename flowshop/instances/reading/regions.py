"""Finding the table in a sheet that may also hold titles, notes and other tables."""

import re
from collections import Counter
from itertools import groupby, zip_longest
from typing import NamedTuple

from flowshop.errors import InputError
from flowshop.instances.reading import vocabulary
from flowshop.instances.reading.grid import (
    IS_TEXT,
    MAX_CELLS,
    SPACES,
    Grid,
    Leftover,
    Row,
    too_many_cells,
)
from flowshop.instances.reading.headings import TOTAL, kind_of
from flowshop.instances.reading.leftovers import leftovers_in
from flowshop.instances.reading.numbers import is_number
from flowshop.instances.reading.units import unit_in, unit_named, with_unit


class Region(NamedTuple):
    """All rows have the same number of cells."""

    header: Row | None
    body: list[Row]
    leftovers: tuple[Leftover, ...] = ()


def _filled(row: Row) -> int:
    return sum(map(bool, row.cells))


def _numbers(row: Row) -> int:
    return sum(map(is_number, row.cells))


def _narrowed(rows: list[Row], columns: list[int]) -> list[Row]:
    narrowed = (Row(row.line, [row.cell(column) for column in columns]) for row in rows)
    return [row for row in narrowed if any(row.cells)]


def _blocks(grid: Grid) -> list[list[int]]:
    """Empty columns divide tables; the one with the most numbers comes first."""
    rows = [row for row in grid.rows if _filled(row) > 1] or grid.rows
    used = sorted({column for row in rows for column, cell in enumerate(row.cells) if cell})
    if len(used) * len(grid.rows) > MAX_CELLS:
        raise too_many_cells(grid.source)
    blocks: list[list[int]] = []
    for _, run in groupby(enumerate(used), lambda pair: pair[1] - pair[0]):
        columns = [column for _, column in run]
        if blocks and _continues(_narrowed(rows, blocks[-1]), _narrowed(rows, columns)):
            grid.warn(f"the table is read across the empty column {columns[0]}; see 'columns'")
            blocks[-1] += columns
        else:
            blocks.append(columns)
    if len(blocks) > 1:
        blocks.sort(key=lambda columns: -sum(map(_numbers, _narrowed(rows, columns))))
    elsewhere = {k for row in grid.rows for k, cell in enumerate(row.cells) if cell} - set(used)
    return [*blocks, sorted(elsewhere)]


def _continues(left: list[Row], right: list[Row]) -> bool:
    """The block on the right fills the same lines with nothing but numbers, under a heading."""
    body = [row for row in right if _numbers(row)]
    if len(body) < 2 or any(_numbers(row) < _filled(row) for row in body):
        return False
    below_first = [row.line for row in left if row.line >= body[0].line]
    headings = [row.cells[0] for row in right if row.line < body[0].line]
    own_labels = bool(headings) and vocabulary.is_identifier(headings[-1])
    return below_first == [row.line for row in body] and not own_labels


def _align_right(row: Row, width: int, separator: str | None) -> Row:
    """A header may lack its corner cell."""
    cells = row.cells[: max(k for k, cell in enumerate(row.cells) if cell) + 1]
    lacks_corner = cells[0] and not (vocabulary.is_identifier(cells[0]) or is_number(cells[0]))
    if len(cells) < width and lacks_corner and (separator == SPACES or len(cells) == width - 1):
        cells = [""] * (width - len(cells)) + cells
    return Row(row.line, cells + [""] * (len(row.cells) - len(cells)))


def _gives_units(row: Row) -> bool:
    """Two letters may as well be the names of two machines."""
    cells = [cell for cell in row.cells[1:] if cell]
    return all(map(unit_named, cells)) and any(len(cell) > 1 or cell == "h" for cell in cells)


def _heads_times(heading: str) -> bool:
    return bool(
        vocabulary.is_machine(heading)
        or (unit_in(heading) and not unit_named(heading))
        or heading.casefold() in ("time", "duration")
    )


def _find_top(grid: Grid, rows: list[Row], first: int) -> tuple[Row | None, int]:
    """The header, and the index of the first row of the body, looking up from a full row."""
    sample = rows[first].cells
    numeric = [column for column, cell in enumerate(sample) if is_number(cell)]
    width = max(column for column, cell in enumerate(sample) if cell) + 1
    labels_come_last = 0 in numeric and width - 1 not in numeric
    header, top = None, first
    for index in range(first - 1, -1, -1):
        row = rows[index]
        may_lack_corner = not labels_come_last and (
            grid.separator == SPACES or vocabulary.is_machine(row.cells[0])
        )
        aligned = _align_right(row, width, grid.separator) if may_lack_corner else row
        names = [aligned.cell(column) for column in numeric if aligned.cell(column)]
        words = [name for name in names if not is_number(name)]
        is_caption = row.cells[0].endswith((":", "=")) or (_filled(row) == 1 and width > 1)
        if not header and _gives_units(row):
            header = row
        elif not header and _numbers(row) and len(words) <= len(names) / 2 and not is_caption:
            top = index  # a faulty row of times: it must be reported, not skipped
        elif is_caption or 2 * len(words) <= len(numeric) or _filled(aligned) > len(sample):
            break
        elif not header:
            header = aligned
        elif _gives_units(header):
            named = zip_longest(aligned.cells, header.cells, fillvalue="")
            header = Row(aligned.line, [with_unit(name, unit) for name, unit in named])
        elif len({header.cell(column) for column in numeric[1:]}) == 1 < len(numeric) - 1:
            header = aligned  # the row below it gives the unit
        elif _heads_times(words[-1]) and not any(map(_heads_times, header.cells)):
            header, top = aligned, index + 1  # the row below it is a faulty one of times
    return header, top


def _trim_bottom(grid: Grid, header: Row | None, rows: list[Row], typical: int) -> list[Row]:
    body: list[Row] = []
    for index, row in enumerate(rows):
        if header and row.cells == header.cells:
            continue
        label = next(cell for cell in row.cells if cell)
        if body and 2 * _numbers(row) <= typical and kind_of(label) == TOTAL:
            continue  # such as the makespan under a table
        if (
            body
            and not is_number(label)
            and vocabulary.stem(label) != vocabulary.stem(body[-1].cells[0])
        ):
            apart = row.line > body[-1].line + 1
            is_prose = _filled(row) == 1 or label.endswith(":") or grid.separator == SPACES
            ends = not _numbers(row) and (apart or is_prose)
            if ends or (is_prose and 2 * _numbers(row) < typical):
                more = any(_numbers(later) >= typical for later in rows[index + 1 :])
                if apart or not more:
                    grid.notes.append(f"line {row.line} ({label!r:.30}) and all below left out")
                    if more or not (apart or _numbers(row)):
                        grid.warn(grid.notes[-1])  # these may be jobs
                    break
        body.append(row)
    return body


def _join_numbered_names(row: Row) -> Row:
    """Between spaces, 'Machine 1 Machine 2' is two headings and not four cells."""
    if len(row.cells) > 3 and row.cells[-2] == row.cells[-4] and row.cells[-2].isalpha():
        return Row(row.line, re.findall(r"[^\W\d]+ \d+(?!\S)|\S+", " ".join(row.cells)))
    return row


def find_region(grid: Grid) -> Region:
    if grid.separator == SPACES:
        grid.rows = list(map(_join_numbered_names, grid.rows))
    main, *beside = _blocks(grid)
    rows = _narrowed(grid.rows, main)
    counts = [_numbers(row) for row in rows]
    if not any(counts):
        raise InputError(f"{grid.source}: found no processing times")
    frequency = Counter(counts)
    typical = max(frequency, key=lambda count: count * frequency[count])
    first = next(index for index, count in enumerate(counts) if count >= typical)
    header, top = _find_top(grid, rows, first)
    above = [row for row in rows[:top] if not header or row.line < header.line]
    if above:
        grid.notes.append(f"what stands up to line {above[-1].line}{IS_TEXT} left out")
    body = _trim_bottom(grid, header, rows[top:], typical)
    if not body:
        raise InputError(f"{grid.source}: found no processing times")
    used = [k for k in range(len(body[0].cells)) if any(row.cells[k] for row in body)]
    used = sorted({*used, *(k for k in range(len(body[0].cells)) if header and header.cells[k])})
    taken = {row.line for row in body}
    if header:
        taken |= {header.line, *(row.line for row in rows if row.cells == header.cells)}
    leftovers = leftovers_in(row for row in rows if row.line not in taken)
    leftovers = [
        leftover._replace(in_table=len(leftover.rows) == 1 < len(leftover.cells))
        for leftover in leftovers
    ]
    for columns in beside:
        found = leftovers_in(others := _narrowed(grid.rows, columns))
        if others and not found:
            grid.notes.append(f"line {others[0].line} beside the table{IS_TEXT} left out")
        leftovers += [
            leftover._replace(place=f"{leftover.place} beside the table") for leftover in found
        ]
    header = _narrowed([header], used)[0] if header else None
    return Region(header, _narrowed(body, used), tuple(leftovers))
