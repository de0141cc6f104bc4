"""The field's standard table: average relative percentage deviation by class and setting."""

import pandas as pd

from flowshop.problem.checks import positive_number
from flowshop.report.study.loading import Source, as_study
from flowshop.report.study.traces import cut_cells

MEAN, RELATIVE_TIME, OVERRUNS = "mean", "relative CPU time", "overruns"


def arpd_table(study: Source, time_factor: float | None = None) -> pd.DataFrame:
    """Classes down and settings across, then the mean and the mean relative CPU time.

    Those two are given for the settings that have all classes. With `time_factor`, each run that
    had a larger budget counts with what its trace had reached by then.
    """
    study = as_study(study)
    cells = study._compared
    if time_factor is not None:
        cells = cut_cells(study, positive_number("time_factor", time_factor))
    labels = [study._labels[name] for name in study._settings if name in set(cells.setting)]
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
