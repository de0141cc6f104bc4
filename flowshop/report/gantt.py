"""The Gantt chart of one schedule."""

from typing import Any

import numpy as np
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from numpy.typing import ArrayLike, NDArray

from flowshop.problem.instance import Instance
from flowshop.problem.schedule import timetable
from flowshop.report.style import house_style, literal
from flowshop.text import plain_number
from flowshop.theory.paths import critical_paths

_PALE = np.array(["#a6cee3", "#b2df8a", "#fdd9a0", "#cab2d6", "#d9d9d9", "#8dd3c7", "#f6f0a0"])
_CRITICAL = "#c4160e"
_WIDTH_INCHES, _HALF_BAR = 12.0, 0.36
_LETTER_INCHES = 0.068
_OUTLINED_JOBS, _NAMED_JOBS, _NAMED_MACHINES = 60, 40, 60


def _bars(starts: NDArray[Any], ends: NDArray[Any], rows: NDArray[Any]) -> NDArray[Any]:
    top, bottom = rows - _HALF_BAR, rows + _HALF_BAR
    corners = [(starts, top), (ends, top), (ends, bottom), (starts, bottom)]
    return np.array(corners).reshape(4, 2, -1).transpose(2, 0, 1)


def _name_jobs(axes: Any, labels: list[str], starts: NDArray[Any], ends: NDArray[Any]) -> None:
    """Inside the bars that are wide enough, and above the first machine for as many as fit."""
    inches = 0.9 * _WIDTH_INCHES / (ends[-1, -1] or 1)
    middles = (starts + ends) / 2
    if len(labels) <= _OUTLINED_JOBS:
        for (position, machine), middle in np.ndenumerate(middles):
            room = (ends - starts)[position, machine] * inches
            if room > _LETTER_INCHES * len(label := literal(labels[position], 24)):
                axes.text(middle, machine, label, ha="center", va="center", fontsize=7.5)
    named = [0]
    spacing = 0.12 if len(labels) <= _NAMED_JOBS else 0.2
    for position in range(1, len(labels)):
        if (middles[position, 0] - middles[named[-1], 0]) * inches >= spacing:
            named.append(position)
    above = axes.secondary_xaxis("top")
    above.set_xticks(middles[named, 0], [literal(labels[k], 24) for k in named])
    above.tick_params(labelsize=7, labelrotation=90, length=2)
    above.spines["top"].set_visible(False)


@house_style()
def gantt_chart(instance: Instance, order: ArrayLike) -> Figure:
    """Every operation of `order`, with one critical path marked."""
    starts, ends = (ticks / instance.scale for ticks in timetable(instance, order))
    path = next(critical_paths(instance, order))
    jobs, machines = starts.shape
    height = min(14.0, 2.0 + machines * (0.45 if machines <= 10 else 0.28))
    figure = Figure(figsize=(_WIDTH_INCHES, height), layout="constrained")
    axes = figure.subplots()
    positions, rows = np.meshgrid(np.arange(jobs), np.arange(machines), indexing="ij")
    outlined = jobs <= _OUTLINED_JOBS
    # Thin bars would blur into grey, so neighbours share a colour.
    colours = _PALE[positions.ravel() // -(-jobs // 150) % len(_PALE)]
    bars = PolyCollection(list(_bars(starts, ends, rows)), facecolors=colours, edgecolors="0.35")
    bars.set(linewidth=0.4 if outlined else 0, rasterized=starts.size > 20_000)
    axes.add_collection(bars)
    critical = tuple(np.array(path.cells).T[::-1])
    under = rows[critical] + _HALF_BAR
    corners = np.column_stack([starts[critical], ends[critical]]).ravel()
    axes.plot(corners, np.repeat(under, 2), color=_CRITICAL, linewidth=2, solid_capstyle="butt")
    _name_jobs(axes, [instance.job_labels[job] for job in path.order], starts, ends)
    named = range(0, machines, -(-machines // _NAMED_MACHINES))
    axes.set_yticks(named, [literal(instance.machine_labels[row], 24) for row in named])
    axes.set(xlim=(0, 1.005 * ends[-1, -1] or 1), ylim=(machines - 0.4, -0.6), xlabel="time")
    axes.set_title(
        f"{literal(instance.name)}: {jobs} jobs x {machines} machines, "
        f"makespan {plain_number(ends[-1, -1])}",
        loc="left",
    )
    key = Line2D([], [], color=_CRITICAL, linewidth=2)
    figure.legend([key], ["critical path"], loc="outside lower right")
    return figure
