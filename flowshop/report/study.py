"""Stored runs, merged and measured against one reference value for each instance."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from flowshop.errors import InputError
from flowshop.instances.catalogue import distinguish_names
from flowshop.instances.references import References
from flowshop.problem.instance import Instance
from flowshop.report import settings
from flowshop.store import reading
from flowshop.store.reading import Folder

BEST_FOUND = "best found"
CELL = ["fingerprint", "setting"]
MEASURES = [*CELL, "seed", "s", "makespan", "certified_s", "status", "cpu_seconds"]
_TEXT = ("fingerprint", "setting", "status", "best_known_source")


def percent_above(value: Any, reference: Any) -> Any:
    """0 where both are 0, as in an instance without any work."""
    return 100 * (value - reference) / np.where(reference == 0, 1, reference)


class Study:
    """What the report's functions work on. Make one with `load_study`."""

    def __init__(
        self,
        runs: pd.DataFrame,
        instances: list[Instance],
        plan: pd.DataFrame,
        failures: pd.DataFrame,
        folders: Sequence[Folder] = (),
    ) -> None:
        self._runs, self._plan, self._failures, self._folders = runs, plan, failures, folders
        self._instances = {instance.fingerprint: instance for instance in instances}
        self._settings = settings.in_order({*runs.setting.unique(), *plan.setting.unique()})
        self._labels = settings.labels(self._settings)

    @cached_property
    def _rows_of(self) -> dict[Any, Any]:
        return self._runs.groupby(CELL, observed=True).indices

    def _values(self, fingerprint: str, setting: str, column: str) -> np.ndarray[Any, Any]:
        return self._runs[column].to_numpy()[self._rows_of.get((fingerprint, setting), [])]

    @cached_property
    def _facts(self) -> pd.DataFrame:
        """One row for each instance, by fingerprint."""
        found = self._runs.groupby("fingerprint", observed=True).makespan.min().to_dict()
        rows = [
            {
                "fingerprint": key,
                "instance": instance.name,
                "size": f"{instance.jobs}x{instance.machines}",
                "jobs": instance.jobs,
                "machines": instance.machines,
                "lower_bound": float(instance.lower_bound),
                "reference": float(instance.best_known or found.get(key, np.nan)),
                "source": instance.best_known_source or BEST_FOUND,
            }
            for key, instance in self._instances.items()
        ]
        return pd.DataFrame(rows).set_index("fingerprint")

    def _measure(self, key: tuple[str, str], reference: float) -> tuple[Any, ...]:
        rows, columns = self._rows_of[key], self._columns
        makespans, s = columns["makespan"][rows], columns["s"][rows[0]]
        return (
            *key,
            len(rows),
            makespans.mean(),
            makespans.min(),
            int((makespans <= reference).sum()),
            columns["cpu_seconds"][rows].mean(),
            100 * (columns["certified_s"][rows] >= s).mean() if s else np.nan,
            int(columns["cut_short"][rows].sum()),
        )

    @cached_property
    def _columns(self) -> dict[str, np.ndarray[Any, Any]]:
        names = ("makespan", "s", "cpu_seconds", "certified_s")
        cut_short = (self._runs.status != "done").to_numpy()
        return {name: self._runs[name].to_numpy() for name in names} | {"cut_short": cut_short}

    @cached_property
    def _cells(self) -> pd.DataFrame:
        """One row for each instance and setting that has runs, or should have."""
        references = self._facts.reference.to_dict()
        names = [*CELL, "runs", "mean", "best", "hits", "cpu_seconds", "proved", "cut_short"]
        measured = [self._measure(key, references[key[0]]) for key in self._rows_of]
        cells = pd.DataFrame(measured, columns=names).set_index(CELL).astype(float)
        planned = self._plan.groupby(CELL).starts.sum().rename("planned")
        failed = self._failures.groupby(CELL).size().rename("failed")
        cells = pd.concat([cells, planned, failed], axis=1).reset_index()
        counts = ["runs", "hits", "cut_short", "planned", "failed"]
        cells[counts] = cells[counts].fillna(0).astype(int)
        cells = cells.join(self._facts, on="fingerprint", how="inner")
        cells["missing"] = (cells.planned - cells.runs - cells.failed).clip(lower=0)
        cells["finished"] = (cells.runs >= cells.planned) & (cells.runs > 0)
        cells["mean_rpd"] = percent_above(cells["mean"], cells.reference)
        cells["best_rpd"] = percent_above(cells.best, cells.reference)
        cells["above_bound"] = percent_above(cells["mean"], cells.lower_bound)
        cells["label"] = cells.setting.map(self._labels)
        cells["rank"] = cells.setting.map({name: k for k, name in enumerate(self._settings)})
        return cells.sort_values(["jobs", "machines", "instance", "rank"], ignore_index=True)

    @cached_property
    def _compared(self) -> pd.DataFrame:
        """The cells behind every average: in each size class, those on common instances."""
        classes = [common(cells) for _, cells in self._cells.groupby("size", sort=False)]
        return pd.concat(classes).sort_values(["jobs", "machines", "rank"], kind="stable")

    def _best_order(self, fingerprint: str) -> list[int]:
        own = self._runs[self._runs.fingerprint == fingerprint]
        best = own.iloc[own.makespan.argmin()]
        folder = self._folders[int(best.get("folder", 0))]
        return reading.stored_order(folder, fingerprint, best.setting, int(best.seed))

    def _records(self) -> list[str]:
        """Announcements of runs that beat a best-known value."""
        beaten = self._cells[self._cells.best < self._cells.reference].sort_values("best")
        return [
            f"{cell.instance}: {cell.label} found {cell.best:.15g}, below the {cell.source} value "
            f"{cell.reference:.15g}, with the order {self._best_order(str(cell.fingerprint))}"
            for cell in beaten.drop_duplicates("fingerprint").itertuples()
        ]


