"""Friedman's test on the instances that all settings share, with Nemenyi's comparisons."""

from itertools import combinations
from math import comb

import numpy as np
import pandas as pd
from scipy import stats

from flowshop.report.statistics.rank_tests import friedman_p
from flowshop.report.statistics.significance import LEVEL, is_one_sided
from flowshop.report.study.loading import Source, as_study
from flowshop.report.study.settings import one_begins_the_other
from flowshop.report.study.study import Study, common

_COLUMNS = ["setting", "instances", "mean_rank", "mean_rpd", "cpu_seconds", "p", "overruns", "note"]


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


def _foregone_pairs(study: Study, table: pd.DataFrame) -> list[tuple[str, str]]:
    """Those in which one search is the beginning of the other, and so can never be ahead."""
    settings = {study._labels[name]: setting for name, setting in study._settings.items()}
    return [
        (first, second)
        for first, second in combinations([label for label in settings if label in table], 2)
        if one_begins_the_other(settings[first], settings[second])
        and is_one_sided(table[first] - table[second])
    ]


def friedman_table(study: Source) -> pd.DataFrame:
    """Each setting's mean rank, the best first. `p` is that of the one test over all of them.

    `note` says if some settings differ by construction; if all do, there is no test. The table is
    empty for fewer than three settings or two instances. Where budgets were swept, each has a test.
    """
    study = as_study(study)
    if study._by_budget:
        tables = [friedman_table(part).assign(budget=k) for k, part in study._by_budget.items()]
        return pd.concat([table for table in tables if len(table)] or tables, ignore_index=True)
    if (table := deviations(study)).empty:
        return pd.DataFrame(columns=_COLUMNS)
    foregone = _foregone_pairs(study, table)
    if len(foregone) == comb(table.shape[1], 2):
        p, note = np.nan, "no test: the settings differ by construction"
    else:
        p = friedman_p(table.to_numpy())
        note = "{} and {} differ by construction".format(*foregone[0]) if foregone else ""
    cells = common(study._comparable).groupby("label")
    rows = cells.agg({"mean_rpd": "mean", "cpu_seconds": "mean", "overruns": "sum"}).assign(
        instances=len(table), mean_rank=table.rank(axis=1).mean(), p=p, note=note
    )
    return rows.reset_index(names="setting").sort_values("mean_rank", ignore_index=True)[_COLUMNS]
