"""An instance's times as dates.

Searches count working time, which stands still while the plant is closed. Dates are wall-clock
times without a zone, so a change to summer time shifts nothing.
"""

from collections.abc import Iterable, Iterator
from datetime import datetime, timedelta
from itertools import pairwise
from typing import NamedTuple, TypeVar

from flowshop.errors import InputError

UNITS = {"seconds": 1, "minutes": 60, "hours": 3600, "days": 86_400}
DAY, WEEK = timedelta(days=1), timedelta(weeks=1)
_NONE, _A_MONDAY = timedelta(0), datetime(2001, 1, 1)

Point = TypeVar("Point", datetime, timedelta)


def unit_name(seconds: int) -> str:
    return next(name for name, length in UNITS.items() if length == seconds)


def merged(spans: Iterable[tuple[Point, Point]]) -> tuple[tuple[Point, Point], ...]:
    """In order, and those that touch as one."""
    found = list[tuple[Point, Point]]()
    for begin, end in sorted(span for span in spans if span[0] < span[1]):
        if found and begin <= found[-1][1]:
            found[-1] = found[-1][0], max(end, found[-1][1])
        else:
            found.append((begin, end))
    return tuple(found)


class WorkingTime(NamedTuple):
    """When the plant works. The spans of each field are `merged`."""

    week: tuple[tuple[timedelta, timedelta], ...] = ((_NONE, WEEK),)  # from Monday 0:00
    closed: tuple[tuple[datetime, datetime], ...] = ()

    @property
    def each_week(self) -> timedelta:
        return sum((end - begin for begin, end in self.week), _NONE)

    def _by_the_week(self, date: datetime) -> timedelta:
        """The working time up to this date, if no day were closed."""
        weeks, rest = divmod(date - _A_MONDAY, WEEK)
        parts = (min(rest, end) - begin for begin, end in self.week if begin < rest)
        return sum(parts, weeks * self.each_week)

    def between(self, begin: datetime, end: datetime) -> timedelta:
        lost = ((max(begin, first), min(end, last)) for first, last in self.closed)
        spans = [(begin, end), *((last, first) for first, last in lost if first < last)]
        return sum((self._by_the_week(b) - self._by_the_week(a) for a, b in spans), _NONE)

    def after(self, begin: datetime, work: timedelta, is_end: bool) -> datetime:
        """Where closed time follows, an end is the closing, and a start is the next opening."""
        total = self._by_the_week(begin) + work
        for first, last in self.closed:
            closing = self._by_the_week(max(begin, first))
            if last > begin and (total > closing or (total == closing and not is_end)):
                total += self._by_the_week(last) - closing
        weeks, rest = divmod(total, self.each_week)
        if is_end and not rest:
            weeks, rest = weeks - 1, self.each_week
        for opening, until in self.week:
            if rest < until - opening or (is_end and rest == until - opening):
                break
            rest -= until - opening
        return _A_MONDAY + weeks * WEEK + opening + rest

    def pauses(self, begin: datetime, end: datetime) -> Iterator[tuple[datetime, datetime]]:
        """The closed times that meet this span."""
        shifts = [*self.week, (self.week[0][0] + WEEK, WEEK)]
        weeks = range((begin - _A_MONDAY) // WEEK - 1, (end - _A_MONDAY) // WEEK + 1)
        mondays = [_A_MONDAY + week * WEEK for week in weeks]
        weekly = [(monday + a[1], monday + b[0]) for monday in mondays for a, b in pairwise(shifts)]
        for first, last in merged([*weekly, *self.closed]):
            if first < end and last > begin:
                yield max(first, begin), min(last, end)


ROUND_THE_CLOCK = WorkingTime()


class Calendar(NamedTuple):
    origin: datetime  # time 0
    unit: int  # in seconds
    working_time: WorkingTime = ROUND_THE_CLOCK
    # Of each job, as its file gave them. Working time alone does not tell a date in closed time.
    due_dates: tuple[datetime, ...] = ()
    release_dates: tuple[datetime, ...] = ()

    @property
    def hours(self) -> str:
        if self.working_time == ROUND_THE_CLOCK:
            return "working round the clock"
        hours = self.working_time.each_week / timedelta(hours=1)
        return f"working {hours:g} hours a week" + " but for closed days" * bool(
            self.working_time.closed
        )

    def date(self, time: float, is_end: bool = False) -> datetime:
        try:
            work = timedelta(seconds=round(time * self.unit, 3))
            return self.working_time.after(self.origin, work, is_end and bool(work))
        except OverflowError as error:
            raise InputError(f"{time:g} {unit_name(self.unit)} end after the year 9999") from error


def date_text(date: datetime) -> str:
    finest = "milliseconds" if date.microsecond else "seconds" if date.second else "minutes"
    return date.isoformat(" ", finest)
