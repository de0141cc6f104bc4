"""How the runs get on over time, from their traces."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from flowshop.figure_style import house_style, new_figure
from flowshop.problem.checks import number_from_zero
from flowshop.report.figures.parts import finish, look, panels
from flowshop.report.study.loading import Source, as_study
from flowshop.report.study.study import Study
from flowshop.report.study.traces import points

_MOMENTS, _EARLIEST = 120, 1e-6
_ROOM_ABOVE_THE_ENDS = 3


def _by_setting(study: Study, table: pd.DataFrame) -> Iterator[tuple[dict[str, Any], Any]]:
    groups = dict(list(table.groupby("setting")))
    for name in study._settings:
        if name in groups:
            yield look(study, name) | {"markevery": [-1]}, groups[name]


def mean_over_time(trace: pd.DataFrame, levels: pd.Series, begin: float) -> tuple[Any, Any]:
    """Each run stays at a point's level until its next, and is at 0 before its first."""
    changes = (levels - levels.groupby(trace.run).shift(fill_value=0)) * trace.weight
    by_time = changes.groupby(trace.cpu_seconds).sum().cumsum() / trace.fingerprint.nunique()
    begin = max(begin, _EARLIEST)
    times = np.geomspace(begin, max(begin, by_time.index[-1]), _MOMENTS)
    return times, by_time.to_numpy()[by_time.index.searchsorted(times * (1 + 1e-9)) - 1]


def _zoom_in(axes: Any, ends: Any) -> None:
    """`ends` are [curve, first or last]. A random start would flatten all the other curves."""
    lowest, highest = min(0, ends[:, 1].min()), ends[:, 1].max()
    top = max(ends[:, 0].min(), lowest + _ROOM_ABOVE_THE_ENDS * (highest - lowest))
    if lowest < top < ends[:, 0].max():
        axes.set_ylim(lowest - 0.05 * (top - lowest), top + 0.05 * (top - lowest))


@house_style()
def convergence_figure(study: Source) -> Figure:
    """The mean of the best deviation so far, for the settings that record traces."""
    study, figure = as_study(study), new_figure()
    table = points(study)
    table = table[table.setting.isin(table.setting[~table.is_end].unique())]
    for axes, of_class in panels(study, figure, table):
        curves = []
        for style, trace in _by_setting(study, of_class):
            all_begun = trace.groupby("run").cpu_seconds.min().max()
            curves += axes.plot(*mean_over_time(trace, trace.deviation, all_begun), **style)
        _zoom_in(axes, np.array([curve.get_ydata()[[0, -1]] for curve in curves]))
    return finish(figure, "No setting has recorded a trace.")


@house_style()
def target_figure(study: Source, within: float = 1.0) -> Figure:
    """The share of runs whose deviation is at most `within` %, over time."""
    study, figure, within = as_study(study), new_figure(), number_from_zero("within", within)
    table = points(study)
    table["reached"] = 100.0 * (table.deviation.round(10) <= within)
    label = f"% of runs with a deviation of at most {within:g} %"
    for axes, of_class in panels(study, figure, table if table.reached.any() else table[:0], label):
        for style, trace in _by_setting(study, of_class):
            curve = mean_over_time(trace, trace.reached, trace.cpu_seconds.min())
            axes.plot(*curve, drawstyle="steps-post", **style)
        axes.set_ylim(-4, 104)
    return finish(figure, f"No run has come within {within:g} %.")
