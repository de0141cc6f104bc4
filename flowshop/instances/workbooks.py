"""The sheet of an xlsx workbook as a grid."""

import io
import warnings
import zipfile
from typing import Any

from flowshop.errors import InputError
from flowshop.instances.grid import (
    MAX_CELLS,
    PLAIN_NUMBER,
    Grid,
    Row,
    cell_text,
    too_many_cells,
)

MAX_UNPACKED_BYTES = 256 * 2**20


def _sheet_rows(source: str, sheet: Any) -> list[Row]:
    sheet.reset_dimensions()  # the stated size can be wrong, or enormous
    rows, cells = [], 0
    for line, values in enumerate(sheet.iter_rows(values_only=True), 1):
        cells += max(1, len(values))
        if cells > MAX_CELLS:
            raise too_many_cells(source)
        # Spreadsheets work to 15 digits; the rest is the noise of binary fractions.
        texts = [f"{v:.15g}" if isinstance(v, float) else cell_text(v) for v in values]
        if any(texts):
            rows.append(Row(line, texts))
    return rows


def _count_numbers(rows: list[Row]) -> int:
    return sum(bool(PLAIN_NUMBER.fullmatch(cell)) for row in rows for cell in row.cells)


def read_workbook(source: str, content: bytes, wanted: str | int | None) -> Grid:
    import openpyxl

    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            if sum(entry.file_size for entry in archive.infolist()) > MAX_UNPACKED_BYTES:
                limit = MAX_UNPACKED_BYTES // 2**20
                raise InputError(f"{source} unpacks to more than the limit of {limit} MB")
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions
            book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
            sheets = {
                sheet.title: _sheet_rows(source, sheet)
                for sheet in _candidate_sheets(source, book.worksheets, wanted)
            }
    except InputError:
        raise
    except Exception as error:  # a damaged workbook can raise nearly anything
        raise InputError(f"{source} is not a readable xlsx workbook: {error}") from error
    counts = {title: _count_numbers(rows) for title, rows in sheets.items()}
    title = max(counts, key=counts.__getitem__)
    grid = Grid(f"{source}, sheet {title!r}", sheets[title], notes=[f"sheet {title!r}"])
    if others := [name for name, count in counts.items() if count > 1 and name != title]:
        grid.warn(f"has the most numbers, so {others} are left out; the option 'sheet' chooses")
    return grid


def _candidate_sheets(source: str, sheets: list[Any], wanted: str | int | None) -> list[Any]:
    if wanted is None and sheets:
        return [sheet for sheet in sheets if sheet.sheet_state == "visible"] or sheets
    chosen = [sheet for sheet in sheets if sheet.title == str(wanted)]
    chosen += [sheet for number, sheet in enumerate(sheets, 1) if str(number) == str(wanted)]
    if not chosen:
        raise InputError(f"{source} has no sheet {wanted!r}, only {[s.title for s in sheets]}")
    return chosen[:1]
