"""The descriptive tables. Deviations are in percent, and each instance weighs the same."""

from typing import Any

import numpy as np
import pandas as pd

from flowshop.report.settings import baseline_for
from flowshop.report.study import BEST_FOUND, Study, as_study, common, percent_above
from flowshop.store.reading import Folder

ALL = "all"


def by_class(study: Study) -> pd.DataFrame:
    """The compared cells, followed by those of the instances common to all settings."""
    overall = common(study._cells).sort_values("rank", kind="stable")
    if overall["size"].nunique() < 2:
        return study._compared
    return pd.concat([study._compared, overall.assign(size=ALL)], ignore_index=True)


def summarise(cells: pd.DataFrame, **columns: tuple[str, Any]) -> pd.DataFrame:
    groups = cells.groupby(["size", "label"], sort=False)
    table = groups.agg(instances=("fingerprint", "size"), **columns).reset_index()
    return table.rename(columns={"label": "setting"})


def _reference_kind(sources: pd.Series) -> str:
    found = sources == BEST_FOUND
    return BEST_FOUND if found.all() else "partly best found" if found.any() else "best known"


def class_means(study: Study) -> pd.DataFrame:
    return summarise(
        by_class(study),
        runs=("runs", "sum"),
        mean_rpd=("mean_rpd", "mean"),
        spread=("mean_rpd", "std"),
        best_rpd=("best_rpd", "mean"),
        above_bound=("above_bound", "mean"),
        hits=("hits", "sum"),
        cpu_seconds=("cpu_seconds", "mean"),
        proved=("proved", "mean"),
        cut_short=("cut_short", "sum"),
        against=("source", _reference_kind),
    )


def half_width(spread: Any, count: Any) -> Any:
    """Of Student's 95 % confidence interval for a mean over instances."""
    from scipy import stats

    return stats.t.ppf(0.975, count - 1) * spread / np.sqrt(count)


def class_table(study: Study | Folder) -> pd.DataFrame:
    """Quality and cost by size class and setting."""
    table = class_means(as_study(study))
    return table.assign(spread=half_width(table.spread, table.instances)).rename(
        columns={"spread": "ci95"}
    )


def instance_table(study: Study | Folder) -> pd.DataFrame:
    """Quality and cost by instance and setting, over the runs stored so far."""
    columns = [
        *("instance", "label", "runs", "best", "reference", "mean_rpd", "best_rpd", "above_bound"),
        *("hits", "cpu_seconds", "proved", "cut_short", "failed", "missing", "source"),
    ]
    return as_study(study)._cells[columns].rename(columns={"label": "setting"})


def coverage_table(study: Study | Folder) -> pd.DataFrame:
    """What became of each setting's runs, and how many of its instances the averages use."""
    study = as_study(study)
    cells = study._cells.assign(averaged=study._cells.index.isin(study._compared.index))
    counts = ("averaged", "runs", "cut_short", "failed", "missing")
    groups = cells.sort_values("rank").groupby(["label", "setting"], sort=False)
    table = groups.agg(instances=("runs", "size"), **{name: (name, "sum") for name in counts})
    return table.reset_index().rename(columns={"label": "setting", "setting": "options"})


def _pair(study: Study, fingerprint: str, setting: str, baseline: str) -> dict[str, Any]:
    cells = ((fingerprint, setting), (fingerprint, baseline))
    seeds, others = (study._values(*cell, "seed") for cell in cells)
    _, own, theirs = np.intersect1d(seeds, others, assume_unique=True, return_indices=True)
    makespans, baselines = (study._values(*cell, "makespan") for cell in cells)
    if len(own):
        makespans, baselines = makespans[own], baselines[theirs]
    signs = np.sign(baselines - makespans) if len(own) else np.empty(0)
    return {
        "baseline": study._labels[baseline],
        "gain": -percent_above(makespans.mean(), baselines.mean()) + 0.0,
        "wins": int((signs > 0).sum()),
        "ties": int((signs == 0).sum()),
        "losses": int((signs < 0).sum()),
    }


def baseline_table(study: Study | Folder) -> pd.DataFrame:
    """The gain in makespan over s = 1, with wins, ties and losses on paired starts.

    A setting that shares no start with s = 1, such as NEH, is set against its mean.
    """
    study = as_study(study)
    rows = []
    for size, cells in by_class(study).groupby("size", sort=False):
        present = list(cells.setting.unique())
        baselines = {setting: baseline_for(setting, present) for setting in present}
        for fingerprint, setting, label in cells[["fingerprint", "setting", "label"]].to_numpy():
            if (baseline := baselines[setting]) and baseline != setting:
                cell = {"size": size, "label": label, "fingerprint": fingerprint}
                rows.append(cell | _pair(study, fingerprint, setting, baseline))
    counts = ("wins", "ties", "losses")
    return summarise(
        pd.DataFrame(rows, columns=["size", "label", "fingerprint", "baseline", "gain", *counts]),
        baseline=("baseline", "first"),
        gain=("gain", "mean"),
        **{name: (name, "sum") for name in counts},
    )
