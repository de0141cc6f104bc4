"""The descriptive tables. Deviations are in percent, and each instance weighs the same."""

from typing import Any

import numpy as np
import pandas as pd

from flowshop.report.study.classes import By
from flowshop.report.study.loading import Source, as_study
from flowshop.report.study.study import BEST_FOUND, Study, common, percent_above
from flowshop.report.tables import cpu_times

ALL = "all"


def overall_name(study: Study) -> str:
    """Of the class of those instances on which every setting has runs."""
    count, total = common(study._comparable).fingerprint.nunique(), len(study._instances)
    return ALL if count == total else f"{count} of {total}"


def by_class(study: Study) -> pd.DataFrame:
    """The compared cells, followed by those of the instances common to all settings."""
    overall = common(study._comparable).sort_values("rank", kind="stable")
    if overall["size"].nunique() < 2:
        return study._compared
    return pd.concat([study._compared, overall.assign(size=overall_name(study))], ignore_index=True)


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
        overruns=("overruns", "sum"),
        worst_rpd=("worst_rpd", "mean"),
        sd_rpd=("sd_rpd", "mean"),
    )


def half_width(spread: Any, count: Any) -> Any:
    """Of Student's 95 % confidence interval for a mean over instances."""
    from scipy import stats

    return stats.t.ppf(0.975, count - 1) * spread / np.sqrt(count)


def class_table(study: Source, by: By = None) -> pd.DataFrame:
    """Quality and cost by class and setting. `by` is as in `load_study`."""
    table = class_means(as_study(study, by))
    return table.assign(spread=half_width(table.spread, table.instances)).rename(
        columns={"spread": "ci95"}
    )


def instance_table(study: Source) -> pd.DataFrame:
    """Quality and cost by instance and setting, over the runs stored so far."""
    columns = [
        *("instance", "label", "runs", "best", "reference", "mean_rpd", "best_rpd", "above_bound"),
        *("hits", "cpu_seconds", "proved", "cut_short", "failed", "missing", "source"),
        *("overruns", "worst", "worst_rpd", "sd", "sd_rpd"),
    ]
    return as_study(study)._cells[columns].rename(columns={"label": "setting"})


def coverage_table(study: Source) -> pd.DataFrame:
    """What became of each setting's runs, and how many of its instances the averages use."""
    study = as_study(study)
    cells = study._cells.assign(averaged=study._cells.index.isin(study._compared.index))
    counts = ("averaged", "runs", "cut_short", "failed", "missing", "overruns")
    groups = cells.sort_values("rank").groupby(["label", "setting"], sort=False)
    table = groups.agg(instances=("runs", "size"), **{name: (name, "sum") for name in counts})
    return table.reset_index().rename(columns={"label": "setting", "setting": "options"})


def _paired(study: Study, fingerprint: str, setting: str, baseline: str) -> dict[str, Any]:
    cells = ((fingerprint, setting), (fingerprint, baseline))
    seeds, others = (study._values(*cell, "seed") for cell in cells)
    _, ours, theirs = np.intersect1d(seeds, others, assume_unique=True, return_indices=True)
    values, baselines = (study._values(*cell, "value") for cell in cells)
    if len(ours):
        values, baselines = values[ours], baselines[theirs]
    gain = -float(percent_above(values.mean(), baselines.mean())) + 0.0
    if not len(ours) and min(len(values), len(baselines)) > 1:
        return {"gain": gain} | dict.fromkeys(("wins", "ties", "losses"), np.nan)
    signs = np.sign(baselines - values)
    counts = {"wins": signs > 0, "ties": signs == 0, "losses": signs < 0}
    return {"gain": gain} | {name: int(matches.sum()) for name, matches in counts.items()}


def baseline_table(study: Source) -> pd.DataFrame:
    """The gain in value over the baseline, with wins, ties and losses on paired starts.

    A setting that runs once, such as NEH, is set against each run of the other.
    """
    study, rows = as_study(study), []
    for size, cells in by_class(study).groupby("size", sort=False):
        by_setting = dict(list(cells.sort_values("fingerprint").groupby("setting")))
        for name in cells.setting.unique():
            baseline = next(iter(study._baselines(name, list(cells.setting.unique()))), name)
            if baseline == name:
                continue
            tested = by_setting[name]
            pairs = pd.DataFrame(
                [_paired(study, key, name, baseline) for key in tested.fingerprint]
            )
            names = {"setting": study._labels[name], "baseline": study._labels[baseline]}
            rows.append(
                {"size": size, "instances": len(tested), **names, "gain": pairs.pop("gain").mean()}
                | pairs.sum(min_count=1).to_dict()
                | cpu_times.compared(tested, by_setting[baseline])
            )
    columns = ["size", "setting", "instances", "baseline", "gain", "wins", "ties", "losses"]
    return pd.DataFrame(rows, columns=[*columns, *cpu_times.COLUMNS])
