"""Bringing due dates, release dates and set-ups to the unit and the origin of the times."""

from datetime import datetime
from fractions import Fraction
from typing import Any

from flowshop.errors import InputError
from flowshop.instances.reading.dates import from_day_numbers, is_date, read_dates
from flowshop.instances.reading.grid import Grid, Leftover
from flowshop.instances.reading.headings import DUE, RELEASES
from flowshop.instances.reading.numbers import NumberStyle
from flowshop.instances.reading.options import ReadOptions
from flowshop.instances.reading.units import Unit, converted, in_one_form, unit_in
from flowshop.problem.calendar import (
    ROUND_THE_CLOCK,
    UNITS,
    Calendar,
    WorkingTime,
    date_text,
    unit_name,
)


def _as_dates(cells: list[str], title: str) -> list[str]:
    return cells if unit_in(title) or not cells else from_day_numbers(cells)


class Timeline:
    def __init__(
        self,
        grid: Grid,
        options: ReadOptions,
        unit: Unit,
        columns: dict[str, Leftover],
        working_time: WorkingTime | None,
    ) -> None:
        """`unit` is that of the times, and `columns` are the DUE dates and the RELEASES."""
        self._grid, self._options, self._working_time = grid, options, working_time
        self._cells = {kind: _as_dates(own.cells, own.title) for kind, own in columns.items()}
        self.unit = unit.seconds or UNITS.get(options.time_unit or "", 0)
        self._are_durations = unit.is_of_durations
        if options.time_unit and self.unit != UNITS[options.time_unit]:
            raise InputError(
                f"{grid.source} gives its times in {unit_name(self.unit)}: see 'time_unit'"
            )
        self.calendar: Calendar | None = None
        self.beginning: Any = 0  # before which no job starts
        self.notes: list[str] = []
        self._dates: dict[str, datetime] = {}

    def begin(self) -> Calendar:
        """Time 0 is the origin, or else the earliest due date that has passed by then."""
        if self.calendar:
            return self.calendar
        given, cells = self._options.origin, self._cells
        dated = {kind: list(filter(is_date, texts)) for kind, texts in cells.items()}
        texts = [text for column in (*dated.values(), [given] if given else []) for text in column]
        dates = self._dates = read_dates(map(str, texts), self._options.date_order)
        if not (given or dated.get(RELEASES)):
            raise InputError("no release date says when the plan begins: set the option 'origin'")
        if not self.unit:
            raise InputError(
                "beside dates, the times need a unit: write it into their headings, as in 'Cut "
                "(min)', or set the option 'time_unit'"
            )
        origin = dates[given] if given else min(dates[text] for text in dated[RELEASES])
        zero = min([origin, *(dates[text] for text in dated.get(DUE, ()))])
        of_the_jobs = [
            tuple(map(dates.__getitem__, dated[kind]))
            if kind in cells and dated[kind] == cells[kind]
            else ()
            for kind in (DUE, RELEASES)
        ]
        self.calendar = Calendar(
            zero, self.unit, self._working_time or ROUND_THE_CLOCK, *of_the_jobs
        )
        self.beginning = self._since_zero(origin)
        self.notes.append(f"{unit_name(self.unit)} from {date_text(zero)}, {self.calendar.hours}")
        if zero < origin:
            self.notes.append(f"no job starts before {date_text(origin)}")
        if dated.get(DUE) and not any(":" in text or text[-1] in "mM" for text in dated[DUE]):
            self._grid.warn("the due dates have no time of day, so each means the start of its day")
        return self.calendar

    def _since_zero(self, date: datetime) -> Fraction:
        calendar = self.begin()
        span = calendar.working_time.between(calendar.origin, date)
        return Fraction(round(1000 * span.total_seconds()), 1000 * self.unit)

    def durations(self, cells: list[str], title: str, what: str) -> list[Any]:
        """In the unit of the times. Without a unit of their own, they are taken to have that."""
        cells = in_one_form(cells, unit_in(title))
        style = NumberStyle(self._grid, cells, self._options.decimal)
        values = {cell: style.parse(cell, 0, what) for cell in dict.fromkeys(cells)}
        unit = style.seconds or unit_in(title) or self.unit
        is_bare = not (style.seconds or unit_in(title))
        if (style.seconds and not self.unit) or (is_bare and self._are_durations):
            raise InputError(f"the {what}s and the times mix units")
        if self.unit and unit != self.unit:
            self.notes.append(f"{what}s turned from {unit_name(unit)} into {unit_name(self.unit)}")
            values = {cell: converted(value, unit, self.unit) for cell, value in values.items()}
        return [values[cell] for cell in cells]

    def points(self, cells: list[str], title: str, kind: str) -> list[Any]:
        """Due dates or release dates."""
        if (dates := _as_dates(cells, title)) is not cells:
            self.notes.append(f"the {kind} are a spreadsheet's numbers of days")
            cells = dates
        if not any(map(is_date, cells)):
            values = self.durations(cells, title, kind.removesuffix("s"))
            return (
                [Fraction(value) + self.beginning for value in values] if self.beginning else values
            )
        self.begin()
        read_dates([cell for cell in cells if not is_date(cell)], "auto")  # which names the fault
        least = self.beginning if kind == RELEASES else 0
        return [max(least, self._since_zero(self._dates[cell])) for cell in cells]
