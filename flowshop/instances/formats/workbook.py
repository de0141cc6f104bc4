"""The sheet of an xlsx, xls or ods workbook as a grid."""

import io
import pickle
import re
import subprocess
import sys
import zipfile
from contextlib import suppress
from typing import Any

from flowshop.errors import InputError
from flowshop.instances.formats.xlsx_marks import Marks, marks_of
from flowshop.instances.reading import evidence
from flowshop.instances.reading.changeovers import find_changeovers
from flowshop.instances.reading.grid import (
    MAX_CELLS,
    Grid,
    Leftover,
    Row,
    cell_text,
    check_unpacked_size,
    too_many_cells,
)
from flowshop.instances.reading.headings import kind_of
from flowshop.instances.reading.numbers import is_number

ZIP_MARK, OLD_EXCEL_MARK = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
# In a process of its own with little memory: calamine fills the whole rectangle that a sheet's
# cells span, which a stray cell can make enormous.
_PARSER = f"""
import contextlib, io, pickle, resource, sys, python_calamine as calamine
with contextlib.suppress(ValueError):
    resource.setrlimit(resource.RLIMIT_AS, (2**31, 2**31))
book, sheets = calamine.CalamineWorkbook.from_filelike(io.BytesIO(sys.stdin.buffer.read())), []
for about in book.sheets_metadata:
    if about.typ == calamine.SheetTypeEnum.WorkSheet:
        sheet = book.get_sheet_by_name(about.name)
        rows = sheet.to_python() if sheet.height * sheet.width <= {MAX_CELLS} else None
        is_visible = about.visible == calamine.SheetVisibleEnum.Visible
        sheets.append((about.name, is_visible, sheet.start, rows))
pickle.dump(sheets, sys.stdout.buffer)
"""


def _parse(source: str, content: bytes) -> list[tuple[str, bool, Any, Any]]:
    """Each sheet's name, whether it is visible, its first cell, and its rows unless too many."""
    try:
        if content.startswith(ZIP_MARK):
            with zipfile.ZipFile(io.BytesIO(content)) as archive:
                check_unpacked_size(source, sum(entry.file_size for entry in archive.infolist()))
    except (zipfile.BadZipFile, NotImplementedError, UnicodeError) as error:
        raise InputError(f"{source} is not a readable workbook: {error}") from error
    parser = subprocess.run(
        [sys.executable, "-P", "-c", _PARSER], input=content, capture_output=True
    )
    said = parser.stderr.decode(errors="replace").strip()
    if parser.returncode and re.search("memory allocation|MemoryError|Cell limit", said):
        raise too_many_cells(source)
    if parser.returncode:
        cause = said.rpartition("\n")[2].partition(": ")[2] or said
        raise InputError(f"{source} is not a readable workbook: {cause:.200}")
    return pickle.loads(parser.stdout)


def _text(value: object) -> str:
    # Spreadsheets work to 15 digits; the rest is the noise of binary fractions.
    return f"{value:.15g}" if isinstance(value, float) else cell_text(value)


def _rows(source: str, start: Any, values: list[list[Any]] | None, marks: Marks) -> list[Row]:
    if values is None:
        raise too_many_cells(source)
    top, left = start or (0, 0)
    for (line, column), text in marks.errors.items():
        with suppress(IndexError):
            values[line - 1 - top][column - 1 - left] = text
    rows = (Row(line, list(map(_text, cells))) for line, cells in enumerate(values, 1 + top))
    return [row for row in rows if any(row.cells)]


def _note_hidden(grid: Grid, marks: Marks, left: int) -> None:
    """A filter hides rows too, and the user may think them gone."""
    filled = {k + left for row in grid.rows for k, cell in enumerate(row.cells, 1) if cell}
    for name, hidden in (
        ("rows", {row.line for row in grid.rows} & {*marks.hidden["row"]}),
        ("columns", filled & {*marks.hidden["col"]}),
    ):
        if hidden:
            grid.notes.append(f"hidden {name} are read too: {str(sorted(hidden))[1:-1]:.60}")
            grid.warn(grid.notes[-1])


def _as_leftover(title: str, rows: list[Row]) -> Leftover:
    numbers = (list(filter(is_number, row.cells)) for row in rows)
    return Leftover(f"sheet {title!r}", title, [row for row in numbers if row])


def read_workbook(source: str, content: bytes, wanted: str | int | None) -> Grid:
    """Without a choice, the visible sheet with the most numbers that may be times."""
    sheets = _parse(source, content)
    if wanted is None:
        chosen = [sheet for sheet in sheets if sheet[1]] or sheets
    else:
        chosen = [sheet for sheet in sheets if sheet[0] == str(wanted)]
        chosen = chosen or [sheet for k, sheet in enumerate(sheets, 1) if str(k) == str(wanted)]
    if not chosen:
        raise InputError(f"{source} has no sheet {wanted or 1!r}, only {[s[0] for s in sheets]}")
    shown = {sheet[0]: sheet for sheet in sheets if sheet[1] and sheet[3] is not None}
    shown |= {sheet[0]: sheet for sheet in chosen}
    marks = {title: marks_of(content, title) for title in shown}
    everything = {title: _rows(source, *shown[title][2:], marks[title]) for title in shown}
    rows = {title: everything[title] for title, *_ in chosen}
    numbers = [_as_leftover(*sheet) for sheet in rows.items()] if len(rows) > 1 else []
    times = [
        block
        for block in numbers
        if block.rows and not (kind_of(block.title) or evidence.is_routing(block.rows))
        if not find_changeovers(rows[block.title], block.title)
    ]
    title = (
        max(times or numbers, key=lambda block: len(block.cells)).title if numbers else chosen[0][0]
    )
    others = [block for block in numbers if block.rows and block.title != title]
    grid = Grid(f"{source}, sheet {title!r}", everything.pop(title), notes=[f"sheet {title!r}"])
    grid.leftovers, grid.sheets = others, everything
    _note_hidden(grid, marks[title], (shown[title][2] or (0, 0))[1])
    return grid
