"""The table that appendices print: each instance's bounds, and each setting's best value on it."""

import pandas as pd

from flowshop.report.study.loading import Source, as_study
from flowshop.report.study.study import BEST_FOUND

BOUNDS = ["lower bound", "best known"]


def appendix_table(study: Source) -> pd.DataFrame:
    """Instances down; across, the lower bound, the best-known value and each setting's best."""
    study = as_study(study)
    cells = study._cells[study._cells.runs > 0]
    facts = cells.drop_duplicates("instance").set_index("instance")
    bounds = [facts.lower_bound, facts.reference.where(facts.source != BEST_FOUND)]
    labels = cells.sort_values("rank").label.unique()
    values = cells.pivot(index="instance", columns="label", values="best")[labels]
    table = pd.concat([pd.concat(bounds, axis=1, keys=BOUNDS), values], axis=1)
    return table.reindex(facts.index).rename_axis(index="instance", columns=None)
