"""The field's standard table: average relative percentage deviation by class and setting."""

import pandas as pd

from flowshop.problem.checks import positive_number
from flowshop.report.study.classes import BUDGET, By, checked_by
from flowshop.report.study.loading import Source, as_study
from flowshop.report.study.settings import budget_of
from flowshop.report.study.study import Study
from flowshop.report.study.traces import cut_cells

MEAN, RELATIVE_TIME, OVERRUNS = "mean", "relative CPU time", "overruns"


def _by_budget(study: Study, cells: pd.DataFrame, with_classes: bool) -> pd.DataFrame:
    """The budget moves from the labels to the classes. A setting without one is in each."""
    budgets, parts = cells.setting.map(lambda name: budget_of(study._settings[name])), []
    for budget in list(study._by_budget) or budgets[budgets != ""].unique():
        part = cells[budgets.isin([budget, ""])]
        labels = [
            " ".join(word for word in own.split(" ") if word not in budget.split())
            for own in part.label
        ]
        parts.append(
            part.assign(label=labels, size=part["size"] + f" {budget}" if with_classes else budget)
        )
    return pd.concat(parts or [cells], ignore_index=True)


def arpd_table(study: Source, time_factor: float | None = None, by: By = None) -> pd.DataFrame:
    """Classes down and settings across, then the mean and the mean relative CPU time.

    Those two are given for the settings that have all classes. With `time_factor`, each run that
    had a larger budget counts with what its trace had reached by then. `by` is as in
    `load_study`, and may also name the `budget`.
    """
    names = checked_by(by, BUDGET)
    study = as_study(study, [name for name in names if name != BUDGET])
    cells = study._compared
    if time_factor is not None:
        cells = cut_cells(study, positive_number("time_factor", time_factor))
    if BUDGET in names:
        cells = _by_budget(study, cells, with_classes=len(names) > 1)
    labels = list(cells.sort_values("rank").label.unique())
    means = cells.groupby(["size", "label"], sort=False).mean_rpd.mean(skipna=False)
    table = means.unstack().reindex(index=cells["size"].unique(), columns=labels)
    whole = cells[cells.label.isin(table.columns[table.notna().all()])]
    relative = whole.cpu_seconds / whole.groupby("fingerprint").cpu_seconds.transform("mean")
    footer = {
        MEAN: whole.groupby("label").mean_rpd.mean(),
        RELATIVE_TIME: relative.groupby(whole.label).mean(),
    }
    if cells.overruns.any() and time_factor is None:
        footer[OVERRUNS] = cells.groupby("label").overruns.sum()
    table = pd.concat([table, pd.DataFrame(footer).T.reindex(columns=labels)])
    return table.astype(float).rename_axis(index="size", columns=None)
