"""Writing rows as an xlsx workbook, in which text stays text."""

import io
from datetime import datetime
from typing import Any


def workbook(sheets: dict[str, list[list[Any]]], heading_row: int = 0) -> bytes:
    """Any rows above the headings are help."""
    import xlsxwriter

    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        cells = (cell for rows in sheets.values() for row in rows for cell in row)
        has_seconds = any(isinstance(cell, datetime) and cell.second for cell in cells)
        dated = book.add_format(
            {"num_format": f"yyyy-mm-dd {'hh:mm:ss' if has_seconds else 'hh:mm'}"}
        )
        above = [book.add_format({"italic": True})] * heading_row + [
            book.add_format({"bold": True})
        ]
        for title, rows in sheets.items():
            sheet = book.add_worksheet(title)
            for line, row in enumerate(rows):
                for column, cell in enumerate(row):
                    if isinstance(cell, str):  # which `write` might take for a formula or a link
                        sheet.write_string(line, column, cell, *above[line : line + 1])
                    else:
                        sheet.write(
                            line, column, cell, dated if isinstance(cell, datetime) else None
                        )
            sheet.freeze_panes(heading_row + 1, 0)
            sheet.set_column(0, len(rows[heading_row]) - 1, 18)
    return content.getvalue()
