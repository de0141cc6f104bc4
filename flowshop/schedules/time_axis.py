"""The time axis of a chart. With a calendar it shows real dates, closed times included."""

from collections.abc import Iterable
from datetime import datetime, timedelta
from typing import Any

import numpy as np
from matplotlib import dates
from numpy.typing import NDArray

from flowshop.problem.calendar import Calendar, date_text
from flowshop.problem.instance import Instance, description_of

_MOST_SHADED_DAYS = 400


def since_the_origin(calendar: Calendar, moments: Iterable[datetime]) -> NDArray[Any]:
    return np.array([(date - calendar.origin).total_seconds() for date in moments]) / calendar.unit


def on_the_axis(instance: Instance, starts: NDArray[Any], ends: NDArray[Any]) -> tuple[Any, Any]:
    """From ticks of working time."""
    starts, ends = starts / instance.scale, ends / instance.scale
    if not (calendar := description_of(instance).calendar):
        return starts, ends
    first = since_the_origin(calendar, map(calendar.date, starts.flat))
    last = since_the_origin(calendar, map(calendar.date, ends.flat, (ends > starts).flat))
    return first.reshape(starts.shape), last.reshape(ends.shape)


def show_dates(panels: list[Any], calendar: Calendar, end: float) -> None:
    first, last = calendar.origin, calendar.origin + timedelta(seconds=end * calendar.unit)
    locator = dates.AutoDateLocator(minticks=5, maxticks=14)
    formatter = dates.ConciseDateFormatter(locator)
    formatter.formats[2] = formatter.zero_formats[2] = formatter.zero_formats[3] = "%a %d %b"
    ticks = np.array(locator.tick_values(first, max(last, first + timedelta(seconds=5))))
    times = (ticks - dates.date2num(first)) * 86_400 / calendar.unit
    shown = (times >= -1e-3) & (times <= end)
    panels[-1].set_xticks(times[shown], formatter.format_ticks(ticks[shown]))
    panels[-1].set_xlabel(f"from {date_text(calendar.origin)}, {calendar.hours}")
    if (last - first).days > _MOST_SHADED_DAYS:
        return
    for number, pause in enumerate(calendar.working_time.pauses(first, last)):
        for axes in panels:  # over the operations, which stand still, and under the jobs' dates
            style = {"color": "0.88", "alpha": 0.85, "linewidth": 0, "zorder": 1.5}
            label = "closed" if not number and axes is panels[0] else None
            axes.axvspan(*since_the_origin(calendar, pause), label=label, **style)
