"""Numbers as people write them: decimal points or commas, grouped thousands, and h:mm."""

import math
import re
from collections.abc import Iterable
from decimal import Decimal, InvalidOperation
from fractions import Fraction

from flowshop.instances.reading.cells import UNCALCULATED, Calculated, Measured
from flowshop.instances.reading.grid import Grid
from flowshop.problem.units import EXACT_LIMIT, time_fault

_NUMBER = re.compile(
    r"[-+\u2212]?(\d{1,3}([.,'\u2019\s]\d{3})+|\d+|(?=[.,]\d))([.,]\d*)?([eE][-+]?\d{1,3})?"
)
_DURATION = re.compile(r"(\d{1,9}):([0-5]\d)(?::([0-5]\d(?:[.,]\d{1,9})?))?")
_SECONDS_A_DAY = 86_400
_COULD_BE_THOUSANDS = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")


def _seconds_in(duration: re.Match[str]) -> Fraction:
    seconds = Fraction((duration[3] or "0").replace(",", "."))
    return 3600 * int(duration[1]) + 60 * int(duration[2]) + seconds


def is_number(text: str) -> bool:
    return text.isdecimal() or bool(_NUMBER.fullmatch(text) or _DURATION.fullmatch(text))


def small_integer(text: str) -> int | None:
    """The value of a cell that could be a size or an index."""
    match = re.fullmatch(r"(\d{1,12})([.,]0+)?", text)
    return int(match[1]) if match else None


def _decimal_mark(grid: Grid, cells: Iterable[str]) -> str:
    doubtful = None
    for cell in cells:
        if isinstance(cell, Calculated) or not is_number(cell):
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


def _as_sixtieths(number: Decimal) -> Fraction | None:
    """What a spreadsheet has rounded to 15 digits when it turned minutes into hours or days."""
    nearest = Fraction(round(number * _SECONDS_A_DAY), _SECONDS_A_DAY)
    return nearest if abs(nearest - Fraction(number)) < nearest / 10**14 else None


class NumberStyle:
    """One decimal mark and one unit for a whole table, so that all cells follow the same rules."""

    def __init__(self, grid: Grid, cells: Iterable[str], decimal: str) -> None:
        self._grid, special = grid, [cell for cell in cells if not cell.isdecimal()]
        self._mark = {"point": ".", "comma": ","}.get(decimal) or _decimal_mark(grid, special)
        groups = r"['\u2019\s" + ("," if self._mark == "." else ".") + "]"
        self._grouping = re.compile(rf"(?<=\d){groups}(?=\d{{3}}(?!\d))")
        durations = [match for cell in special if (match := _DURATION.fullmatch(cell))]
        self._duration = durations[0][0] if durations else None
        self.seconds = 0  # in the unit of its durations, if it has any
        if durations:
            self.seconds = 1 if any(_seconds_in(match) % 60 for match in durations) else 60
        if len(typed := [cell.unit for cell in special if isinstance(cell, Measured)]) == len(
            durations
        ):
            self.seconds = min(typed, default=0)
        self.has_clock_times = len(typed) < len(durations)

    def _parse_duration(self, text: str, line: int, what: str) -> int | Fraction:
        if match := _DURATION.fullmatch(text):
            value = _seconds_in(match) / self.seconds
            return value if value % 1 else int(value)
        if text != "0":
            mixture = f"{text[:40]!r} and the duration {self._duration!r} mix units"
            raise self._grid.error(line, f"the {what} {mixture}")
        return 0

    def parse(self, text: str, line: int, what: str = "time") -> int | Decimal | Fraction:
        if text == UNCALCULATED:
            advice = "open the workbook in a spreadsheet program, and save it"
            raise self._grid.error(line, f"a {what} is a formula without a value: {advice}")
        if self._duration and is_number(text):
            return self._parse_duration(text, line, what)
        if text.isdecimal() and len(text) < 17 and int(text) < EXACT_LIMIT:
            return int(text)
        if not text:
            raise self._grid.error(line, f"a {what} is missing")
        fault: str | None = (
            "is an error of the spreadsheet" if text[0] == "#" else "is not a number"
        )
        if is_number(text):
            point = "." if isinstance(text, Calculated) else self._mark
            whole, mark, fraction = text.replace("\u2212", "-").partition(point)
            whole = self._grouping.sub("", whole)
            try:
                time = Decimal(whole + ("." if mark else "") + fraction)
                fault = None if "." not in whole else "does not use the decimal mark of the others"
            except InvalidOperation:
                fault = "does not use the decimal mark of the others"
            if not fault and not (fault := time_fault(time)):
                return time
            if "held exactly" in fault and (fraction_of_a_day := _as_sixtieths(time)):
                return fraction_of_a_day
        raise self._grid.error(line, f"the {what} {text[:40]!r} {fault}")


def roughly(text: str) -> float:
    """A cell's value for weighing evidence, or NaN. It never becomes a time."""
    if text.isdecimal():
        return float(text)
    if match := _DURATION.fullmatch(text):
        return float(_seconds_in(match) / 60)
    if not _NUMBER.fullmatch(text):
        return math.nan
    text = re.sub(r"['\u2019\s]|[.,](?=.*[.,])", "", text)
    return float(text.replace(",", ".").replace("\u2212", "-"))
