"""What each run had reached at each moment."""

import numpy as np
import pandas as pd

from flowshop.report.study.study import CELL, Study, percent_of
from flowshop.store import reading

_RUN = [*CELL, "seed"]
_TEXT = dict.fromkeys(CELL, str)


def _stored_points(study: Study) -> list[pd.DataFrame]:
    return [
        traces.merge(
            reading.load_columns(folder, ["run_id", *_RUN]).astype({"run_id": str} | _TEXT)
        )
        for folder in study._folders
        if len(traces := reading.load_traces(folder))
    ]


def points(study: Study) -> pd.DataFrame:
    """The traces of the compared runs, each with the run's end as its last point.

    Each `run` has a `weight`, and those of a cell add up to 1.
    """
    cells, rows_of = study._compared, study._rows_of | study._shared_rows
    rows = [rows_of[key] for key in zip(cells.fingerprint, cells.setting, strict=True)]
    ends = study._runs.iloc[np.concatenate([np.arange(0), *rows])]
    ends = ends[[*_RUN, "cpu_seconds", "value"]].astype(_TEXT).assign(run=range(len(ends)))
    traced = [
        stored[[*_RUN, "cpu_seconds", "value"]].merge(ends[[*_RUN, "run"]]).assign(is_end=False)
        for stored in _stored_points(study)
    ]
    facts = cells[
        [*CELL, "size", "place", "jobs", "machines", "reference", "unit", "budget", "runs"]
    ]
    table = pd.concat([*traced, ends.assign(is_end=True)]).merge(facts.astype(_TEXT))
    table["deviation"] = percent_of(table.value - table.reference, table.unit)
    table["weight"] = 1 / table.runs
    return table.sort_values(["place", "run", "is_end", "cpu_seconds"])


def cut_cells(study: Study, time_factor: float) -> pd.DataFrame:
    """The compared cells, as if each budget had been this one. Runs without a budget stay whole.

    A cell has no deviation if its budget was smaller, or if a run had no order by then.
    """
    cells, table = study._compared.copy(), points(study)
    sizes = {key: instance.ticks.size for key, instance in study._instances.items()}
    limit = table.fingerprint.map(sizes) * time_factor / 1000
    is_whole = np.isinf(table.budget) | np.isclose(table.budget, limit, atol=0)
    counts = is_whole | ((table.cpu_seconds <= limit) & (table.budget > limit))
    table["deviation"] = table.deviation.where(counts)
    table["cpu_seconds"] = table.cpu_seconds.where(is_whole, table.cpu_seconds.clip(upper=limit))
    runs = table.groupby([*CELL, "run"]).agg({"deviation": "min", "cpu_seconds": "last"})
    means = runs.groupby(CELL).mean(skipna=False).reindex(pd.MultiIndex.from_frame(cells[CELL]))
    cells[["mean_rpd", "cpu_seconds"]] = means.to_numpy()
    return cells
