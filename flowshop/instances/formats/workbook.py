"""The sheets of an xlsx, xls or ods workbook as rows of text."""

import io
import pickle
import re
import subprocess
import sys
import zipfile
from datetime import date, datetime
from typing import Any, NamedTuple

from flowshop.errors import InputError
from flowshop.instances.formats.xlsx_marks import Marks, marks_of
from flowshop.instances.reading.cells import Calculated
from flowshop.instances.reading.grid import (
    MAX_CELLS,
    Row,
    cell_text,
    check_unpacked_size,
    too_many_cells,
)

ZIP_MARK, OLD_EXCEL_MARK = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_DAY_ZERO = datetime(1899, 12, 31)
_MOST_NEW_COLUMNS = 100  # of formulas without a value, which calamine takes for empty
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
        sheets.append((about.name, is_visible, sheet.start, rows, sheet.merged_cell_ranges))
pickle.dump(sheets, sys.stdout.buffer)
"""


def _parse(source: str, content: bytes) -> list[tuple[str, bool, Any, Any, Any]]:
    """Each sheet's name, whether it is visible, its first cell, its rows and its merged cells."""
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


class Sheet(NamedTuple):
    title: str
    is_visible: bool
    rows: list[Row] | None  # None if there are too many cells
    hidden: list[str]  # notes on its hidden rows and columns


def _text(value: Any) -> str:
    if isinstance(value, float):  # spreadsheets work to 15 digits; the rest is noise
        text = f"{value:.15g}"
        return text if text.isdecimal() else Calculated(text)
    if isinstance(value, date) and value.year <= _DAY_ZERO.year + 1:  # 24 hours or more in h:mm
        value = datetime.fromisoformat(value.isoformat()) - _DAY_ZERO
    return cell_text(value)


def _rows(start: Any, values: list[list[Any]], ranges: Any, marks: Marks) -> list[Row]:
    """A merged cell counts in each row of numbers that it covers, and so not in titles."""
    top, left = start or (0, 0)
    for (line, column), text in marks.errors.items():
        row, place = line - 1 - top, column - 1 - left
        if 0 <= row < len(values) and 0 <= place <= len(values[row]) + _MOST_NEW_COLUMNS:
            values[row] += [""] * (place + 1 - len(values[row]))
            values[row][place] = text
    for (first, leftmost), (last, rightmost) in ranges or ():
        covered = values[max(0, first - top) : last + 1 - top] if first >= top else []
        for cells in (own for own in covered if any(isinstance(cell, float) for cell in own)):
            for place in range(leftmost - left, min(rightmost + 1 - left, len(cells))):
                cells[place] = covered[0][leftmost - left] if leftmost >= left else cells[place]
    rows = (Row(line, list(map(_text, cells))) for line, cells in enumerate(values, 1 + top))
    return [row for row in rows if any(row.cells)]


def _hidden_lines(rows: list[Row], marks: Marks, left: int) -> list[str]:
    """A filter hides rows too, and the user may think them gone."""
    filled = {k + left for row in rows for k, cell in enumerate(row.cells, 1) if cell}
    hidden = {
        "rows": {row.line for row in rows} & {*marks.hidden["row"]},
        "columns": filled & {*marks.hidden["col"]},
    }
    return [
        f"hidden {name} are read too: {str(sorted(lines))[1:-1]:.60}"
        for name, lines in hidden.items()
        if lines
    ]


def read_sheets(source: str, content: bytes) -> list[Sheet]:
    sheets = []
    for title, is_visible, start, values, ranges in _parse(source, content):
        marks = marks_of(content, title)
        rows = None if values is None else _rows(start, values, ranges, marks)
        sheets.append(
            Sheet(title, is_visible, rows, _hidden_lines(rows or [], marks, (start or (0, 0))[1]))
        )
    return sheets
