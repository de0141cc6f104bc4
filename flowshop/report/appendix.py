"""The table that appendices print: each instance's bounds, and each setting's best value on it."""

import pandas as pd

from flowshop.report.formats import Sheet
from flowshop.report.loading import Source, as_study
from flowshop.report.study import BEST_FOUND
from flowshop.text import plain_number, printable

_BOUNDS = ["lower bound", "best known"]


def appendix_table(study: Source) -> pd.DataFrame:
    """Instances down; across, the lower bound, the best-known value and each setting's best."""
    study = as_study(study)
    cells = study._cells[study._cells.runs > 0]
    facts = cells.drop_duplicates("instance").set_index("instance")
    bounds = [facts.lower_bound, facts.reference.where(facts.source != BEST_FOUND)]
    labels = cells.sort_values("rank").label.unique()
    values = cells.pivot(index="instance", columns="label", values="best")[labels]
    table = pd.concat([pd.concat(bounds, axis=1, keys=_BOUNDS), values], axis=1)
    return table.reindex(facts.index).rename_axis(index="instance", columns=None)


def appendix_sheet(table: pd.DataFrame) -> Sheet:
    """The best of each row is bold."""
    rows, bold, first = [], set(), len(_BOUNDS) + 1
    for number, (name, values) in enumerate(table.iterrows()):
        cells = ["-" if pd.isna(value) else plain_number(value) for value in values]
        rows.append([printable(str(name)), *cells])
        if (own := values.iloc[len(_BOUNDS) :]).count() > 1:
            bold |= {(number, k) for k, value in enumerate(own, first) if value == own.min()}
    headings = ["instance", *map(printable, table.columns)]
    return Sheet(headings, [False, *[True] * table.shape[1]], rows, frozenset(bold))
