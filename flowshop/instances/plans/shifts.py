"""A plant's working time, from its tables of shifts and of closed days."""

import re
from collections.abc import Iterator
from datetime import datetime, time, timedelta

from flowshop.errors import InputError
from flowshop.instances.plans.blocks import Block
from flowshop.instances.reading.dates import from_day_numbers, is_date, read_dates
from flowshop.instances.reading.grid import Row
from flowshop.instances.reading.headings import words_of
from flowshop.instances.reading.numbers import is_number, roughly
from flowshop.problem.calendar import DAY, ROUND_THE_CLOCK, WEEK, WorkingTime, merged

Span = tuple[timedelta, timedelta]

_NAMES = (
    "monday tuesday wednesday thursday friday saturday sunday",
    "montag dienstag mittwoch donnerstag freitag samstag sonntag",
)
_DAYS = {
    name[:length]: day
    for names in _NAMES
    for day, name in enumerate(names.split())
    for length in (2, 3, 4, 5, None)
}
_GROUPS = {
    "daily": range(7),
    "everyday": range(7),
    "weekdays": range(5),
    "weekend": range(5, 7),
    "weekends": range(5, 7),
}
_TO = r"\s*(?:[-–—]|\bto\b|\bbis\b|\.\.)\s*"
_CLOCK = r"(\d\d?)(?:[:.](\d\d)(?::(\d\d))?)?\s*([ap]m)?"
_YES, _NO = (
    {"1", "x", "y", "yes", "true", "ja", "✓"},
    {"", "0", "-", "n", "no", "false", "nein", "closed", "off"},
)
_BREAKS = {"break", "breaks", "pause", "lunch"}
_ENDS = {
    "start",
    "begin",
    "beginn",
    "from",
    "von",
    "open",
    "opens",
    "end",
    "ende",
    "to",
    "until",
    "bis",
    "close",
    "closes",
}


def days_in(text: str) -> list[int]:
    """From Monday as 0, in such as 'Mon-Fri' or 'Sat, Sun'. Empty if the text is something else."""
    days = list[int]()
    for part in re.split(
        r"\s*(?:[,;/&+]|\band\b)\s*", text.casefold().replace("every day", "daily")
    ):
        ends = [_DAYS.get(name.rstrip(".")) for name in re.split(_TO, part)]
        first, last = ends[0], ends[-1]
        if part in _GROUPS:
            days += _GROUPS[part]
        elif first is None or last is None or len(ends) > 2:
            return []
        else:
            days += [(first + k) % 7 for k in range((last - first) % 7 + 1)]
    return days


def _clocks_in(text: str) -> list[timedelta] | None:
    """One time of day, or the ends of ranges. None if the text is something else."""
    clocks = []
    for part in re.split(rf"{_TO}|\s*(?:[,;/&+]|\band\b)\s*", text.casefold()):
        if not (match := re.fullmatch(_CLOCK, part)):
            return None
        hours, minutes, seconds = (int(number or 0) for number in match.groups()[:3])
        hours = hours % 12 + 12 * (match[4] == "pm") if match[4] else hours
        clocks.append(timedelta(hours=hours, minutes=minutes, seconds=seconds))
        if minutes > 59 or clocks[-1] > 2 * DAY:
            return None
    return clocks


def is_clock(text: str) -> bool:
    return bool(re.search(r":|\d\s*[-–]\s*\d|[ap]m", text, re.IGNORECASE) and _clocks_in(text))


def _spans(clocks: list[timedelta], not_before: timedelta = timedelta(0)) -> list[Span]:
    """One that ends before it begins runs over midnight."""
    if len(clocks) % 2:
        raise InputError("a time of day lacks its start or its end")
    begins = [begin + DAY * (begin < not_before) for begin in clocks[::2]]
    return [
        (begin, begin + ((end - begin) % DAY or DAY))
        for begin, end in zip(begins, clocks[1::2], strict=True)
    ]


def _less(spans: list[Span], breaks: list[Span]) -> list[Span]:
    for first, last in breaks:
        spans = [
            part
            for a, b in spans
            for part in ((a, min(b, first)), (max(a, last), b))
            if part[0] < part[1]
        ]
    return spans


def _within_a_week(spans: list[Span]) -> list[Span]:
    """What runs over Sunday's midnight comes at the beginning."""
    parts = (
        part for a, b in spans for part in ((a, min(b, WEEK)), (max(a, WEEK) - WEEK, b - WEEK))
    )
    return list(merged(parts))


