"""Friedman's test on the instances that all settings share, with Nemenyi's comparisons."""

import numpy as np
import pandas as pd
from scipy import stats

from flowshop.report.loading import Source, as_study
from flowshop.report.significance import LEVEL
from flowshop.report.study import Study, common

_COLUMNS = ["setting", "instances", "mean_rank", "mean_rpd", "cpu_seconds", "p", "overruns"]


def deviations(study: Study) -> pd.DataFrame:
    """Instances x labels; empty unless there is something to test."""
    table = common(study._comparable).pivot(index="fingerprint", columns="label", values="mean_rpd")
    table = table.dropna().round(10)  # or the noise of averaging would break ties
    can_test = len(table) > 1 and table.shape[1] > 2 and (table.nunique(axis=1) > 1).any()
    return table if can_test else pd.DataFrame()


def critical_difference(instances: int, settings: int) -> float:
    """Mean ranks that lie further apart differ by Nemenyi's test."""
    quantile = stats.studentized_range.ppf(1 - LEVEL, settings, np.inf)
    return float(quantile * np.sqrt(settings * (settings + 1) / (12 * instances)))


def friedman_table(study: Source) -> pd.DataFrame:
    """Each setting's mean rank, the best first. `p` is that of the one test over all of them.

    It is empty for fewer than three settings or two instances.
    """
    study = as_study(study)
    if (table := deviations(study)).empty:
        return pd.DataFrame(columns=_COLUMNS)
    cells = common(study._comparable).groupby("label")
    rows = cells.agg({"mean_rpd": "mean", "cpu_seconds": "mean", "overruns": "sum"}).assign(
        instances=len(table),
        mean_rank=table.rank(axis=1).mean(),
        p=stats.friedmanchisquare(*table.to_numpy().T).pvalue,
    )
    return rows.reset_index(names="setting").sort_values("mean_rank", ignore_index=True)[_COLUMNS]
