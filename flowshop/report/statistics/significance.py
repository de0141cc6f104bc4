"""Wilcoxon signed-rank tests with Holm's correction. The instance is the unit."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from statsmodels.stats.multitest import multipletests

from flowshop.report.statistics.equal_time import against_restarts, shortage
from flowshop.report.statistics.rank_tests import wilcoxon_p
from flowshop.report.study.loading import Source, as_study
from flowshop.report.study.settings import one_begins_the_other
from flowshop.report.study.study import Study
from flowshop.report.tables import cpu_times
from flowshop.report.tables.summaries import half_width

LEVEL, RESTARTS = 0.05, " restarts in equal time"
_COLUMNS = ["setting", "rival", "instances", "advantage", "ci95", "p", "p_holm", *cpu_times.COLUMNS]


def holm(p_values: NDArray[np.float64]) -> NDArray[np.float64]:
    return multipletests(p_values, method="holm")[1] if len(p_values) else p_values


def is_one_sided(advantages: pd.Series) -> bool:
    return bool((advantages >= 0).all() or (advantages <= 0).all())


def _why_untested(advantages: pd.Series, nested: bool) -> str:
    if advantages.empty:
        return "the two have no instance in common"
    if nested and is_one_sided(advantages):
        return "decided by construction, since one search is the beginning of the other"
    if len(advantages) == 1:
        return "only one instance"
    return "" if advantages.any() else "all ties"


def _compare(tested: pd.DataFrame, rival: pd.DataFrame, nested: bool) -> dict[str, Any]:
    # Rounded, so that the noise of averaging does not turn ties into wins.
    advantages = pd.Series(rival.mean_rpd.to_numpy() - tested.mean_rpd.to_numpy()).round(10)
    row = {
        "instances": len(tested),
        "advantage": advantages.mean(),
        **cpu_times.compared(tested, rival),
    }
    if reason := _why_untested(advantages, nested):
        return row | {"note": f"no test: {reason}"}
    interval = half_width(advantages.std(), len(advantages))
    return row | {"ci95": interval, "p": wilcoxon_p(advantages.to_numpy()), "note": ""}


def _against_restarts(study: Study) -> Iterator[dict[str, Any]]:
    classes = defaultdict(list)
    for tested, rival in against_restarts(study):
        classes[tested.label.iloc[0], rival.label.iloc[0]].append((tested, rival))
    for (label, baseline), pairs in classes.items():
        tested, rival = (pd.concat(side, ignore_index=True) for side in zip(*pairs, strict=True))
        enough = rival.mean_rpd.notna()
        row = _compare(tested[enough], rival[enough], nested=False)
        if not enough.any():
            row["note"] = f"no test: {shortage(study, rival)}"
        yield {"setting": label, "rival": baseline + RESTARTS} | row


def _against_each_other(study: Study) -> Iterator[dict[str, Any]]:
    cells = dict(list(study._comparable.set_index("fingerprint").groupby("setting")))
    for rival, name in combinations([name for name in study._settings if name in cells], 2):
        both = cells[name].index.intersection(cells[rival].index)
        nested = one_begins_the_other(study._settings[name], study._settings[rival])
        row = _compare(cells[name].loc[both], cells[rival].loc[both], nested)
        yield {"setting": study._labels[name], "rival": study._labels[rival]} | row


def significance_table(study: Source) -> pd.DataFrame:
    """Each setting against equal-time restarts and each other; all tests form one Holm family.

    `advantage` is the rival's mean deviation minus the setting's, in percentage points. Where
    budgets were swept, each `budget` is a family. `least_p` is the least `p_holm` that so many
    instances could give.
    """
    study = as_study(study)
    if study._by_budget:
        tables = [significance_table(part).assign(budget=k) for k, part in study._by_budget.items()]
        return pd.concat(tables, ignore_index=True)
    rows = [*_against_restarts(study), *_against_each_other(study)]
    table = pd.DataFrame(rows, columns=[*_COLUMNS, "note"]).astype({"p": float, "p_holm": float})
    tested = table.p.notna()
    table.loc[tested, "p_holm"] = holm(table.p[tested].to_numpy())
    table["least_p"] = (tested.sum() * 2.0 ** (1 - table.instances[tested])).clip(upper=1)
    return table