def _clocks_under(heading: str, cell: str) -> list[timedelta]:
    """A bare number counts only as a start or an end: in hours, or as a share of a day."""
    is_an_end = bool(_ENDS & {*words_of(heading)})
    if is_an_end and is_number(cell) and not is_clock(cell):
        if not (roughly(cell) < 1 or (roughly(cell) <= 24 and cell.isdecimal())):
            raise InputError(f"{cell!r} under {heading!r} is no time of day: write it as 06:30")
        return [timedelta(minutes=round(roughly(cell) * (1440 if roughly(cell) < 1 else 60)))]
    if is_an_end and not is_clock(cell) and cell.casefold() not in _NO:
        raise InputError(f"{cell!r} under {heading!r} is no time of day: write it as 06:30")
    clocks = (is_clock(cell) and _clocks_in(cell)) or []
    return clocks if is_an_end or len(clocks) > 1 else []


def _shift(block: Block, row: Row, unread: set[str]) -> Iterator[Span]:
    """Its spans in the week. `unread` gets the headings of numbers that it does not explain."""
    days, work, breaks, of_a_day = (
        list[int](),
        list[timedelta](),
        list[timedelta](),
        list[tuple[int, Span]](),
    )
    has_flags = False
    for heading, cell in zip(block.headings, row.cells, strict=True):
        clocks, is_a_break = _clocks_under(heading, cell), bool(_BREAKS & {*words_of(heading)})
        if named := days_in(heading):
            has_flags = True
            if not clocks and cell.casefold() not in _YES | _NO:
                raise InputError(f"{cell!r} under {heading!r} is neither hours, nor yes or no")
            of_a_day += [(day, span) for day in named for span in _spans(clocks)]
            days += named if cell.casefold() in _YES else []
        elif clocks:
            (breaks if is_a_break and not _is_a_break(block, row) else work).extend(clocks)
        elif days_in(cell):
            days += days_in(cell)
        elif cell and {"day", "days", "weekday", "tag", "tage"} & {*words_of(heading)}:
            raise InputError(f"{cell!r} under {heading!r} names no days: write them as Mon-Fri")
        elif any(map(str.isdigit, cell)) and heading is not block.headings[0]:
            unread.add(heading)
    if work and not (days or has_flags):
        if not _is_a_break(block, row):
            raise InputError("the shift has no days: write them as Mon-Fri")
        days = list(range(7))
    for day, (begin, end) in [*of_a_day, *((day, span) for day in days for span in _spans(work))]:
        for first, last in _less([(begin, end)], _spans(breaks, begin)):
            yield first + day * DAY, last + day * DAY


def _is_a_break(block: Block, row: Row) -> bool:
    titles = {word for title in block.titles for word in words_of(title)}
    return bool(_BREAKS & {*words_of(" ".join(row.cells))} or (titles and titles <= _BREAKS))


def _week(blocks: list[Block], unread: set[str]) -> tuple[Span, ...]:
    work, breaks = list[Span](), list[Span]()
    for block in blocks:
        for row in block.body:
            try:
                (breaks if _is_a_break(block, row) else work).extend(_shift(block, row, unread))
            except InputError as error:
                raise InputError(f"{block.place}, line {row.line}: {error}") from error
    if not (week := merged(_less(_within_a_week(work), _within_a_week(breaks)))):
        raise InputError(f"{blocks[0].place} leaves no working time")
    return week


def _closed(block: Block, date_order: str) -> Iterator[tuple[datetime, datetime]]:
    """A row has one day, or the first and the last. With times of day, those count."""
    for row in block.body:
        cells = [part for cell in row.cells for part in re.split(r" (?:[-–]|to) ", cell) if part]
        texts = [text for cell in cells for text in from_day_numbers([cell]) if is_date(text)]
        try:
            if len(texts) not in (1, 2):
                raise InputError(f"{' '.join(cells)!r:.40} is not one date, or a first and a last")
            everything = [text for own in block.body for text in own.cells if is_date(text)]
            dates = read_dates([*everything, *texts], date_order)
            first, last = dates[texts[0]], dates[texts[-1]]
            if last < first:
                raise InputError("the last day comes before the first")
        except InputError as error:
            raise InputError(f"{block.place}, line {row.line}: {error}") from error
        is_whole_day = last.time() == time() or len(texts) == 1
        yield first, datetime.combine(last, time()) + DAY if is_whole_day else last


def working_time_of(
    shifts: list[Block], holidays: list[Block], date_order: str
) -> tuple[WorkingTime, set[str]]:
    """With the headings of the shifts' numbers that were not understood."""
    unread = set[str]()
    week = _week(shifts, unread) if shifts else ROUND_THE_CLOCK.week
    return WorkingTime(
        week, merged(span for block in holidays for span in _closed(block, date_order))
    ), unread
