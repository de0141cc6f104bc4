"""Reading a results folder, which needs no lock and changes nothing."""

import os
import warnings
from collections.abc import Iterator, Sequence
from contextlib import suppress
from decimal import Decimal
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from flowshop.errors import InputError, InputWarning
from flowshop.problem.instance import Instance
from flowshop.store import schema
from flowshop.store.files import DamagedFileError, parts, read_table

if TYPE_CHECKING:
    import pandas as pd

Folder = str | os.PathLike[str]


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
    table = pa.concat_tables(tables, promote_options="default")
    tables.clear()
    frame: pd.DataFrame = table.to_pandas(self_destruct=True, split_blocks=True, use_threads=False)
    release_freed_memory()
    return frame


def load_results(folder: Folder) -> "pd.DataFrame":
    """One row for each finished run; docs/results.md lists the columns."""
    runs = _frame(results_folder(folder) / "runs", schema.RUNS, None)
    keys = ["jobs", "machines", "instance", "algorithm", "s", "setting", "root_seed", "start"]
    return runs.sort_values(keys, ignore_index=True)


def load_columns(folder: Folder, columns: Sequence[str]) -> "pd.DataFrame":
    """Some columns of the runs, with text as categories: a million rows stay small."""
    text = [field.name for field in schema.RUNS if field.type == pa.string()]
    return _frame(results_folder(folder) / "runs", schema.RUNS, columns, text[1:])


def load_traces(folder: Folder) -> "pd.DataFrame":
    """Each new best makespan of the runs that record them, to be joined on `run_id`."""
    traces = _frame(results_folder(folder) / "traces", schema.TRACES, None)
    if len(traces):
        # A sweep killed between its two writes leaves a trace whose run was redone later.
        runs = load_columns(folder, ["run_id", "invocation"])
        traces = traces.merge(runs[runs.run_id.isin(traces.run_id.unique())].astype(str))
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
    instances = {}
    for row in read_small_table(results_folder(folder), "instances", schema.INSTANCES).to_pylist():
        ticks, scale = row["ticks"], row["scale"]
        times = ticks if scale == 1 else [Decimal(tick) / scale for tick in ticks]
        instances[row["fingerprint"]] = Instance(
            np.reshape(times, (row["jobs"], row["machines"])),
            row["name"],
            job_labels=row["job_labels"],
            machine_labels=row["machine_labels"],
        )
    return instances


def stored_order(folder: Folder, fingerprint: str, setting: str, seed: int) -> list[int]:
    key = {"fingerprint": fingerprint, "setting": setting, "seed": seed}
    for part in parts(results_folder(folder) / "runs"):
        with suppress(DamagedFileError):
            keys = read_table(part, list(key))
            matches = [pc.equal(keys[name], value).to_numpy() for name, value in key.items()]
            for row in np.flatnonzero(np.all(matches, axis=0)):
                return list(read_table(part, ["order"])["order"][int(row)].as_py())
    raise InputError(f"the run of {setting} with seed {seed} is no longer in {folder}")
