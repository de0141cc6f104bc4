"""Cutting a sheet into its tables, which empty rows and columns part."""

from collections.abc import Iterable, Iterator
from itertools import groupby
from typing import NamedTuple

from flowshop.instances.reading.dates import is_date
from flowshop.instances.reading.grid import Row
from flowshop.instances.reading.headings import TOTAL, is_a_title, kind_of, words_of
from flowshop.instances.reading.lines import Line
from flowshop.instances.reading.numbers import is_number
from flowshop.instances.reading.units import with_unit


class Block(NamedTuple):
    sheet: str  # empty for the sheet or file of the times
    titles: list[str]  # of the sheet, and above the table
    headings: list[str]  # all empty if it has none
    body: list[Row]
    lines: set[int]  # with the titles and the headings
    columns: range

    @property
    def place(self) -> str:
        name = [*self.titles, *self.headings][0]
        return (
            f"sheet {self.sheet!r}"
            if self.sheet
            else f"the table {name!r:.40} in line {min(self.lines)}"
        )

    @property
    def words(self) -> set[str]:
        return {word for text in (*self.titles, *self.headings) for word in words_of(text)}

    def as_lines(self) -> list[Line]:
        return [
            Line(heading, [row.cells[k] for row in self.body], "column", k + 1)
            for k, heading in enumerate(self.headings)
        ]


def has_values(row: Row) -> bool:
    return any(is_number(cell) or is_date(cell) for cell in row.cells)


def _filled(row: Row) -> list[str]:
    return [cell for cell in row.cells if cell]


def _one_under_another(rows: list[Row]) -> list[list[Row]]:
    """A table begins after an empty row, with text, once the one before has some rows."""
    parts = [rows[:1]]
    for row in rows[1:]:
        is_apart = row.line > parts[-1][-1].line + 1 and not has_values(row)
        is_like_the_last = has_values(parts[-1][-1]) and any(
            cell[:1].isdigit() for cell in row.cells
        )
        if (
            is_apart
            and not is_like_the_last
            and (
                has_values(parts[-1][-1])
                or sum(len(_filled(own)) > 1 for own in parts[-1][-3:]) > 1
            )
        ):
            parts.append([])
        parts[-1].append(row)
    return parts


def _side_by_side(rows: list[Row]) -> Iterator[range]:
    used = sorted({column for row in rows for column, cell in enumerate(row.cells) if cell})
    for _, run in groupby(enumerate(used), lambda pair: pair[1] - pair[0]):
        columns = [column for _, column in run]
        yield range(columns[0], columns[-1] + 1)


def _is_above_the_headings(row: Row, below: Row) -> bool:
    """A title, or the names of groups of columns."""
    if has_values(below):
        return not has_values(row) and len(_filled(row)) == 1 < len(row.cells)
    return not has_values(row) and (
        len(_filled(row)) == 1 or len(_filled(row)) < len(_filled(below))
    )


def _block(rows: list[Row], columns: range, sheet: str) -> Block:
    first, lines = 0, {row.line for row in rows}
    while first + 1 < len(rows) and _is_above_the_headings(*rows[first : first + 2]):
        first += 1
    titles = [text for row in rows[:first] for text in _filled(row) if is_a_title(text)]
    headings, body = [""] * len(columns), rows[first:]
    if not has_values(body[0]) and len(body) > 1:
        headings, body = body[0].cells, body[1:]
    if len(body) > 1 and not has_values(body[0]) and not body[0].cells[0] and has_values(body[1]):
        headings, body = list(map(with_unit, headings, body[0].cells)), body[1:]
    if len(body) > 1 and kind_of(_filled(body[-1])[0], wholly=True) == TOTAL:
        body = body[:-1]
    return Block(sheet, [*titles, *filter(None, [sheet])], headings, body, lines, columns)


def blocks_of(rows: list[Row], sheet: str = "") -> Iterator[Block]:
    for part in _one_under_another(rows) if rows else ():
        for columns in _side_by_side(part):
            narrowed = (Row(row.line, [row.cell(k) for k in columns]) for row in part)
            for own in _one_under_another([row for row in narrowed if any(row.cells)]):
                yield _block(own, columns, sheet)


def without_blocks(rows: list[Row], blocks: Iterable[Block]) -> list[Row]:
    for block in blocks:
        rows = [
            Row(line, ["" if k in block.columns else cell for k, cell in enumerate(cells)])
            if line in block.lines
            else Row(line, cells)
            for line, cells in rows
        ]
    return [row for row in rows if any(row.cells)]
