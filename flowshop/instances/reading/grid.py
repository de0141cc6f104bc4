"""Rows of text cells: what every file becomes before its layout is worked out."""

import datetime
import re
import warnings
from dataclasses import dataclass, field
from typing import NamedTuple

from flowshop.errors import InputError, InputWarning

MAX_FILE_BYTES, MAX_UNPACKED_BYTES, MAX_CELLS = 32 * 2**20, 256 * 2**20, 5_000_000

ADVICE = "the option 'roles' settles it, and `flowshop template` shows a layout that needs no guess"
IS_TEXT = " is text, and"  # in a note on what was left out: it cannot change the result
SPACES = " "
PLAIN_NUMBER = re.compile(r"[-+]?\d[\d.,:'\xa0\u202f]*([eE][-+]?\d+)?")
INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\x1a"))


class Row(NamedTuple):
    line: int
    cells: list[str]

    def cell(self, column: int) -> str:
        return self.cells[column] if 0 <= column < len(self.cells) else ""


class Leftover(NamedTuple):
    """Numbers that are neither sizes, times nor labels."""

    place: str
    title: str  # what the file calls them
    rows: list[list[str]]
    kind: str | None = None  # what they are, if the title does not tell
    in_table: bool = False  # a row or column beside the times, which users expect to be passed over

    @property
    def cells(self) -> list[str]:
        return [cell for row in self.rows for cell in row]

    @property
    def is_a_column(self) -> bool:
        return self.place.startswith("column")


@dataclass
class Grid:
    source: str
    rows: list[Row]  # without empty rows and comments
    separator: str | None = None  # None where the cells were never text
    comments: list[Row] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    leftovers: list[Leftover] = field(default_factory=list)  # outside its rows
    sheets: dict[str, list[Row]] = field(default_factory=dict)  # the others of a workbook
    hidden_sheets: dict[str, list[Row]] = field(default_factory=dict)
    doubts: dict[str, str] = field(default_factory=dict)  # why the line at a place holds no times

    def error(self, line: int, message: str) -> InputError:
        """Line 0 is none."""
        return InputError(f"{self.source}{f', line {line}' if line else ''}: {message}")

    def warn(self, message: str) -> None:
        warnings.warn(f"{self.source}: {message}", InputWarning, 2)


def cell_text(value: object) -> str:
    """Durations become h:mm:ss."""
    if isinstance(value, datetime.time):
        value = datetime.datetime.combine(datetime.date.min, value) - datetime.datetime.min
    if isinstance(value, datetime.timedelta):
        minutes, seconds = divmod(round(value.total_seconds(), 3), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:06.3f}".removesuffix(".000")
    return "" if value is None else str(value).translate(INVISIBLE).strip()


def too_many_cells(source: str) -> InputError:
    return InputError(f"{source} has more than the limit of {MAX_CELLS:,} cells")


def check_unpacked_size(source: str, size: int) -> None:
    if size > MAX_UNPACKED_BYTES:
        limit = MAX_UNPACKED_BYTES // 2**20
        raise InputError(f"{source} unpacks to more than the limit of {limit} MB")
