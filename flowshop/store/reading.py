"""Reading a results folder, which needs no lock and changes nothing."""

import math
import os
import warnings
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from flowshop.errors import InputError, InputWarning
from flowshop.instances.built_in.known import variant_of
from flowshop.instances.references import shipped_value
from flowshop.problem.instance import Instance, Reference, with_reference
from flowshop.problem.shops.factories import cut
from flowshop.search.setting import CODE, Setting
from flowshop.store import schema
from flowshop.store.files import DamagedFileError, column_names, parts, read_table
from flowshop.store.instance_rows import instances_in

if TYPE_CHECKING:
    import pandas as pd

Folder = str | os.PathLike[str]

FOLDER = "flowshop.folder"  # in the `attrs` of a DataFrame of runs: where the rest is
REFERENCE_COLUMNS = ["fingerprint", "objective", "best_known", "best_known_source"]


def results_folder(folder: Folder) -> Path:
    path = Path(folder).expanduser()
    if path.name == "runs" and not os.path.isdir(path / "runs"):
        path = path.parent
    if not os.path.isdir(path / "runs"):
        raise InputError(f"{folder} is not a results folder: it has no runs/ inside")
    return path


def read_parts(
    folder: Path, columns: Sequence[str] | None = None, categories: Sequence[str] = ()
) -> Iterator[pa.Table]:
    for part in parts(folder):
        try:
            yield read_table(part, columns, categories)
        except DamagedFileError as error:
            advice = "its rows are left out, and running the sweep again redoes them"
            warnings.warn(f"{error}: {advice}", InputWarning, 2)


def _frame(
    folder: Path, layout: pa.Schema, columns: Sequence[str] | None, categories: Sequence[str] = ()
) -> "pd.DataFrame":
    # Arrow keeps what it has freed, which NumPy and pandas cannot use.
    release_freed_memory = pa.default_memory_pool().release_unused
    release_freed_memory()
    tables = list(read_parts(folder, columns, categories))
    tables = tables or [layout.empty_table().select(columns or layout.names)]
    table = pa.concat_tables(tables, promote_options="permissive")
    for field in layout:
        if field.name not in table.column_names and field.name in (columns or layout.names):
            table = table.append_column(field, pa.nulls(table.num_rows, field.type))
    tables.clear()
    table = table.replace_schema_metadata(schema.for_pandas(table.schema).metadata)
    frame: pd.DataFrame = table.to_pandas(self_destruct=True, split_blocks=True, use_threads=False)
    release_freed_memory()
    return frame


def load_results(folder: Folder) -> "pd.DataFrame":
    """One row for each finished run; docs/results.md lists the columns."""
    runs = _frame(results_folder(folder) / "runs", schema.RUNS, None)
    keys = ["jobs", "machines", "instance", "algorithm", "s", "setting", "root_seed", "start"]
    runs = runs.sort_values(keys, ignore_index=True)
    runs.attrs[FOLDER] = os.path.abspath(results_folder(folder))
    return runs


def load_columns(folder: Folder, columns: Sequence[str]) -> "pd.DataFrame":
    """Some columns of the runs, with text as categories: a million rows stay small."""
    text = [field.name for field in schema.RUNS if field.type == pa.string()]
    return _frame(results_folder(folder) / "runs", schema.RUNS, columns, text[1:])


def load_settings(folder: Folder) -> dict[str, Setting]:
    """The settings that have runs, by name, as their option columns give them."""
    settings = {}
    for part in parts(results_folder(folder) / "runs"):
        with suppress(DamagedFileError):  # whoever reads the runs has been told
            parameters = [c for c in column_names(part) if c.startswith("params_")]
            columns = ["setting", "algorithm", "objective", "s", *schema.OPTIONS, *parameters, CODE]
            table = read_table(part, columns)
            firsts = pc.index_in(pc.unique(table["setting"]), table["setting"].combine_chunks())
            for row in table.take(firsts).to_pylist():
                name, algorithm = row.pop("setting"), row.pop("algorithm")
                row["s"] = row["s"] or None
                options = {c: v for c, v in row.items() if v is not None}
                settings[name] = Setting(algorithm, options)
    return settings


