"""Numbers as people write them: decimal points or commas, and grouped thousands."""

import re
from collections.abc import Iterable
from decimal import Decimal, InvalidOperation

from flowshop.instances.grid import Grid
from flowshop.problem.units import EXACT_LIMIT, time_fault

_NUMBER = re.compile(
    r"[-+\u2212]?(\d{1,3}([.,'\u2019\s]\d{3})+|\d+|(?=[.,]\d))([.,]\d*)?([eE][-+]?\d{1,3})?"
)
_COULD_BE_THOUSANDS = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")


def is_number(text: str) -> bool:
    return text.isdecimal() or bool(_NUMBER.fullmatch(text))


def small_integer(text: str) -> int | None:
    """The value of a cell that could be a size or an index."""
    match = re.fullmatch(r"(\d{1,12})([.,]0+)?", text)
    return int(match[1]) if match else None


def _decimal_mark(grid: Grid, cells: Iterable[str]) -> str:
    doubtful = None
    for cell in cells:
        if cell.isdecimal() or not is_number(cell):
            continue
        marks = [character for character in cell if character in ".,"]
        if _COULD_BE_THOUSANDS.fullmatch(cell):
            doubtful = cell
        elif marks:
            repeated = marks.count(marks[-1]) > 1
            return {".": ",", ",": "."}[marks[-1]] if repeated else marks[-1]
    if doubtful is None:
        return "."
    mark = "," if "," in doubtful and grid.separator != "," else "."
    if "," in doubtful or grid.separator == ";":
        meaning = "a decimal number" if mark in doubtful else "a whole number"
        grid.warn(f"{doubtful!r} is read as {meaning}; the option 'decimal' settles it")
    return mark


class NumberStyle:
    """One decimal mark for a whole table, so that no two cells are read by different rules."""

    def __init__(self, grid: Grid, cells: Iterable[str], decimal: str) -> None:
        self._grid = grid
        self._mark = {"point": ".", "comma": ","}.get(decimal) or _decimal_mark(grid, cells)
        groups = r"['\u2019\s" + ("," if self._mark == "." else ".") + "]"
        self._grouping = re.compile(rf"(?<=\d){groups}(?=\d{{3}}(?!\d))")

    def parse(self, text: str, line: int, what: str = "time") -> int | Decimal:
        if text.isdecimal() and len(text) < 17 and int(text) < EXACT_LIMIT:
            return int(text)
        if not text:
            raise self._grid.error(line, f"a {what} is missing")
        fault: str | None = "is not a number"
        if is_number(text):
            whole, mark, fraction = text.replace("\u2212", "-").partition(self._mark)
            whole = self._grouping.sub("", whole)
            try:
                time = Decimal(whole + ("." if mark else "") + fraction)
                fault = None if "." not in whole else "does not use the decimal mark of the others"
            except InvalidOperation:
                fault = "does not use the decimal mark of the others"
            if not fault and not (fault := time_fault(time)):
                return time
        raise self._grid.error(line, f"the {what} {text[:40]!r} {fault}")