def common(cells: pd.DataFrame) -> pd.DataFrame:
    """Keep the instances that were finished by every setting which has finished any."""
    finished = cells[cells.finished]
    counts = finished.groupby("fingerprint").setting.transform("size")
    return finished[counts == finished.setting.nunique()]


def _merged_runs(folders: Sequence[Folder]) -> pd.DataFrame:
    columns = [*MEASURES, "best_known", "best_known_source"]
    frames = [reading.load_columns(f, columns).assign(folder=k) for k, f in enumerate(folders)]
    runs = pd.concat(frames, ignore_index=True).astype(dict.fromkeys(_TEXT, "category"))
    return runs.drop_duplicates([*CELL, "seed"], ignore_index=True)


def load_study(*folders: Folder, best_known: Folder | None = None) -> Study:
    """Merge results folders; a run that several hold counts once.

    Deviations use the best-known values stored with the runs (the lowest, if they differ),
    unless `best_known` names a built-in column or a CSV file.
    """
    if not folders:
        raise InputError("give at least one results folder")
    runs = _merged_runs(folders)
    if runs.empty:
        raise InputError(f"no finished runs in {', '.join(map(str, folders))} yet")
    instances = {k: i for f in reversed(folders) for k, i in reading.stored_instances(f).items()}
    if lost := set(runs.fingerprint.unique()) - instances.keys():
        raise InputError(f"instances.parquet lacks {min(lost)}: run the sweep again to restore it")
    distinguish_names(list(instances.values()), {})
    valued = runs.dropna(subset="best_known").sort_values("best_known")
    for row in valued.drop_duplicates("fingerprint").itertuples():
        instance = instances[str(row.fingerprint)]
        instance.best_known, instance.best_known_source = row.best_known, row.best_known_source
    measured = list(instances.values())
    if best_known is not None:
        measured = References(best_known).apply(measured)
    plan = pd.concat(map(reading.load_plan, folders)).groupby([*CELL, "root_seed"]).max()
    failures = pd.concat(map(reading.load_failures, folders)).drop_duplicates("run_id")
    return Study(runs, measured, plan.reset_index(), failures, folders)


def as_study(source: Study | Folder) -> Study:
    return source if isinstance(source, Study) else load_study(source)
