"""Quality and time by size class."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from flowshop.errors import InputError
from flowshop.figure_style import house_style, literal, new_figure
from flowshop.report.figures.parts import blank, deviation_label, finish, look, panels
from flowshop.report.statistics.equal_time import expected_best
from flowshop.report.study.loading import Source, as_study
from flowshop.report.study.study import Study, percent_of
from flowshop.report.tables.summaries import class_table, overall_name
from flowshop.schedules.gantt import gantt_chart


@house_style()
def deviation_figure(study: Source) -> Figure:
    """Mean deviation by size class and setting, with 95 % confidence intervals."""
    study = as_study(study)
    table = class_table(study)
    table = table[table["size"] != overall_name(study)]
    sizes = list(table["size"].unique())
    figure = new_figure(9, 4)
    axes = figure.subplots()
    for rank, setting in enumerate(study._settings):
        of_setting = table[table.setting == study._labels[setting]]
        if len(of_setting):
            offset = 0.7 * ((rank + 0.5) / len(study._settings) - 0.5)
            places = [sizes.index(size) + offset for size in of_setting["size"]]
            style = {"linestyle": "", "elinewidth": 1, **look(study, setting)}
            axes.errorbar(places, of_setting.mean_rpd, of_setting.ci95.fillna(0), **style)
    for place in range(1, len(sizes), 2):
        axes.axvspan(place - 0.5, place + 0.5, color="0.96", zorder=0)
    axes.set_xticks(range(len(sizes)), sizes, rotation=90 if len(sizes) > 14 else 0)
    axes.set(xlabel="jobs x machines", ylabel=deviation_label(study))
    axes.set_xlim(-0.5, max(1, len(sizes)) - 0.5)
    axes.grid(axis="y")
    return finish(figure, "No setting has finished an instance yet.")


def _plot_restarts(study: Study, axes: Any, cells: pd.DataFrame) -> None:
    random = [n for n in cells.setting.unique() if not study._settings[n].is_deterministic]
    baseline = next(iter(study._baselines(None, random)), None)
    baseline_cells = cells[cells.setting == baseline]
    if baseline and baseline_cells.runs.min() > 1:
        draws = np.unique(np.geomspace(1, baseline_cells.runs.min(), 16).round().astype(int))
        curves = [
            percent_of(np.array([expected_best(values, k) for k in draws]) - reference, unit)
            for fingerprint, reference, unit in baseline_cells[
                ["fingerprint", "reference", "unit"]
            ].to_numpy()
            for values in [study._values(fingerprint, baseline, "value")]
        ]
        label = f" {literal(study._labels[baseline])} restarts"
        seconds = draws * baseline_cells.cpu_seconds.mean()
        axes.plot(seconds, np.mean(curves, axis=0), color="0.55", zorder=1, label=label)


@house_style()
def tradeoff_figure(study: Source) -> Figure:
    """Deviation against CPU time; a setting below the line beats restarts in equal time."""
    study, figure = as_study(study), new_figure()
    for axes, cells in panels(study, figure, study._compared):
        for setting, of_setting in cells.groupby("setting", sort=False):
            style = look(study, str(setting))
            axes.plot(
                of_setting.cpu_seconds.mean(), of_setting.mean_rpd.mean(), linestyle="", **style
            )
        _plot_restarts(study, axes, cells)
    return finish(figure, "No setting has finished an instance yet.")


@house_style()
def scaling_figure(study: Source) -> Figure:
    """CPU time to a proved s-optimum against the number of jobs."""
    study, figure = as_study(study), new_figure(9, 3.6)
    searches = [n for n, s in study._settings.items() if s.s and not s.description.needs_limit]
    cells = study._compared[study._compared.setting.isin(searches)]
    cells = cells[cells.groupby(["size", "setting"]).cut_short.transform("sum") == 0]
    widths = list(cells.groupby("machines"))[-6:]
    axes = None
    for number, (machines, of_width) in enumerate(widths, 1):
        axes = figure.add_subplot(1, len(widths), number, sharey=axes, xscale="log", yscale="log")
        for setting, points in of_width.groupby("setting", sort=False):
            seconds = points.groupby("jobs").cpu_seconds.mean()
            axes.plot(seconds.index, seconds, **look(study, str(setting)))
        sizes = np.unique(of_width.jobs)
        sizes = sizes[:: -(-len(sizes) // 6)]
        axes.set_xticks(sizes, map(str, sizes))
        axes.set_xticks([], minor=True)
        axes.set(title=f"{machines} machines", xlabel="jobs")
        axes.set_ylabel("CPU seconds to a proved optimum" if number == 1 else "")
        axes.grid()
    return finish(figure, "No s-optimal search has finished a size class without being cut short.")


def best_schedule_figure(study: Source, instance: str | None = None) -> Figure:
    """The best order found for the named instance; by default for the smallest one."""
    study = as_study(study)
    if study._objective.is_users:
        return blank(new_figure(), "Only the code of a user's objective knows its timetable.")
    cells = study._cells[study._cells.runs > 0]
    if instance is not None and not len(cells := cells[cells.instance == instance]):
        raise InputError(f"the study has no finished run on an instance named {instance!r}")
    fingerprint = cells.fingerprint.iloc[0]
    order = study._best_order(fingerprint)
    return gantt_chart(study._instances[fingerprint], order, study._objective.name)
