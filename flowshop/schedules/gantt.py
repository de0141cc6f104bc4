"""The Gantt chart of one schedule."""

from colorsys import hsv_to_rgb
from itertools import cycle, takewhile
from typing import Any

import numpy as np
from matplotlib.collections import PolyCollection
from matplotlib.colors import to_hex
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from numpy.typing import NDArray

from flowshop.figure_style import house_style, literal, new_figure
from flowshop.problem.instance import Instance, description_of
from flowshop.problem.objectives import MAKESPAN
from flowshop.problem.problem import problem_of
from flowshop.problem.schedule import machine_names, timetable
from flowshop.problem.timetable import Spans
from flowshop.schedules.job_rows import draw_job_rows, height_for
from flowshop.schedules.time_axis import on_the_axis, show_dates
from flowshop.text import plain_number
from flowshop.theory.paths import Path, critical_paths

_PALE = np.array(
    [
        *("#a6cee3", "#fdd9a0", "#b2df8a", "#cab2d6", "#f6f0a0", "#8dd3c7", "#fbb4c4", "#d9d9d9"),
        *("#80a9e0", "#e5b97c", "#7fc98f", "#e6a8e6"),
    ]
)
_WIDTH_INCHES, _HALF_BAR = 12.0, 0.36
_LETTER_INCHES, _NAME_INCHES, _TOP = 0.06, 0.12, -0.8
_UPRIGHT_INCHES, _MOST_LABELS = 0.085, 2500
_OUTLINED_JOBS, _NAMED_MACHINES = 75, 60


def _bars(
    starts: NDArray[Any], ends: NDArray[Any], rows: NDArray[Any], half: float = _HALF_BAR
) -> NDArray[Any]:
    top, bottom = rows - half, rows + half
    corners = [(starts, top), (ends, top), (ends, bottom), (starts, bottom)]
    return np.array(corners).reshape(4, 2, -1).transpose(2, 0, 1)


def _mark_critical_path(axes: Any, path: Path, starts: NDArray[Any], ends: NDArray[Any]) -> None:
    rows, positions = np.array(path.cells).T
    corners = np.column_stack([starts[positions, rows], ends[positions, rows]]).ravel()
    style = {"color": "0.1", "linewidth": 2, "solid_capstyle": "butt"}
    axes.plot(corners, np.repeat(rows + _HALF_BAR, 2), label="critical path", **style)


def _mark_spans(axes: Any, spans: Spans, rows: NDArray[Any]) -> None:
    """As thin, dark bars, so that they cannot be taken for work."""
    for shade, (name, (starts, ends)) in zip(cycle(("0.45", "#8c2d04")), spans.items()):
        bars = _bars(starts, ends, rows, _HALF_BAR / 2)[(ends > starts).ravel()]
        style: dict[str, Any] = {
            "facecolors": shade,
            "linewidth": 0,
            "rasterized": starts.size > 20_000,
        }
        axes.add_collection(PolyCollection(list(bars), label=name, **style))


