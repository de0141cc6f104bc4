"""Checking a results folder: its files, each row, and the rows against each other."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from flowshop.config.plugins import OBJECTIVE
from flowshop.errors import InputError
from flowshop.problem.instance import Instance
from flowshop.problem.objectives import stored_objective
from flowshop.problem.problem import problem_of
from flowshop.search.registry import is_ours
from flowshop.search.result import Trace
from flowshop.search.setting import CODE, Setting
from flowshop.store import reading, schema
from flowshop.store.checksums import has_checksum
from flowshop.store.files import DamagedFileError, parts, read_table
from flowshop.verification import stored_code
from flowshop.verification.claims import Claims, Row
from flowshop.verification.proving import Proofs

_MAY_BE_NULL = {*schema.OPTIONS, CODE, "best_known", "rpd"}
_REQUIRED = [name for name in schema.RUNS.names if name not in _MAY_BE_NULL]
_TRACE_POINT = ["cpu_seconds", "iteration", "value"]

RowFaults = Iterator[tuple[Row, str]]


def _named(row: Row, fault: str) -> str:
    return f"{row.run_id} ({row.instance}, {row.setting}, start {row.start}): {fault}"


def _are_shares(sizes: list[int], instance: Instance) -> bool:
    return len(sizes) == instance.factories and sum(sizes) == instance.jobs and min(sizes) >= 0


class Verification:
    """`unchecked` counts the rows by what could not be recomputed for them."""

    def __init__(self, folder: reading.Folder, prove: bool, run_code: bool = False) -> None:
        self.task = "reading"  # what it is doing, for a line of progress
        self._proofs: dict[tuple[str, str], Proofs] = {}
        self._run_code, self._loaded = run_code, set[str]()
        self._folder, self._prove = reading.results_folder(folder), prove
        self._seen: set[str] = set()
        self._traces: dict[tuple[str, str], Trace] = {}  # by run and invocation
        # By fingerprint and objective.
        self._least_values: dict[tuple[str, str], float] = defaultdict(lambda: math.inf)
        self._proving_rows: list[Row] = []
        self.rows, self.unchecked = 0, Counter[str]()

    def faults(self) -> Iterator[str]:
        # In this order, since a running sweep stores a run's instance and trace before the run.
        files = parts(self._folder / "runs")
        try:
            instances = reading.stored_instances(self._folder)
        except DamagedFileError as error:
            yield str(error)
            return
        yield from self._read_traces()
        for path in (self._folder / "plan.parquet", self._folder / "failures.parquet"):
            yield from self._read(path)[1] if path.exists() else ()
        for part in files:
            runs, complaints = self._read(part)
            yield from complaints
            self.rows += len(runs)
            if len(runs) and not has_checksum(part.read_bytes()):
                self.unchecked["damage to files that have no checksum"] += len(runs)
            yield from (_named(*fault) for fault in self._check_part(runs, instances))
        self.unchecked["times, counters and where a run was done"] = self.rows
        for row in self._proving_rows:
            if row.proved_bound > (least := self._least_values[row.fingerprint, row.objective]):
                bound = f"its proved bound is {row.proved_bound:.16g}"
                yield _named(row, f"{bound}, but the folder holds an order of {least:.16g}")

    @staticmethod
    def _read(path: Path) -> tuple[pd.DataFrame, list[str]]:
        try:
            # As objects, or one null would turn a column of seeds into floats.
            return read_table(path).to_pandas(integer_object_nulls=True, ignore_metadata=True), []
        except DamagedFileError as error:
            return pd.DataFrame(), [str(error)]

    def _read_traces(self) -> Iterator[str]:
        for part in parts(self._folder / "traces"):
            points, complaints = self._read(part)
            yield from complaints
            if len(points):
                differing = points.makespan.notna() & (points.makespan != points.value)
                for run_id in points.run_id[differing].unique():
                    yield f"{run_id}: the makespans of its trace are not its values"
                cells = points[_TRACE_POINT].to_numpy(float, na_value=np.nan)
                for run, rows in points.groupby(["run_id", "invocation"]).indices.items():
                    if run in self._traces:
                        yield f"{run[0]}: its trace is stored twice, which a merge would mend"
                    self._traces[run] = cells[rows].tolist()

    def _check_part(self, runs: pd.DataFrame, instances: dict[str, Instance]) -> RowFaults:
        if runs.empty:
            return
        runs = runs.reindex(columns=runs.columns.union(schema.RUNS.names, sort=False))
        nulls = runs[_REQUIRED].isna()
        for row in runs[nulls.any(axis=1)].itertuples():
            yield row, f"its {nulls.loc[row.Index].idxmax()} is missing"
        runs = runs[~nulls.any(axis=1)]
        options = [c for c in runs if c in (*schema.OPTIONS, CODE) or c.startswith("params_")]
        options += ["algorithm", "objective", "s"]
        rows, cells = list(runs.itertuples()), runs[options].astype(object)
        groups = runs.groupby(["fingerprint", "root_seed", *options], dropna=False).ngroup()
        for places in groups.groupby(groups.to_numpy()).indices.values():
            group = [rows[place] for place in places]
            instance = instances.get(group[0].fingerprint)
            try:
                claims = self._claims(instance, group[0], cells.iloc[places[0]].dropna().to_dict())
            except InputError as error:
                yield from ((row, str(error)) for row in group)
            else:
                assert instance
                yield from self._check_group(claims, group, instance)

    def _claims(self, instance: Instance | None, row: Row, cells: dict[str, Any]) -> Claims:
        if instance is None or instance.fingerprint != row.fingerprint:
            raise InputError("its stored instance is missing or altered")
        problem = problem_of(instance, stored_objective(row.objective))
        if not is_ours(row.algorithm) and ":" not in row.algorithm:
            raise InputError(f"its algorithm {row.algorithm!r} is unknown")
        setting = Setting.of_columns(cells)
        if problem.objective.is_users and self._run_code and row.objective not in self._loaded:
            name, _, code = row.objective.partition("@")
            stored_code.load(self._folder, name, code, OBJECTIVE)
            self._loaded.add(row.objective)
        can_evaluate = self._run_code or not problem.objective.is_users
        proofs = None
        if self._prove and can_evaluate:
            key = row.fingerprint, row.objective
            proofs = self._proofs.setdefault(key, Proofs(problem, self._announce))
        return Claims(problem, setting, proofs, self.unchecked, can_evaluate)

    def _announce(self, claim: str) -> None:
        self.task = f"proving {claim}"

    def _check_group(self, claims: Claims, rows: list[Row], instance: Instance) -> RowFaults:
        jobs, everyone, valid = instance.jobs, np.arange(instance.jobs), []
        for row in rows:
            if row.run_id in self._seen:
                yield row, "it is stored twice"
            elif len(row.order) != jobs or (np.sort(row.order) != everyone).any():
                yield row, "its order is no permutation of the jobs"
            elif not _are_shares(row.factory_sizes.tolist(), instance):
                yield row, "its factory_sizes do not share the jobs out among the factories"
            else:
                valid.append(row)
            self._seen.add(row.run_id)
        failed = list(claims.faults(valid, self._traces)) if valid else []
        yield from failed
        passed_over = {row.Index for row, _ in failed}
        self._proving_rows += (
            row
            for row in valid
            if row.proved_bound > row.lower_bound and row.Index not in passed_over
        )
        key = rows[0].fingerprint, rows[0].objective
        self._least_values[key] = min(self._least_values[key], claims.least_value)
