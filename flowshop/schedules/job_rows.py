"""The lower panel of a Gantt chart: a row for each job, with its release, due date and lateness."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from flowshop.figure_style import literal
from flowshop.problem.instance import Instance, description_of
from flowshop.problem.schedule import job_dates
from flowshop.schedules.time_axis import since_the_origin

LATE = "#c4160e"
_ROW_INCHES, _MOST_INCHES = 0.135, 23.0


def height_for(instance: Instance) -> float:
    """In inches; 0 if there is nothing to show."""
    has_dates = instance.due_dates is not None or instance.release_dates is not None
    return min(_MOST_INCHES, 0.3 + _ROW_INCHES * instance.jobs) if has_dates else 0


def _named_rows(lateness: NDArray[Any], apart: float) -> list[int]:
    """As many as fit. The latest jobs come first, and where room is short only late ones."""
    named: list[int] = []
    for row in np.argsort(-lateness, kind="stable")[:2000].tolist():
        if (apart <= 1 or lateness[row] > 0) and all(abs(row - other) >= apart for other in named):
            named.append(row)
    return sorted(named)


def draw_job_rows(
    axes: Any, instance: Instance, order: NDArray[Any], span: tuple[Any, Any], colours: Any
) -> None:
    """`span` has when each job of the order enters the shop, and when it leaves."""
    (starts, ends), rows = span, np.arange(len(order))
    row_inches = (height_for(instance) - 0.3) / len(rows)
    width, size = 0.62 * 72 * row_inches, min(5.0, max(2.0, 50 * row_inches))
    axes.hlines(rows, starts, ends, colors=colours, linewidth=width)
    marks = {"linestyle": "", "markersize": size, "clip_on": False}
    calendar = description_of(instance).calendar
    dates = {
        name: (since_the_origin(calendar, each) if calendar else np.array(each))[order]
        for name, each in job_dates(instance).items()
    }
    if "release_date" in dates:
        axes.plot(dates["release_date"].clip(0), rows, ">", color="0.45", label="release", **marks)
    lateness = np.zeros(len(rows))
    if (due := dates.get("due_date")) is not None:
        lateness, shown = ends - due, due <= ends.max()
        late = lateness > 0
        style = {"colors": LATE, "linewidth": max(0.8, width / 3), "label": f"late: {late.sum()}"}
        axes.hlines(rows[late], due[late], ends[late], **style)
        axes.plot(due[shown], rows[shown], "D", color="black", label="due date", **marks)
    named = _named_rows(lateness, 0.8 * _ROW_INCHES / row_inches)
    axes.set_yticks(named, [literal(instance.job_labels[order[row]], 24) for row in named])
    axes.tick_params(axis="y", labelsize=7, length=2)
    for row, label in zip(named, axes.get_yticklabels(), strict=True):
        label.set(**{"color": LATE, "fontweight": "bold"} if lateness[row] > 0 else {})
    axes.set_ylim(len(rows) - 0.3, -0.7)
    axes.grid(color="0.93")