def _colours(instance: Instance, order: NDArray[Any]) -> tuple[NDArray[Any], dict[str, Any]]:
    """For each position, and for each family if there are any."""
    if families := description_of(instance).families:
        names, places = np.unique(families, return_inverse=True)
        palette = _PALE if len(names) <= len(_PALE) else _pale(len(names))
        return palette[places[order]], dict(zip(names.tolist(), palette, strict=False))
    # Thin bars would blur into grey, so neighbours share a colour.
    return _PALE[np.arange(len(order)) // -(-len(order) // 150) % len(_PALE)], {}


def _pale(count: int) -> NDArray[Any]:
    hues = np.arange(count) * 0.382 % 1  # each far from the last
    return np.array([to_hex(hsv_to_rgb(hue, 0.3 + k % 2 / 5, 0.95)) for k, hue in enumerate(hues)])


def _without_common_start(labels: list[str]) -> list[str]:
    """SO-1017 becomes 017 among SO-1001 to SO-1200."""
    columns = zip(*(label[:-1] for label in labels), strict=False)
    shared = len(list(takewhile(lambda letters: len(set(letters)) == 1, columns)))
    return [label[shared:] for label in labels]


def _name_jobs(
    axes: Any, labels: list[str], starts: NDArray[Any], ends: NDArray[Any], rows: NDArray[Any]
) -> None:
    """Inside each bar that has room, across or upright; and above the chart if all fit there."""
    (width, height), middles = axes.figure.get_size_inches(), (starts + ends) / 2
    inches, short = 0.88 * width / (ends.max() or 1), _without_common_start(labels)
    upright = 2 * _HALF_BAR * axes.get_position().height * height / (rows.max() + 1.4)
    rooms = (ends - starts) * inches
    for position, column in np.argwhere(rooms > _UPRIGHT_INCHES)[:_MOST_LABELS]:
        room, whole, part = rooms[position, column], labels[position], short[position]
        ways = (whole, 0, room), (whole, 90, upright), (part, 0, room), (part, 90, upright)
        for text, rotation, _ in [way for way in ways if _LETTER_INCHES * len(way[0]) < way[2]][:1]:
            style = {"ha": "center", "va": "center", "fontsize": 6.5, "rotation": rotation}
            axes.text(middles[position, column], rows[position, column], literal(text, 24), **style)
    if len(labels) > _OUTLINED_JOBS or rows[:, 0].any():
        return
    # Names that would collide are pushed apart, and a thread ties each to its bar.
    offsets = np.arange(len(labels)) * _NAME_INCHES / inches
    places = np.maximum.accumulate(middles[:, 0] - offsets).clip(max=ends.max() - offsets[-1])
    axes.plot([places + offsets, middles[:, 0]], [_TOP, -_HALF_BAR], color="0.6", linewidth=0.4)
    above = axes.secondary_xaxis("top")
    above.set_xticks(places + offsets, [literal(label, 24) for label in labels])
    above.tick_params(labelsize=7, labelrotation=90, length=0)
    above.spines["top"].set_visible(False)


@house_style()
def gantt_chart(instance: Instance, order: Any, objective: str = MAKESPAN) -> Figure:
    """Every operation of `order`, with what the shop adds to them, and any due dates."""
    table, problem = timetable(instance, order), problem_of(instance, objective)
    starts, ends = on_the_axis(instance, table.starts, table.ends)
    spans = {name: on_the_axis(instance, *span) for name, span in table.spans.items()}
    labels = machine_names(instance)
    labels = problem.shop.resource_labels(labels) if instance.factories > 1 else labels
    value = plain_number(problem.to_units(problem.value(problem.shop.solution_of(order))))
    order, rows, jobs, machines = table.jobs, table.resources, instance.jobs, len(labels)
    height = min(14.0, 0.6 + machines * (0.6 if machines <= 10 else 0.3))
    below = height_for(instance)
    figure = new_figure(_WIDTH_INCHES * min(2, max(1, jobs / 40)), 1.4 + height + below)
    heights = [height, below][: 1 + bool(below)]
    panels = figure.subplots(len(heights), sharex=True, height_ratios=heights, squeeze=False)
    axes, lowest = panels[0, 0], panels[-1, 0]
    outlined = jobs <= 4 * _OUTLINED_JOBS
    colours, families = _colours(instance, order)
    faces = colours.repeat(rows.shape[1])
    bars = PolyCollection(list(_bars(starts, ends, rows)), facecolors=faces, edgecolors="0.35")
    bars.set(linewidth=0.4 if outlined else 0, rasterized=starts.size > 20_000)
    axes.add_collection(bars)
    if problem.has_one_critical_path:
        _mark_critical_path(axes, next(critical_paths(instance, order)), starts, ends)
    _mark_spans(axes, spans, rows)
    if below:
        draw_job_rows(lowest, instance, order, (starts[:, 0], ends[:, -1]), colours)
    _name_jobs(axes, [instance.job_labels[job] for job in order], starts, ends, rows)
    for factory in range(1, instance.factories):
        axes.axhline(factory * machines / instance.factories - 0.5, color="0.3", linewidth=0.8)
    named = range(0, machines, -(-machines // _NAMED_MACHINES))
    axes.set_yticks(named, [literal(labels[row], 24) for row in named])
    axes.set(xlim=(0, 1.005 * ends.max() or 1), ylim=(machines - 0.4, _TOP))
    lowest.set_xlabel("time")
    if calendar := description_of(instance).calendar:
        show_dates(list(panels.flat), calendar, ends.max())
    axes.tick_params(labelbottom=True)
    title = f"{problem.shop.size}, {problem.objective.title} {value}"
    axes.set_title(f"{literal(instance.name)}: {title}", loc="left")
    keys = [key for panel in panels.flat for key in panel.get_legend_handles_labels()[0]]
    keys += [
        Patch(color=colour, label=f" {literal(name, 20)}") for name, colour in families.items()
    ][:40]
    if keys:
        figure.legend(handles=keys, loc="outside lower right", ncols=10)
    return figure
