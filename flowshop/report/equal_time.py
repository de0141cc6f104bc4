"""Each setting against as many 1-optimal starts as fit in the same CPU time."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from flowshop.report.settings import baseline_for
from flowshop.report.study import Study, as_study, percent_above
from flowshop.report.tables import half_width, summarise
from flowshop.store.reading import Folder

_COLUMNS = ["size", "label", "fingerprint", "mean_rpd", "fit", "available", "restarts_rpd"]


def expected_best(values: NDArray[np.float64], draws: int) -> float:
    """The mean, over all subsets of `draws` values, of the subset's least: an unbiased estimate."""
    count = len(values)
    left = np.arange(count, 0, -1)
    none_among_first = np.cumprod(np.clip(left - draws, 0, None) / left)
    ordered = np.sort(values)
    return float(ordered[0] + np.diff(ordered) @ none_among_first[:-1])


def equal_time_cells(study: Study) -> pd.DataFrame:
    """One row for each instance and setting; `restarts_rpd` is NaN in a class that is short."""
    rows: list[tuple[Any, ...]] = []
    for size, cells in study._compared.groupby("size", sort=False):
        present = list(cells.setting.unique())
        baselines = {name: baseline_for(name, present, random_only=True) for name in present}
        for cell in cells.to_dict("records"):
            baseline, fingerprint = baselines[cell["setting"]], cell["fingerprint"]
            if not baseline or baseline == cell["setting"]:
                continue
            makespans = study._values(fingerprint, baseline, "makespan")
            one_start = study._values(fingerprint, baseline, "cpu_seconds").mean()
            fit = max(1, int(cell["cpu_seconds"] / max(one_start, 1e-9)))
            best = expected_best(makespans, fit) if fit <= len(makespans) else np.nan
            measured = (
                cell["mean_rpd"],
                fit,
                len(makespans),
                percent_above(best, cell["reference"]),
            )
            rows.append((size, cell["label"], fingerprint, *measured))
    table = pd.DataFrame(rows, columns=_COLUMNS).astype(dict.fromkeys(_COLUMNS[3:], float))
    table["short"] = table.fit > table.available
    # Averaging the rest would favour the instances on which the setting happens to be quick.
    any_short = table.groupby(["size", "label"]).short.transform("any").astype(bool)
    table["restarts_rpd"] = table.restarts_rpd.mask(any_short)
    return table.assign(advantage=table.restarts_rpd - table.mean_rpd)


def equal_time_table(study: Study | Folder) -> pd.DataFrame:
    """`advantage` is above 0 where the setting beats the expected best of the restarts."""
    table = summarise(
        equal_time_cells(as_study(study)),
        fit=("fit", "mean"),
        mean_rpd=("mean_rpd", "mean"),
        restarts_rpd=("restarts_rpd", "mean"),
        advantage=("advantage", "mean"),
        ci95=("advantage", "std"),
        needed=("fit", "max"),
        short=("short", "any"),
    )
    table["ci95"] = half_width(table.ci95, table.instances)
    table["note"] = [
        f"too few s = 1 starts: needs {needed:.0f}" if short else ""
        for needed, short in zip(table.pop("needed"), table.pop("short"), strict=True)
    ]
    return table
