"""Calendar dates as workbooks and CSV files spell them."""

import re
from collections.abc import Iterable
from datetime import datetime, timedelta

from flowshop.errors import InputError
from flowshop.instances.reading.numbers import roughly

DATE_ORDERS = ("auto", "dmy", "mdy", "ymd")
_DAY_ZERO, _FIRST_DAY, _LAST_DAY, _MOST_DAYS = datetime(1899, 12, 30), 40_000, 60_000, 1000
_CLOCK = r"\d{1,2}(?::\d\d(?::\d\d(?:\.\d+)?)?|(?= ?[AP]M))(?: ?[AP]M)?"
_TIME = rf"(?:[ T,]+{_CLOCK}(?: ?(?:Z|UTC|[-+]\d\d:?\d\d))?)?"
_MONTH = r"(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\.?"
_NUMERIC = re.compile(rf"(\d{{1,4}})([-/.]) ?(\d\d?)\2 ?(\d{{4}}|\d\d?){_TIME}", re.IGNORECASE)
_NAMED = re.compile(
    rf"(?:[a-z]+,? )?(?:\d\d?[-. ]+{_MONTH}|{_MONTH} \d\d?),?[- ](?:\d\d){{1,2}}{_TIME}",
    re.IGNORECASE,
)


ANY_DATE = re.compile(rf"\b(?:{_NUMERIC.pattern}|{_NAMED.pattern})", re.IGNORECASE)


def is_date(text: str) -> bool:
    return bool(ANY_DATE.fullmatch(text))


def _read(text: str, order: str) -> datetime | None:
    from dateutil import parser

    try:
        if not (match := _NUMERIC.fullmatch(text)):
            return parser.parse(text, dayfirst=True) if is_date(text) else None
        parts = dict(zip("ymd" if len(match[1]) == 4 else order, match.group(1, 3, 4), strict=True))
        year, month, day = (int(parts[letter]) for letter in "ymd")
        date = datetime(year + 2000 * (year < 100), month, day)
        return parser.parse(f"{date:%Y-%m-%d} {text[match.end(4) :].strip(' T,')}")
    except (ValueError, OverflowError):
        return None


def read_dates(texts: Iterable[str], order: str) -> dict[str, datetime]:
    """All in one order of day, month and year. With points between them, the day comes first."""
    texts = list(dict.fromkeys(texts))
    has_points = all(match[2] == "." for text in texts if (match := _NUMERIC.fullmatch(text)))
    orders = [order] if order != "auto" else ["dmy"] if has_points else DATE_ORDERS[1:]
    readings = [{text: _read(text, order) for text in texts} for order in orders]
    first, *others = sorted(readings, key=lambda reading: list(reading.values()).count(None))
    for text, date in first.items():
        if date is None:
            other_order = " in the order of the others; see the option 'date_order'"
            advice = other_order if is_date(text) else ""
            raise InputError(f"{text!r:.40} is no date{advice}" if text else "a date is missing")
        for other in (
            reading[text] for reading in others if all(reading.values()) and reading[text] != date
        ):
            raise InputError(
                f"{text!r} may be {date:%d %B %Y} or {other:%d %B %Y}: set the option 'date_order' "
                "to dmy, mdy or ymd"
            )
    dates = {text: date for text, date in first.items() if date}
    zones = {date.utcoffset() for date in dates.values()}
    if len(offsets := sorted(zone for zone in zones if zone is not None)) > 1 and offsets[
        -1
    ] - offsets[0] > timedelta(hours=1):
        raise InputError("the dates are of several time zones: give them all in the plant's time")
    return {text: date.replace(tzinfo=None) for text, date in dates.items()}


def from_day_numbers(cells: list[str]) -> list[str]:
    """A spreadsheet's numbers of days become dates, if all are of a few years of our time."""
    days = list(map(roughly, cells))
    if not all(_FIRST_DAY < day < _LAST_DAY for day in days) or max(days) - min(days) > _MOST_DAYS:
        return cells
    dates = (_DAY_ZERO + timedelta(minutes=round(day * 1440)) for day in days)
    return [str(date).removesuffix(" 00:00:00") for date in dates]
