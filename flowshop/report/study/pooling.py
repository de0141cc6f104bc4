"""Counting several builds of a user's algorithm as one setting, where the user asks for that."""

import pandas as pd

from flowshop.report.study.settings import Settings
from flowshop.report.study.study import CELL
from flowshop.search.setting import CODE


def pooled(renamed: dict[str, str], settings: Settings) -> dict[str, str]:
    """For each setting that gets another's new name and differs only in its code: that other."""
    firsts, stands_for = dict[object, str](), {}
    for name, label in renamed.items():
        if (setting := settings.get(name)) and CODE in setting.options:
            key = label, setting.algorithm, frozenset((setting.options | {CODE: ""}).items())
            if firsts.setdefault(key, name) != name:
                stands_for[name] = firsts[key]
    return stands_for


def pool(
    runs: pd.DataFrame,
    plan: pd.DataFrame,
    failures: pd.DataFrame,
    stands_for: dict[str, str],
    renamed: dict[str, str],
    settings: Settings,
) -> tuple[pd.DataFrame, pd.DataFrame, pd.DataFrame, list[str]]:
    """The three tables, and notices. A start that several builds ran counts for the first named."""

    def merged(table: pd.DataFrame) -> pd.DataFrame:
        return table.assign(setting=table.setting.astype(str).replace(stands_for))

    places = runs.setting.astype(str).map({name: k for k, name in enumerate(renamed)})
    runs = merged(runs.assign(stored_setting=runs.setting)).iloc[
        places.fillna(0).argsort(kind="stable")
    ]
    doubles, notices = runs.duplicated([*CELL, "seed"]), []
    for first in dict.fromkeys(stands_for.values()):
        builds = [first, *(name for name, other in stands_for.items() if other == first)]
        codes = [settings[name].options[CODE] for name in builds]
        count = (doubles & (runs.setting == first)).sum()
        left_out = f" {count:,} runs from starts that an earlier one has too are left out."
        notice = f"Pooled code: {renamed[first]} holds runs of the builds {' and '.join(codes)}."
        notices.append(notice + left_out if count else notice)
    plan = merged(plan).groupby([*CELL, "root_seed"]).max().reset_index()
    return runs[~doubles].reset_index(drop=True), plan, merged(failures), notices