def load_traces(folder: Folder) -> "pd.DataFrame":
    """Each new best value of the runs that record them, to be joined on `run_id`."""
    traces = _frame(results_folder(folder) / "traces", schema.TRACES, None)
    if len(traces):
        # A sweep killed between its two writes leaves a trace whose run was redone later.
        runs = load_columns(folder, ["run_id", "invocation"])
        traces = traces.merge(runs[runs.run_id.isin(traces.run_id.unique())].astype(str))
        traces = traces.drop_duplicates(ignore_index=True)  # an earlier `merge` could double them
    return traces.drop(columns="invocation")


def read_small_table(folder: Path, name: str, layout: pa.Schema) -> pa.Table:
    path = folder / f"{name}.parquet"
    return read_table(path) if os.path.exists(path) else layout.empty_table()


def load_plan(folder: Folder) -> "pd.DataFrame":
    table = read_small_table(results_folder(folder), "plan", schema.PLAN)
    return table.to_pandas()


def load_failures(folder: Folder) -> "pd.DataFrame":
    """The runs that failed and have not succeeded since, with the reason."""
    table = read_small_table(results_folder(folder), "failures", schema.FAILURES)
    failures: pd.DataFrame = table.to_pandas()
    if len(failures):
        failures = failures[~failures.run_id.isin(load_columns(folder, ["run_id"]).run_id)]
    return failures


def stored_instances(folder: Folder) -> dict[str, Instance]:
    """The instances by the fingerprint under which they were stored."""
    rows = read_small_table(results_folder(folder), "instances", schema.INSTANCES)
    return dict(zip(rows["fingerprint"].to_pylist(), instances_in(rows), strict=True))


def stored_selection(selector: object) -> list[Instance]:
    """What `DIR/instances.parquet[#NAME or #SIZE]` selects, with the stored best-known values."""
    path, file, member = str(selector).partition("instances.parquet")
    if not isinstance(selector, str) or not file or member[:1] not in ("", "#"):
        return []
    folder = results_folder(path or ".")
    stored = list(stored_instances(folder).values())
    instances, _ = with_best_known(stored, load_columns(folder, REFERENCE_COLUMNS))
    chosen = [
        instance
        for instance in instances
        for size in [f"{instance.jobs}x{instance.machines}"]
        if member[1:] in ("", instance.name, size, f"{size}_{variant_of(instance)}")
    ]
    if not chosen:
        raise InputError(f"{folder} holds no instance of the name or size {member[1:]!r}")
    return chosen


class Correction(NamedTuple):
    """A value of our own tables that has changed since it was stored."""

    instance: Instance
    stored: float
    current: float


def with_best_known(
    stored: list[Instance], runs: "pd.DataFrame"
) -> tuple[list[Instance], list[Correction]]:
    """Give each instance the lowest of the values stored with its runs.

    A value that came from one of our own tables counts as it stands there today.
    """
    instances = {instance.fingerprint: instance for instance in stored}
    lowest, corrections = dict[tuple[str, str], float](), list[Correction]()
    for row in runs[REFERENCE_COLUMNS].dropna(subset="best_known").drop_duplicates().itertuples():
        if not (instance := instances.get(str(row.fingerprint))):
            continue
        value = shipped_value(instance, row.objective, row.best_known_source) or row.best_known
        if value != row.best_known:
            corrections.append(Correction(instance, row.best_known, value))
        if value < lowest.get(key := (row.fingerprint, row.objective), math.inf):
            lowest[key] = value
            reference = Reference(value, row.best_known_source)
            instances[instance.fingerprint] = with_reference(instance, row.objective, reference)
    return list(instances.values()), corrections


def stored_order(folder: Folder, fingerprint: str, setting: str, seed: int) -> Any:
    """As the functions take it."""
    key = {"fingerprint": fingerprint, "setting": setting, "seed": seed}
    for part in parts(results_folder(folder) / "runs"):
        with suppress(DamagedFileError):
            keys = read_table(part, list(key))
            matches = [pc.equal(keys[name], value).to_numpy() for name, value in key.items()]
            for row in np.flatnonzero(np.all(matches, axis=0)):
                cells = (
                    read_table(part, ["order", "factory_sizes"]).slice(int(row), 1).to_pylist()[0]
                )
                orders = cut(cells["order"], cells["factory_sizes"])
                return orders if len(orders) > 1 else orders[0]
    raise InputError(f"the run of {setting} with seed {seed} is no longer in {folder}")
