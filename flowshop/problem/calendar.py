"""An instance's times as dates. Working time is continuous: there are no nights or weekends."""

from datetime import datetime, timedelta
from typing import NamedTuple

from flowshop.errors import InputError

UNITS = {"seconds": 1, "minutes": 60, "hours": 3600, "days": 86_400}


def unit_name(seconds: int) -> str:
    return next(name for name, length in UNITS.items() if length == seconds)


class Calendar(NamedTuple):
    origin: datetime  # time 0
    unit: int  # in seconds

    def date(self, time: float) -> datetime:
        try:
            return self.origin + timedelta(seconds=round(time * self.unit, 3))
        except OverflowError as error:
            raise InputError(f"{time:g} {unit_name(self.unit)} end after the year 9999") from error


def date_text(date: datetime) -> str:
    finest = "milliseconds" if date.microsecond else "seconds" if date.second else "minutes"
    return date.isoformat(" ", finest)
