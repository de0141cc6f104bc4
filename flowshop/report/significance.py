"""Wilcoxon signed-rank tests with Holm's correction. The instance is the unit."""

from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy import stats

from flowshop.report.equal_time import equal_time_cells
from flowshop.report.settings import decided_by_construction
from flowshop.report.study import Study, as_study
from flowshop.report.tables import half_width
from flowshop.store.reading import Folder

RESTARTS = "s=1 restarts in equal time"
_COLUMNS = ["setting", "rival", "instances", "advantage", "ci95", "p", "p_holm", "note"]


def holm(p_values: NDArray[np.float64]) -> NDArray[np.float64]:
    order = np.argsort(p_values)
    scaled = p_values[order] * np.arange(len(order), 0, -1)
    adjusted = np.empty(len(order))
    adjusted[order] = np.minimum(1, np.maximum.accumulate(scaled))
    return adjusted


def _compare(setting: str, rival: str, advantages: pd.Series, nested: bool) -> dict[str, Any]:
    # Rounded, so that the noise of averaging does not turn ties into wins.
    advantages = advantages.dropna().round(10)
    row: dict[str, Any] = {"setting": setting, "rival": rival, "instances": len(advantages)}
    row["advantage"] = advantages.mean()
    if nested:
        return row | {"note": "no test: decided by construction"}
    if len(advantages) < 2 or not advantages.any():
        return row | {
            "note": "no test: " + ("too few instances" if len(advantages) < 2 else "all ties")
        }
    interval = half_width(advantages.std(), len(advantages))
    return row | {"ci95": interval, "p": stats.wilcoxon(advantages).pvalue, "note": ""}


def significance_table(study: Study | Folder) -> pd.DataFrame:
    """Each setting against equal-time restarts and each other; all tests form one Holm family.

    `advantage` is the rival's mean deviation minus the setting's, in percentage points.
    """
    study = as_study(study)
    rows = [
        _compare(str(label), RESTARTS, cells.advantage, nested=False)
        for label, cells in equal_time_cells(study).groupby("label", sort=False)
    ]
    finished = study._cells[study._cells.finished]
    means = finished.pivot(index="fingerprint", columns="setting", values="mean_rpd")
    for rival, setting in combinations([s for s in study._settings if s in means], 2):
        names = study._labels[setting], study._labels[rival]
        advantages = means[rival] - means[setting]
        rows.append(_compare(*names, advantages, decided_by_construction(setting, rival)))
    table = pd.DataFrame(rows, columns=_COLUMNS).astype({"p": float, "p_holm": float})
    tested = table.p.notna()
    table.loc[tested, "p_holm"] = holm(table.p[tested].to_numpy())
    return table
