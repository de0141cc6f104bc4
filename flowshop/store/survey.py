"""What a results folder already holds, found without changing it."""

import os
from collections import defaultdict
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from flowshop.errors import InputError
from flowshop.problem.instance import Instance
from flowshop.store import schema
from flowshop.store.files import DamagedFileError, parts, read_table

# An empty file of this name keeps sweeps out of a published folder.
SEAL = "SEALED"


class GroupKey(NamedTuple):
    """Runs that differ only in their start."""

    fingerprint: str
    setting: str
    root_seed: int


def _distinct(table: pa.Table, *columns: str) -> set[Any]:
    rows = table.group_by(list(columns), use_threads=False).aggregate([]).to_pylist()
    return {tuple(row[column] for column in columns) for row in rows}


@dataclass
class Survey:
    finished: dict[GroupKey, list[NDArray[np.int64]]] = field(
        default_factory=lambda: defaultdict(list)
    )
    names: dict[str, str] = field(default_factory=dict)  # by fingerprint
    columns: pa.Schema = field(default_factory=lambda: schema.RUNS)
    layouts: set[str] = field(default_factory=set)  # of the parts; a kill can leave several
    damaged: dict[Path, str] = field(default_factory=dict)
    builds: set[tuple[str, str]] = field(default_factory=set)  # each with its version
    # (fingerprint, objective, source, best-known value)
    references: set[tuple[str, str, str, float | None]] = field(default_factory=set)

    def is_whole_for(self, instances: list[Instance]) -> bool:
        is_sound = not self.damaged and len(self.layouts) <= 1
        return is_sound and all(i.fingerprint in self.names for i in instances)

    def missing_starts(self, key: GroupKey, starts: int) -> NDArray[np.int64]:
        missing = np.ones(starts, np.bool_)
        for finished in self.finished.get(key, ()):
            missing[finished[finished < starts]] = False
        return np.flatnonzero(missing)

    def add_columns(self, columns: pa.Schema) -> None:
        self.columns = schema.joined(self.columns, columns)

    def _note_runs(self, table: pa.Table) -> None:
        self.add_columns(table.schema)
        self.layouts.add(str(list(table.schema)))
        self.builds |= _distinct(table, "version", "build")
        self.references |= _distinct(
            table, "fingerprint", "objective", "best_known_source", "best_known"
        )
        groups = table.group_by(list(GroupKey._fields), use_threads=False)
        groups = groups.aggregate([("start", "list")])
        keys = zip(*(groups[name].to_pylist() for name in GroupKey._fields), strict=True)
        for key, starts in zip(keys, groups["start_list"], strict=True):
            self.finished[GroupKey(*key)].append(starts.values.to_numpy())

    def _note_instances(self, table: pa.Table) -> None:
        self.names = dict(
            zip(*(table[c].to_pylist() for c in ("fingerprint", "name")), strict=True)
        )

    def _read(self, path: Path, note: Callable[[pa.Table], None] | None) -> None:
        try:
            table = read_table(path)  # whole, so that every checksum is verified
            if note:
                note(table)
        except DamagedFileError as error:
            self.damaged[path] = str(error)
        except KeyError as error:
            self.damaged[path] = f"{path} is damaged ({error})"


def check_format(folder: Path) -> None:
    """Refuse a newer format, or someone else's files, before even the lock is touched."""
    for part in parts(folder / "runs") if os.path.isdir(folder) else ():
        with suppress(DamagedFileError):
            read_table(part, columns=[])


def check_writable(folder: Path) -> None:
    if os.path.exists(folder / SEAL):
        raise InputError(f"{folder} holds a published study: choose another output")
    for path in (folder, folder / "runs"):
        nearest = next(p for p in (path, *path.absolute().parents) if os.path.lexists(p))
        if not os.path.isdir(nearest):
            raise InputError(f"cannot write the output {folder}: {nearest} is not a folder")
        if not os.access(nearest, os.W_OK | os.X_OK):
            raise InputError(f"cannot write the output {folder}: {nearest} is not writable")


def survey(folder: Path) -> Survey:
    found = Survey()
    if os.path.isdir(folder):
        for part in parts(folder / "runs"):
            found._read(part, found._note_runs)
        for path in [
            *parts(folder / "traces"),
            folder / "plan.parquet",
            folder / "failures.parquet",
        ]:
            if path.exists():
                found._read(path, None)
        if (folder / "instances.parquet").exists():
            found._read(folder / "instances.parquet", found._note_instances)
    return found
