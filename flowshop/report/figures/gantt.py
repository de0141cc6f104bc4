"""The Gantt chart of one schedule."""

from typing import Any

import numpy as np
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from numpy.typing import ArrayLike, NDArray

from flowshop.problem.checks import permutation
from flowshop.problem.instance import Instance, shop_of
from flowshop.problem.objectives import MAKESPAN
from flowshop.problem.problem import problem_of
from flowshop.problem.schedule import timetable
from flowshop.problem.shops.base import Spans
from flowshop.report.figures.style import house_style, literal, new_figure
from flowshop.text import plain_number
from flowshop.theory.paths import Path, critical_paths

_PALE = np.array(["#a6cee3", "#b2df8a", "#fdd9a0", "#cab2d6", "#d9d9d9", "#8dd3c7", "#f6f0a0"])
_CRITICAL = "#c4160e"
_WIDTH_INCHES, _HALF_BAR = 12.0, 0.36
_LETTER_INCHES, _NAME_INCHES, _TOP = 0.068, 0.12, -0.8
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
    style = {"color": _CRITICAL, "linewidth": 2, "solid_capstyle": "butt"}
    axes.plot(corners, np.repeat(rows + _HALF_BAR, 2), label="critical path", **style)


def _mark_due_dates(axes: Any, due: NDArray[Any], ends: NDArray[Any], row: int) -> None:
    """A line from each job's end down to its due date: it leans back if the job is late."""
    for jobs, colour, name in ((ends <= due, "0.55", "on time"), (ends > due, _CRITICAL, "late")):
        times, rows = np.array([ends[jobs], due[jobs]]), [row - 1 + _HALF_BAR, row + 0.2]
        axes.plot(times, rows, color=colour, linewidth=0.6)
        style = {"color": colour, "marker": "^", "linestyle": "", "markersize": 4}
        axes.plot(due[jobs], [row + 0.3] * jobs.sum(), label=f"due, {name}: {jobs.sum()}", **style)


def _mark_spans(axes: Any, spans: Spans, scale: int, rows: NDArray[Any]) -> None:
    """As thin, dark bars, so that they cannot be taken for work."""
    for name, (starts, ends) in spans.items():
        bars = _bars(starts / scale, ends / scale, rows, _HALF_BAR / 2)[(ends > starts).ravel()]
        style: dict[str, Any] = {
            "facecolors": "0.3",
            "linewidth": 0,
            "rasterized": starts.size > 20_000,
        }
        axes.add_collection(PolyCollection(list(bars), label=name, **style))


def _mark_releases(axes: Any, releases: NDArray[Any], starts: NDArray[Any]) -> None:
    """Filled where the job starts as soon as it is released, and so may have held the shop up."""
    for jobs, fill, name in (
        (releases < starts, "none", "release"),
        (releases == starts, "0.2", "release and start"),
    ):
        style = {
            "markerfacecolor": fill,
            "color": "0.2",
            "marker": "v",
            "linestyle": "",
            "markersize": 5,
        }
        axes.plot(
            releases[jobs], [-_HALF_BAR - 0.1] * jobs.sum(), label=name, clip_on=False, **style
        )


def _name_jobs(
    axes: Any, labels: list[str], starts: NDArray[Any], ends: NDArray[Any], machines: int
) -> None:
    """Inside the bars that are wide enough, and above the chart if there is room for every job."""
    if len(labels) > _OUTLINED_JOBS:
        return
    inches, middles = 0.9 * _WIDTH_INCHES / (ends[-1, -1] or 1), (starts + ends) / 2
    for (position, column), middle in np.ndenumerate(middles):
        room = (ends - starts)[position, column] * inches
        if room > _LETTER_INCHES * len(label := literal(labels[position], 24)):
            axes.text(middle, column % machines, label, ha="center", va="center", fontsize=7.5)
    # Names that would collide are pushed apart, and a thread ties each to its bar.
    offsets = np.arange(len(labels)) * _NAME_INCHES / inches
    places = np.maximum.accumulate(middles[:, 0] - offsets).clip(max=ends[-1, -1] - offsets[-1])
    axes.plot([places + offsets, middles[:, 0]], [_TOP, -_HALF_BAR], color="0.6", linewidth=0.4)
    above = axes.secondary_xaxis("top")
    above.set_xticks(places + offsets, [literal(label, 24) for label in labels])
    above.tick_params(labelsize=7, labelrotation=90, length=0)
    above.spines["top"].set_visible(False)


@house_style()
def gantt_chart(instance: Instance, order: ArrayLike, objective: str = MAKESPAN) -> Figure:
    """Every operation of `order`, with what the shop adds to them, and any due dates."""
    starts, ends = (ticks / instance.scale for ticks in timetable(instance, order))
    problem, order = problem_of(instance, objective), permutation(order, instance.jobs)
    jobs, machines = instance.jobs, instance.machines
    height = min(14.0, 2.0 + machines * (0.45 if machines <= 10 else 0.28))
    figure = new_figure(_WIDTH_INCHES, height)
    axes = figure.subplots()
    positions, rows = np.meshgrid(
        np.arange(jobs), np.arange(starts.shape[1]) % machines, indexing="ij"
    )
    outlined = jobs <= _OUTLINED_JOBS
    # Thin bars would blur into grey, so neighbours share a colour.
    colours = _PALE[positions.ravel() // -(-jobs // 150) % len(_PALE)]
    bars = PolyCollection(list(_bars(starts, ends, rows)), facecolors=colours, edgecolors="0.35")
    bars.set(linewidth=0.4 if outlined else 0, rasterized=starts.size > 20_000)
    axes.add_collection(bars)
    if problem.has_one_critical_path:
        _mark_critical_path(axes, next(critical_paths(instance, order)), starts, ends)
    _mark_spans(axes, shop_of(instance).further_spans(order), instance.scale, rows)
    if instance.release_dates is not None:
        _mark_releases(axes, instance.release_dates[order], starts[:, 0])
    if instance.due_dates is not None:
        _mark_due_dates(axes, instance.due_dates[order], ends[:, -1], machines)
    _name_jobs(axes, [instance.job_labels[job] for job in order], starts, ends, machines)
    named = range(0, machines, -(-machines // _NAMED_MACHINES))
    axes.set_yticks(named, [literal(instance.machine_labels[row], 24) for row in named])
    last_row = machines + (instance.due_dates is not None)
    axes.set(xlim=(0, 1.005 * ends[-1, -1] or 1), ylim=(last_row - 0.4, _TOP), xlabel="time")
    value = plain_number(problem.to_units(problem.value(order)))
    title = f"{problem.shop.size}, {problem.objective.title} {value}"
    axes.set_title(f"{literal(instance.name)}: {title}", loc="left")
    if axes.get_legend_handles_labels()[0]:
        figure.legend(loc="outside lower right", ncols=6)
    return figure
