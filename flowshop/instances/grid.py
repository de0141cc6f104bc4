"""Rows of text cells: what every file becomes before its layout is worked out."""

import re
import warnings
from dataclasses import dataclass, field
from typing import NamedTuple

from flowshop.errors import InputError, InputWarning

MAX_CELLS = 5_000_000

SPACES = " "
PLAIN_NUMBER = re.compile(r"[-+]?\d[\d.,'\xa0\u202f]*([eE][-+]?\d+)?")
INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\x1a"))


class Row(NamedTuple):
    line: int
    cells: list[str]

    def cell(self, column: int) -> str:
        return self.cells[column] if 0 <= column < len(self.cells) else ""


@dataclass
class Grid:
    source: str
    rows: list[Row]  # without empty rows and comments
    separator: str | None = None  # None where the cells were never text
    comments: list[Row] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def error(self, line: int, message: str) -> InputError:
        return InputError(f"{self.source}, line {line}: {message}")

    def warn(self, message: str) -> None:
        warnings.warn(f"{self.source}: {message}", InputWarning, 2)


def cell_text(value: object) -> str:
    return "" if value is None else str(value).translate(INVISIBLE).strip()


def too_many_cells(source: str) -> InputError:
    return InputError(f"{source} has more than the limit of {MAX_CELLS:,} cells")
