"""Stored runs of one shop and objective, measured against one reference value for each instance."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property, reduce
from typing import Any

import numpy as np
import pandas as pd

from flowshop.instances.built_in.known import variant_of
from flowshop.problem.instance import Instance
from flowshop.problem.objectives import MAKESPAN, stored_objective
from flowshop.problem.problem import problem_of
from flowshop.report.study.classes import classes_of, family_of
from flowshop.report.study.settings import (
    Settings,
    baselines_for,
    budget_of,
    in_order,
    labels,
    swept_budgets,
)
from flowshop.search.setting import Setting
from flowshop.store import reading
from flowshop.store.reading import Folder

BEST_FOUND = "best found"
CELL = ["fingerprint", "setting"]
ORIGIN = ["version", "build", "cpu_model", "best_known", "best_known_source"]
MEASURES = [*CELL, "seed", "value", "certified_s", "status", "cpu_seconds", "objective", *ORIGIN]
MEASURES += ["invocation"]
_OVERRUN_FACTOR, _OVERRUN_SECONDS = 1.1, 0.002

Rows = dict[tuple[str, str], np.ndarray[Any, Any]]  # of the runs, by cell


def percent_of(difference: Any, whole: Any) -> Any:
    """0 of 0 is 0, as in an instance without any work. Anything else of 0 has no value."""
    return 100 * difference / np.where(whole == 0, np.where(difference == 0, 1, np.nan), whole)


def percent_above(value: Any, reference: Any) -> Any:
    return percent_of(value - reference, abs(reference))


def settings_in(runs: pd.DataFrame, plan: pd.DataFrame, known: Settings) -> Settings:
    names = {*runs.setting.unique(), *plan.setting.unique()}
    return {name: known.get(name) or Setting.named(name) for name in names}


class Study:
    """What the report's functions work on. Make one with `load_study`."""

    def __init__(
        self,
        runs: pd.DataFrame,
        instances: list[Instance],
        plan: pd.DataFrame,
        failures: pd.DataFrame,
        folders: Sequence[Folder] = (),
        *,
        settings: Settings | None = None,
        objective: str = MAKESPAN,
        baseline: str | None = None,
        renamed: dict[str, str] | None = None,
        corrections: Sequence[reading.Correction] = (),
        remarks: Sequence[str] = (),
        by: Sequence[str] = (),
        as_index: bool | None = None,
    ) -> None:
        self._remarks, self._by = remarks, by
        self._runs, self._plan, self._failures, self._folders = runs, plan, failures, folders
        self._objective, self._corrections = stored_objective(objective), corrections
        if as_index is not None:
            self._objective = replace(self._objective, is_often_zero=as_index)
        self._instances = {instance.fingerprint: instance for instance in instances}
        described = settings_in(runs, plan, settings or {})
        self._settings = {name: described[name] for name in in_order(described)}
        self._labels, self._baseline = labels(self._settings) | (renamed or {}), baseline

    def _changed(self, **fields: Any) -> "Study":
        """A copy, without what was worked out so far."""
        study = object.__new__(Study)
        kept = {name: value for name, value in vars(self).items() if not hasattr(Study, name)}
        vars(study).update(kept | fields)
        return study

    @cached_property
    def _by_budget(self) -> dict[str, "Study"]:
        """Empty unless budgets were swept. A setting without any budget belongs to each part."""
        parts = {}
        for budget in swept_budgets(self._settings):
            own = {k: v for k, v in self._settings.items() if budget_of(v) in (budget, "")}
            whole = {"_runs": self._runs, "_plan": self._plan, "_failures": self._failures}
            tables = {k: t[t.setting.isin(own)].reset_index(drop=True) for k, t in whole.items()}
            parts[budget] = self._changed(_settings=own, **tables)
        return parts

    @cached_property
    def _variant(self) -> str:
        return family_of(variant_of(next(iter(self._instances.values()))), self._by)

    def _baselines(self, setting: str | None, among: Sequence[str]) -> list[str]:
        if self._baseline:
            return [name for name in among if name == self._baseline]
        return baselines_for(self._settings.get(setting or ""), self._settings, among)

    @cached_property
    def _rows_of(self) -> Rows:
        return self._runs.groupby(CELL, observed=True).indices

    def _values(self, fingerprint: str, setting: str, column: str) -> np.ndarray[Any, Any]:
        return self._runs[column].to_numpy()[self._rows_of.get((fingerprint, setting), [])]

    @cached_property
    def _facts(self) -> pd.DataFrame:
        """One row for each instance. A deviation is 100 (value - reference) / unit."""
        values = self._runs.groupby("fingerprint", observed=True).value
        best, worst, rows = values.min().to_dict(), values.max().to_dict(), []
        classes = classes_of(self._instances.values(), self._by)
        for key, instance in self._instances.items():
            problem = problem_of(instance, self._objective)
            known = problem.best_known
            reference = float(best.get(key, np.nan) if known is None else known)
            spread = max(0.0, worst.get(key, np.nan) - reference)
            bound = float(problem.to_units(problem.floor))
            rows.append(
                {
                    "fingerprint": key,
                    "instance": instance.name,
                    "size": classes[key][0],
                    "place": classes[key][1],
                    "jobs": instance.jobs,
                    "machines": instance.machines,
                    "lower_bound": np.nan if math.isinf(bound) else bound,
                    "reference": reference,
                    "unit": spread if self._objective.is_often_zero else abs(reference),
                    "source": problem.best_known_source or BEST_FOUND,
                }
            )
        return pd.DataFrame(rows).set_index("fingerprint")

    def _measured(self, rows_of: Rows) -> pd.DataFrame:
        """One row for each instance and setting that has runs, or should have."""
        references, cut_short = self._facts.reference.to_dict(), (self._runs.status != "done")
        columns = [self._runs[name].to_numpy() for name in ("value", "cpu_seconds", "certified_s")]
        columns.append(cut_short.to_numpy())

        def measure(fingerprint: str, name: str) -> tuple[Any, ...]:
            values, seconds, certified, stopped = (c[rows_of[fingerprint, name]] for c in columns)
            setting = self._settings[name]
            budget = setting.budget(self._instances[fingerprint]) or math.inf
            return (
                *(fingerprint, name, len(values), values.mean(), values.min()),
                *((values <= references[fingerprint]).sum(), seconds.mean(), budget),
                100 * (certified >= setting.s).mean() if setting.s else np.nan,
                stopped.sum(),
                (seconds > _OVERRUN_FACTOR * budget + _OVERRUN_SECONDS).sum(),
                *(values.max(), values.std(ddof=1) if len(values) > 1 else np.nan),
            )

        names = ["runs", "mean", "best", "hits", "cpu_seconds", "budget", "proved"]
        names = [*CELL, *names, "cut_short", "overruns", "worst", "sd"]
        cells = pd.DataFrame([measure(*key) for key in rows_of], columns=names)
        planned = self._plan.groupby(CELL).starts.sum().rename("planned")
        failed = self._failures.groupby(CELL).size().rename("failed")
        cells = pd.concat([cells.set_index(CELL).astype(float), planned, failed], axis=1)
        counts = ["runs", "hits", "cut_short", "overruns", "planned", "failed"]
        cells[counts] = cells[counts].fillna(0).astype(int)
        cells = cells.reset_index().join(self._facts, on="fingerprint", how="inner")
        cells["missing"] = (cells.planned - cells.runs - cells.failed).clip(lower=0)
        cells["mean_rpd"] = percent_of(cells["mean"] - cells.reference, cells.unit)
        cells["best_rpd"] = percent_of(cells.best - cells.reference, cells.unit)
        cells["worst_rpd"] = percent_of(cells.worst - cells.reference, cells.unit)
        cells["sd_rpd"] = percent_of(cells.sd, cells.unit)
        cells["above_bound"] = percent_above(cells["mean"], cells.lower_bound)
        cells["label"] = cells.setting.map(self._labels)
        cells["rank"] = cells.setting.map({name: k for k, name in enumerate(self._settings)})
        return cells.sort_values(
            ["place", "jobs", "machines", "instance", "rank"], ignore_index=True
        )

    @cached_property
    def _cells(self) -> pd.DataFrame:
        """Over all stored runs."""
        return self._measured(self._rows_of)

    @cached_property
    def _shared_rows(self) -> Rows:
        """Where a setting has done only some of its starts, the runs from those that all share."""
        begun, seeds, shared = self._cells[self._cells.runs > 0], self._runs.seed.to_numpy(), {}
        unfinished = begun.fingerprint.isin(begun.fingerprint[begun.runs < begun.planned])
        for fingerprint, names in begun[unfinished].groupby("fingerprint").setting:
            keys = [(fingerprint, n) for n in names if not self._settings[n].is_deterministic]
            rows = [self._rows_of[key] for key in keys]
            if rows and len(common := reduce(np.intersect1d, (seeds[cell] for cell in rows))):
                for key, cell_rows in zip(keys, rows, strict=True):
                    shared[key] = cell_rows[np.isin(seeds[cell_rows], common)]
        return shared

    @cached_property
    def _comparable(self) -> pd.DataFrame:
        """The cells that have runs, over the runs that may be set against each other."""
        shared = self._shared_rows
        cells = self._measured(self._rows_of | shared) if shared else self._cells
        return cells[cells.runs > 0]

    @cached_property
    def _compared(self) -> pd.DataFrame:
        """The cells behind every average: in each size class, those on common instances."""
        classes = [common(cells) for _, cells in self._comparable.groupby("size", sort=False)]
        return pd.concat(classes).sort_values(["place", "rank"], kind="stable")

    def _best_order(self, fingerprint: str) -> Any:
        runs = self._runs[self._runs.fingerprint == fingerprint]
        best = runs.iloc[runs.value.argmin()]
        folder = self._folders[int(best.get("folder", 0))]
        setting = best.get("stored_setting", best.setting)
        return reading.stored_order(folder, fingerprint, setting, int(best.seed))


def common(cells: pd.DataFrame) -> pd.DataFrame:
    """Keep the instances that have runs of every setting among the cells."""
    counts = cells.groupby("fingerprint").setting.transform("size")
    return cells[counts == cells.setting.nunique()]
