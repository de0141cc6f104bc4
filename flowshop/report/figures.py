"""The figures of a report. They use the same instances as the tables by size class."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from flowshop.errors import InputError
from flowshop.report.equal_time import expected_best
from flowshop.report.gantt import gantt_chart
from flowshop.report.loading import Source, as_study
from flowshop.report.study import BEST_FOUND, CELL, Study, percent_of
from flowshop.report.style import COLOURS, MARKERS, house_style, literal
from flowshop.report.tables import class_table, overall_name
from flowshop.store import reading

_MOST_PANELS = 48


def _look(study: Study, setting: str) -> dict[str, Any]:
    """A setting looks the same in every figure."""
    rank = list(study._settings).index(setting)
    return {
        "color": COLOURS[rank % len(COLOURS)],
        "marker": MARKERS[rank % len(MARKERS)],
        "markersize": 4.5,
        # The space keeps matplotlib from hiding a label that starts with an underscore.
        "label": " " + literal(study._labels[setting]),
    }


def _deviation_label(study: Study) -> str:
    objective = study._objective
    stands_in = (study._facts.source == BEST_FOUND).any() and not objective.is_often_zero
    return f"% {objective.deviation}" + " (or best found)" * int(stands_in)


def _finish(figure: Figure, absent: str) -> Figure:
    keys: dict[str, Any] = {}
    for axes in figure.axes:
        handles, labels = axes.get_legend_handles_labels()
        keys |= dict(zip(labels, handles, strict=True))
    if keys:
        columns = max(1, min(8, 110 // (8 + max(map(len, keys)))))
        figure.legend(list(keys.values()), list(keys), loc="outside upper center", ncols=columns)
    else:
        figure.clear()
        figure.set_size_inches(9, 0.6)
        figure.text(0.5, 0.5, absent, ha="center", va="center")
    return figure


def _panels(
    study: Study, figure: Figure, cells: pd.DataFrame
) -> Iterator[tuple[Any, pd.DataFrame]]:
    """A panel of deviation against CPU time for each size class."""
    classes = list(cells.groupby("size", sort=False))[-_MOST_PANELS:]
    columns = max(1, min(4, len(classes)))
    rows = max(1, -(-len(classes) // columns))
    figure.set_size_inches(9, 1.0 + rows * (2.0 if columns > 2 else 3.2))
    figure.supxlabel("CPU seconds", fontsize=9)
    figure.supylabel(_deviation_label(study), fontsize=9)
    for number, (size, own) in enumerate(classes, 1):
        axes = figure.add_subplot(rows, columns, number, title=str(size), xscale="log")
        axes.grid()
        axes.tick_params(axis="x", which="minor", labelbottom=False)
        yield axes, own


@house_style()
def deviation_figure(study: Source) -> Figure:
    """Mean deviation by size class and setting, with 95 % confidence intervals."""
    study = as_study(study)
    table = class_table(study)
    table = table[table["size"] != overall_name(study)]
    sizes = list(table["size"].unique())
    figure = Figure(figsize=(9, 4), layout="constrained")
    axes = figure.subplots()
    for rank, setting in enumerate(study._settings):
        own = table[table.setting == study._labels[setting]]
        if len(own):
            offset = 0.7 * ((rank + 0.5) / len(study._settings) - 0.5)
            places = [sizes.index(size) + offset for size in own["size"]]
            style = {"linestyle": "", "elinewidth": 1, **_look(study, setting)}
            axes.errorbar(places, own.mean_rpd, own.ci95.fillna(0), **style)
    for place in range(1, len(sizes), 2):
        axes.axvspan(place - 0.5, place + 0.5, color="0.96", zorder=0)
    axes.set_xticks(range(len(sizes)), sizes, rotation=90 if len(sizes) > 14 else 0)
    axes.set(xlabel="jobs x machines", ylabel=_deviation_label(study))
    axes.set_xlim(-0.5, max(1, len(sizes)) - 0.5)
    axes.grid(axis="y")
    return _finish(figure, "No setting has finished an instance yet.")


def _plot_restarts(study: Study, axes: Any, cells: pd.DataFrame) -> None:
    random = [n for n in cells.setting.unique() if not study._settings[n].is_deterministic]
    baseline = next(iter(study._baselines(None, random)), None)
    own = cells[cells.setting == baseline]
    if baseline and own.runs.min() > 1:
        draws = np.unique(np.geomspace(1, own.runs.min(), 16).round().astype(int))
        curves = [
            percent_of(np.array([expected_best(values, k) for k in draws]) - reference, unit)
            for fingerprint, reference, unit in own[["fingerprint", "reference", "unit"]].to_numpy()
            for values in [study._values(fingerprint, baseline, "value")]
        ]
        label = f" {literal(study._labels[baseline])} restarts"
        seconds = draws * own.cpu_seconds.mean()
        axes.plot(seconds, np.mean(curves, axis=0), color="0.55", zorder=1, label=label)


@house_style()
def tradeoff_figure(study: Source) -> Figure:
    """Deviation against CPU time; a setting below the line beats restarts in equal time."""
    study, figure = as_study(study), Figure(layout="constrained")
    for axes, cells in _panels(study, figure, study._compared):
        for setting, own in cells.groupby("setting", sort=False):
            look = _look(study, str(setting))
            axes.plot(own.cpu_seconds.mean(), own.mean_rpd.mean(), linestyle="", **look)
        _plot_restarts(study, axes, cells)
    return _finish(figure, "No setting has finished an instance yet.")


@house_style()
def scaling_figure(study: Source) -> Figure:
    """CPU time to a proved s-optimum against the number of jobs."""
    study, figure = as_study(study), Figure(figsize=(9, 3.6), layout="constrained")
    searches = [n for n, s in study._settings.items() if s.s and not s.description.needs_limit]
    cells = study._compared[study._compared.setting.isin(searches)]
    cells = cells[cells.groupby(["size", "setting"]).cut_short.transform("sum") == 0]
    panels = list(cells.groupby("machines"))[-6:]
    axes = None
    for number, (machines, own) in enumerate(panels, 1):
        axes = figure.add_subplot(1, len(panels), number, sharey=axes, xscale="log", yscale="log")
        for setting, points in own.groupby("setting", sort=False):
            seconds = points.groupby("jobs").cpu_seconds.mean()
            axes.plot(seconds.index, seconds, **_look(study, str(setting)))
        sizes = np.unique(own.jobs)
        sizes = sizes[:: -(-len(sizes) // 6)]
        axes.set_xticks(sizes, map(str, sizes))
        axes.set_xticks([], minor=True)
        axes.set(title=f"{machines} machines", xlabel="jobs")
        axes.set_ylabel("CPU seconds to a proved optimum" if number == 1 else "")
        axes.grid()
    return _finish(figure, "No s-optimal search has finished a size class without being cut short.")


def _traces(study: Study) -> pd.DataFrame:
    frames = [
        traces.merge(reading.load_columns(folder, ["run_id", *CELL]).astype(str))
        for folder in study._folders
        if len(traces := reading.load_traces(folder))
    ]
    columns = ["run_id", "cpu_seconds", "value", *CELL]
    traces = pd.concat(frames) if frames else pd.DataFrame(columns=columns)
    return traces[columns].drop_duplicates(["run_id", "value"]).sort_values("cpu_seconds")


@house_style()
def convergence_figure(study: Source) -> Figure:
    """The mean of the best deviation so far, for the algorithms that record traces."""
    study, figure = as_study(study), Figure(layout="constrained")
    cells = study._compared.rename(columns={"cpu_seconds": "duration"})
    for axes, traces in _panels(
        study, figure, cells.merge(_traces(study).astype(dict.fromkeys(CELL, str)), on=CELL)
    ):
        for setting, own in traces.groupby("setting", sort=False):
            begun = own.groupby("run_id").cpu_seconds.min().max()
            times = np.geomspace(begun, max(begun, own.duration.max()), 60)
            curves: dict[str, list[Any]] = {}
            for (fingerprint, _), run in own.groupby(["fingerprint", "run_id"]):
                reached = np.searchsorted(run.cpu_seconds.to_numpy(), times * (1 + 1e-9)) - 1
                deviations = percent_of(run.value - run.reference, run.unit).to_numpy()
                curves.setdefault(str(fingerprint), []).append(deviations[reached])
            mean = np.mean([np.mean(runs, axis=0) for runs in curves.values()], axis=0)
            axes.plot(times, mean, **_look(study, str(setting)) | {"marker": ""})
    return _finish(figure, "No setting has recorded a trace.")


def best_schedule_figure(study: Source, instance: str | None = None) -> Figure:
    """The best order found for the named instance; by default for the smallest one."""
    study = as_study(study)
    cells = study._cells[study._cells.runs > 0]
    if instance is not None and not len(cells := cells[cells.instance == instance]):
        raise InputError(f"the study has no finished run on an instance named {instance!r}")
    fingerprint = cells.fingerprint.iloc[0]
    order = study._best_order(fingerprint)
    return gantt_chart(study._instances[fingerprint], order, study._objective.name)
