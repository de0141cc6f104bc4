"""Each setting against as many starts of the baseline as fit in the same CPU time."""

import math
import os
import shlex
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from flowshop.instances.built_in.known import variant_of
from flowshop.report.study.loading import Source, as_study
from flowshop.report.study.study import Study, percent_of
from flowshop.report.tables import cpu_times
from flowshop.report.tables.summaries import half_width
from flowshop.search.setting import CODE, option_text
from flowshop.store.reading import results_folder
from flowshop.store.survey import SEAL

_SPARE = 1.5  # more starts also measure the time of one anew
_COLUMNS = [
    *("size", "setting", "instances", "fit", "mean_rpd", "restarts_rpd", "advantage", "ci95"),
    *(*cpu_times.COLUMNS, "note", "command"),
]


def expected_best(values: NDArray[np.float64], draws: float) -> float:
    """The mean, over all subsets of `draws` values, of the subset's least: an unbiased estimate.

    Between whole numbers it is linear: what doing one more with that probability would give.
    """
    ordered, left = np.sort(values), np.arange(len(values), 0, -1)

    def of_whole(count: int) -> float:
        none_among_first = np.cumprod(np.clip(left - count, 0, None) / left)
        return float(ordered[0] + np.diff(ordered) @ none_among_first[:-1])

    fewer, more = of_whole(math.floor(draws)), of_whole(math.ceil(draws))
    return fewer + (more - fewer) * (draws % 1)


def _restarts(study: Study, tested: pd.DataFrame, baseline: str) -> pd.DataFrame:
    """Cells like `own`, of the baseline's restarts; they have no deviation if any is short."""
    every_run = study._cells[study._cells.setting == baseline].set_index("fingerprint")
    cells = every_run.loc[tested.fingerprint].reset_index()
    cells["fit"] = np.maximum(1, tested.cpu_seconds.to_numpy() / cells.cpu_seconds.clip(1e-9))
    cells["mean_rpd"] = np.nan
    # Averaging the rest would favour the instances on which the setting happens to be quick.
    if (cells.fit <= cells.runs).all():
        best = [
            expected_best(study._values(fingerprint, baseline, "value"), fit)
            for fingerprint, fit in zip(cells.fingerprint, cells.fit, strict=True)
        ]
        cells["mean_rpd"] = percent_of(best - cells.reference, cells.unit)
    return cells.assign(cpu_seconds=cells.cpu_seconds * cells.fit, budget=np.inf)


def against_restarts(study: Study) -> Iterator[tuple[pd.DataFrame, pd.DataFrame]]:
    """For each size class and setting: its cells, and those of the restarts that fit."""
    for _, cells in study._compared.groupby("size", sort=False):
        random = [n for n in cells.setting.unique() if not study._settings[n].is_deterministic]
        for name, tested in cells.groupby("setting", sort=False):
            baselines = study._baselines(str(name), random)
            # Where the costs are equal already, the plain comparison is the one in equal time.
            if baselines and not cpu_times.are_equal(tested, cells[cells.setting == baselines[0]]):
                rivals = [_restarts(study, tested, other) for other in baselines if other != name]
                enough = (rival for rival in rivals if rival.mean_rpd.notna().all())
                yield tested.reset_index(drop=True), next(enough, rivals[0])


def _command(study: Study, rival: pd.DataFrame) -> str:
    """The sweep that adds enough starts to this very baseline."""
    name = rival.setting.iloc[0]
    instances = (study._instances[key] for key in rival.fingerprint)
    sizes = dict.fromkeys(f"{i.jobs}x{i.machines}_{variant_of(i)}" for i in instances)
    setting, plan = study._settings[name], study._plan
    runs = study._runs[
        (study._runs.setting == name) & study._runs.fingerprint.isin(rival.fingerprint)
    ]
    folders = [results_folder(study._folders[k]) for k in np.unique(runs.get("folder", 0))]
    keys = {option.column: option.key for option in setting.description.options}
    options = [
        f"{keys.get(column) or column.replace('params_', '+params.', 1)}={option_text(value)}"
        for column, value in setting.options.items()
        if column != CODE
    ]
    sources = ",".join(
        f'"{folder / "instances.parquet"}#{size}"' for folder in folders for size in sizes
    )
    sealed = os.path.exists(folders[0] / SEAL)
    return shlex.join(
        [
            *("flowshop", "run", f"instances.select=[{sources}]"),
            *(f"algorithms={setting.algorithm}", *options),
            f"seed={min(plan.root_seed[plan.setting == name], default=0)}",
            f"starts={math.ceil(_SPARE * rival.fit.max())}",
            f"output={folders[0]}{'-more' * sealed}",
        ]
    )


def shortage(study: Study, rival: pd.DataFrame) -> str:
    label = study._labels[rival.setting.iloc[0]].replace("s=1", "s = 1")
    return f"too few {label} starts: needs {math.ceil(rival.fit.max())}"


def equal_time_table(study: Source) -> pd.DataFrame:
    """`advantage` is above 0 where the setting beats the expected best of the restarts."""
    study, rows = as_study(study), list[dict[str, Any]]()
    for tested, rival in against_restarts(study):
        advantages, short = rival.mean_rpd - tested.mean_rpd, rival.mean_rpd.isna().any()
        rows.append(
            {
                "size": tested["size"].iloc[0],
                "setting": tested.label.iloc[0],
                "instances": len(tested),
                "fit": rival.fit.mean(),
                "mean_rpd": tested.mean_rpd.mean(),
                "restarts_rpd": rival.mean_rpd.mean(),
                "advantage": advantages.mean(),
                "ci95": half_width(advantages.std(), len(tested)),
                **cpu_times.compared(tested, rival),
                "note": shortage(study, rival) if short else "",
                "command": _command(study, rival) if short else "",
            }
        )
    return pd.DataFrame(rows, columns=_COLUMNS)
