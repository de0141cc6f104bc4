"""Joining results folders into one that resumes. The inputs are only read."""

import os
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from flowshop.errors import InputError, InputWarning
from flowshop.instances.catalogue import with_distinct_names
from flowshop.store import checkpoint, reading, schema
from flowshop.store.files import parts, read_table, write_bytes
from flowshop.store.lease import locked
from flowshop.store.survey import Survey, check_format, check_writable, survey
from flowshop.store.writing import Writer

_COPIED = ("invocations", "code")


class Merged(NamedTuple):
    added: int
    doubles: int  # runs that the output or an earlier input had


def _sound(folder: Path) -> Survey:
    found = survey(folder)
    for complaint in found.damaged.values():
        raise InputError(f"{complaint}: run that sweep again, or move the file out of {folder}")
    return found


def _tables(folder: Path, columns: list[str] | None = None) -> Iterator[pa.Table]:
    return (table for part in parts(folder) if len(table := read_table(part, columns)))


def _keys(table: pa.Table) -> pa.Array:
    return pc.binary_join_element_wise(table["run_id"], table["invocation"], " ")


def _renamed(table: pa.Table, names: dict[str, str]) -> pa.Table:
    places = pc.index_in(table["fingerprint"], pa.array(list(names), pa.string()))
    if places.null_count:
        raise InputError("instances.parquet lacks an instance: run that sweep again to restore it")
    column = pa.array(list(names.values()), pa.string()).take(places)
    return table.set_column(table.column_names.index("instance"), "instance", column)


def _copy_files(source: Path, output: Path, lease: Path) -> None:
    paths = sorted(path for name in _COPIED for path in (source / name).rglob("*"))
    for path in [*paths, source / checkpoint.FILE]:
        target = output / path.relative_to(source)
        if not path.is_file() or path.is_symlink():
            continue
        if not target.exists():
            target.parent.mkdir(parents=True, exist_ok=True)
            write_bytes(target, path.read_bytes(), lease)
        elif path not in paths and target.read_bytes() != path.read_bytes():
            message = f"{path} is left out, since {output} has a checkpoint and holds only one"
            warnings.warn(message, InputWarning, 2)


def _stored_traces(folder: Path) -> pa.Table:
    """Each once: an interrupted merge of an earlier release may have doubled some."""
    traces = [schema.conformed(table, schema.TRACES) for table in _tables(folder / "traces")]
    points = pa.concat_tables([schema.TRACES.empty_table(), *traces])
    return points.filter(~points.to_pandas().duplicated().to_numpy())


def _add(source: Path, writer: Writer, names: dict[str, str], seen: set[str]) -> Merged:
    """`names` are by fingerprint, and `seen` has the run ids. Both gain what is added."""
    instances = with_distinct_names(list(reading.stored_instances(source).values()), names)
    names |= {instance.fingerprint: instance.name for instance in instances}
    writer.record_instances(instances)
    writer.record_plan(reading.read_small_table(source, "plan", schema.PLAN).to_pylist())
    # A merge that was interrupted may have stored the traces of runs that it never reached.
    points, added, doubles = _stored_traces(source), 0, 0
    there = _keys(_stored_traces(writer.folder)).combine_chunks()
    points = points.filter(pc.invert(pc.is_in(_keys(points), there)))
    for runs in _tables(source / "runs"):
        is_new = np.zeros(len(runs), np.bool_)
        for place, run_id in enumerate(runs["run_id"].to_pylist()):
            is_new[place] = run_id not in seen
            seen.add(run_id)
        new = _renamed(runs.filter(is_new), names)
        writer.add_runs(new, points.filter(pc.is_in(_keys(points), _keys(new).combine_chunks())))
        writer.save_if_due()
        added, doubles = added + len(new), doubles + len(runs) - len(new)
    for failure in reading.read_small_table(source, "failures", schema.FAILURES).to_pylist():
        if failure["run_id"] not in seen:
            name = names.get(failure["fingerprint"], failure["instance"])
            writer.add_failure(failure | {"instance": name})
    return Merged(added, doubles)


def merge(inputs: list[reading.Folder], output: Path) -> Merged:
    """Of a run that several folders hold, the output's own is kept, or else the first."""
    sources = list(map(reading.results_folder, inputs))
    for source in sources:
        if Path(os.path.realpath(output)).is_relative_to(os.path.realpath(source)):
            raise InputError(
                f"the output {output} is or lies in the input {source}: choose another"
            )
    columns = schema.RUNS
    for source in sources:
        columns = schema.joined(columns, _sound(source).columns)
    check_format(output)
    check_writable(output)
    with locked(output) as lease:
        found = _sound(output)
        writer = Writer(output, schema.joined(found.columns, columns), lease)
        stored = _tables(output / "runs", ["run_id"])
        seen = {run_id for table in stored for run_id in table["run_id"].to_pylist()}
        counts = []
        for source in sources:
            _copy_files(source, output, lease)
            counts.append(_add(source, writer, found.names, seen))
        writer.save()
    return Merged(*map(sum, zip(*counts, strict=True)))
