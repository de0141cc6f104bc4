"""The field's standard table: average relative percentage deviation by class and setting."""

import pandas as pd

from flowshop.problem.checks import positive_number
from flowshop.report.formats import Sheet
from flowshop.report.loading import Source, as_study
from flowshop.report.traces import cut_cells
from flowshop.text import printable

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


def arpd_sheet(table: pd.DataFrame) -> Sheet:
    """The best of each row, as rounded, is bold."""
    table, rows, bold = table.dropna(how="all"), [], set()
    for number, (name, values) in enumerate(table.iterrows()):
        form = ".0f" if name == OVERRUNS else ".2f"
        cells = ["-" if pd.isna(value) else format(value, f"z{form}") for value in values]
        rows.append([str(name), *cells])
        if name not in (RELATIVE_TIME, OVERRUNS) and values.count() > 1:
            best = format(values.min(), f"z{form}")
            bold |= {(number, column) for column, cell in enumerate(cells, 1) if cell == best}
    footer = int(table.index.isin([MEAN, RELATIVE_TIME, OVERRUNS]).sum())
    headings = ["size", *map(printable, table.columns)]
    return Sheet(headings, [False, *[True] * table.shape[1]], rows, frozenset(bold), footer)
