"""Writing to a results folder."""

import json
import secrets
import time
from pathlib import Path
from typing import Any

import pyarrow as pa
import yaml

from flowshop.errors import InputError
from flowshop.problem.instance import Instance
from flowshop.store import schema
from flowshop.store.files import (
    COLUMNS_FILE,
    TEMPORARY_SUFFIX,
    is_as_written_today,
    parts,
    read_table,
    write_bytes,
    write_table,
)
from flowshop.store.instance_rows import table_of
from flowshop.store.parts import PartWriter
from flowshop.store.reading import read_small_table
from flowshop.store.survey import GroupKey

SAVE_EVERY_SECONDS = 2.0


def set_aside(folder: Path, damaged: Path) -> Path:
    target = folder / "damaged" / f"{damaged.parent.name}-{damaged.name}.{secrets.token_hex(3)}"
    target.parent.mkdir(exist_ok=True)
    return damaged.rename(target)


def _upgrade(folder: Path, columns: pa.Schema, lease: Path | None) -> None:
    """Give the files today's format and columns, each in one step, so that a kill loses nothing.

    The columns files come after this: until then, pandas sees the old columns of every row.
    """
    layouts = {
        **dict.fromkeys(parts(folder / "runs"), columns),
        **dict.fromkeys(parts(folder / "traces"), schema.TRACES),
        folder / "instances.parquet": schema.INSTANCES,
        folder / "plan.parquet": schema.PLAN,
        folder / "failures.parquet": schema.FAILURES,
    }
    for path, layout in layouts.items():
        if path.name != COLUMNS_FILE and path.exists() and not is_as_written_today(path, layout):
            write_table(path, schema.conformed(read_table(path), layout), lease)


class Writer:
    """One invocation's writes, under the caller's lease."""

    def __init__(self, folder: Path, columns: pa.Schema, lease: Path | None = None) -> None:
        self.folder, self._lease = folder, lease
        self.invocation = time.strftime("%Y%m%dT%H%M%SZ-", time.gmtime()) + secrets.token_hex(3)
        try:
            for name in ("", "runs", "traces", "invocations"):
                (folder / name).mkdir(exist_ok=True)
                for leftover in (folder / name).glob(f".*{TEMPORARY_SUFFIX}"):
                    leftover.unlink()
        except OSError as error:
            raise InputError(f"cannot write the output {folder}: {error.strerror}") from error
        self._runs = PartWriter(folder / "runs", self.invocation, lease, columns)
        self._take_columns(columns)
        write_table(folder / "traces" / COLUMNS_FILE, schema.TRACES.empty_table(), lease)
        self._traces = PartWriter(folder / "traces", self.invocation, lease, schema.TRACES)
        earlier = read_small_table(folder, "failures", schema.FAILURES).to_pylist()
        self._failures = {failure["run_id"]: failure for failure in earlier}
        self.failed_runs = frozenset(self._failures)  # under earlier commands
        self._failures_changed = False
        self._saved_at = time.monotonic()

    def _take_columns(self, columns: pa.Schema) -> None:
        self._runs.columns = columns = schema.for_pandas(columns)
        _upgrade(self.folder, columns, self._lease)
        write_table(self.folder / "runs" / COLUMNS_FILE, columns.empty_table(), self._lease)

    def record_instances(self, instances: list[Instance]) -> None:
        stored = read_small_table(self.folder, "instances", schema.INSTANCES)
        known = set(stored["fingerprint"].to_pylist())
        if new := [instance for instance in instances if instance.fingerprint not in known]:
            table = pa.concat_tables([stored, table_of(new)])
            write_table(self.folder / "instances.parquet", table, self._lease)

    def record_plan(self, groups: list[dict[str, Any]]) -> None:
        stored = read_small_table(self.folder, "plan", schema.PLAN).to_pylist()
        by_starts = sorted(stored + groups, key=lambda row: row["starts"])  # the most are kept
        rows = list({tuple(map(row.get, GroupKey._fields)): row for row in by_starts}.values())
        write_table(
            self.folder / "plan.parquet", pa.Table.from_pylist(rows, schema.PLAN), self._lease
        )

    def record_invocation(self, config: dict[str, Any], provenance: dict[str, Any]) -> None:
        stem = self.folder / "invocations" / self.invocation
        text = yaml.safe_dump(config, sort_keys=False, allow_unicode=True)
        write_bytes(stem.with_suffix(".config.yaml"), text.encode(), self._lease)
        text = json.dumps(provenance, indent=2)
        write_bytes(stem.with_suffix(".provenance.json"), text.encode(), self._lease)

    def add_runs(self, runs: pa.Table, traces: pa.Table) -> None:
        extras = pa.schema(c for c in runs.schema if c.name.startswith(schema.EXTRA))
        if (columns := schema.joined(self._runs.columns, extras)) != self._runs.columns:
            self._take_columns(columns)
        self._traces.add(traces)
        self._runs.add(runs)
        if self._failures:
            for run_id in self._failures.keys() & runs["run_id"].to_pylist():
                del self._failures[run_id]
                self._failures_changed = True

    def add_failure(self, failure: dict[str, Any]) -> None:
        self._failures[failure["run_id"]] = {"invocation": self.invocation} | failure
        self._failures_changed = True

    def save_if_due(self) -> None:
        if self._runs.is_full or time.monotonic() - self._saved_at >= SAVE_EVERY_SECONDS:
            self.save()

    def save(self) -> None:
        self._saved_at = time.monotonic()
        self._traces.save()  # first, so that no stored run lacks its trace
        self._runs.save()
        if self._failures_changed:
            table = pa.Table.from_pylist(list(self._failures.values()), schema.FAILURES)
            write_table(self.folder / "failures.parquet", table, self._lease)
            self._failures_changed = False
