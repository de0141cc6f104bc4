"""Tables of earlier formats as those of today. 2 added objectives, 3 shops and 4 factories."""

import json
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

from flowshop.problem.objectives import MAKESPAN
from flowshop.problem.shops.base import ORDINARY
from flowshop.store import schema
from flowshop.store.instance_rows import shop_data_cell

# The old columns from which the new ones of runs/ and traces/ follow.
SOURCES = (
    *("makespan", "initial_makespan", "lower_bound"),
    *("certified_s", "jobs", "invocation", "host"),
)
UNKNOWN = "unknown"


def _origin(folder: Path, invocation: str, host: str) -> dict[str, str]:
    record: dict[str, Any] = {}
    with suppress(OSError, ValueError):
        record = json.loads((folder / "invocations" / f"{invocation}.provenance.json").read_text())
    versions, workers = record.get("versions", {}), record.get("workers", {})
    if isinstance(workers, list):  # a published folder lists the models without their hosts
        workers = {host: workers[0]} if len(workers) == 1 else {}
    return {
        "version": versions.get("flowshop", UNKNOWN),
        "build": versions.get("flowshop_code", UNKNOWN),
        "cpu_model": workers.get(host, UNKNOWN),
    }


def _runs(table: pa.Table, path: Path) -> dict[str, Any]:
    proved = pc.greater_equal(table["certified_s"], pc.subtract(table["jobs"], 1))
    places = (table[name].cast(pa.string()) for name in ("invocation", "host"))
    places = pc.binary_join_element_wise(*places, " ").combine_chunks().dictionary_encode()
    origins = [_origin(path.parents[1], *p.split(" ", 1)) for p in places.dictionary.to_pylist()]
    return {
        "objective": pa.repeat(MAKESPAN, table.num_rows),
        "initial_value": table["initial_makespan"],
        "value": table["makespan"],
        "proved_bound": pc.if_else(proved, table["makespan"], table["lower_bound"]),
        **{
            name: pa.array([origin[name] for origin in origins], pa.string()).take(places.indices)
            for name in ("version", "build", "cpu_model")
        },
    }


def _instances(table: pa.Table, path: Path) -> dict[str, Any]:
    none = pa.nulls(table.num_rows, pa.list_(pa.string()))
    return {"passes": pa.repeat(1, table.num_rows), "due_dates": none, "weights": none}


def _of_the_makespan(table: pa.Table, path: Path) -> dict[str, Any]:
    return {"objective": pa.repeat(MAKESPAN, table.num_rows)}


def _of_the_ordinary_shop(table: pa.Table, path: Path) -> dict[str, Any]:
    return {"shop": pa.repeat(ORDINARY, table.num_rows)}


def _shops(table: pa.Table, path: Path) -> dict[str, Any]:
    data = [shop_data_cell({"passes": k} if k > 1 else {}) for k in table["passes"].to_pylist()]
    cells = pa.array(data, schema.INSTANCES.field("shop_data").type)
    return _of_the_ordinary_shop(table, path) | {"shop_data": cells}


def _of_one_factory(table: pa.Table, path: Path) -> dict[str, Any]:
    jobs = table["jobs"].combine_chunks().cast(pa.int32())
    sizes = pa.FixedSizeListArray.from_arrays(jobs, 1).cast(schema.RUNS.field("factory_sizes").type)
    return {"factories": pa.repeat(1, table.num_rows), "factory_sizes": sizes}


# By the version that brought them, and then by file or folder.
_NEW_COLUMNS: dict[int, dict[str, Callable[[pa.Table, Path], dict[str, Any]]]] = {
    2: {
        "runs": _runs,
        "traces": lambda table, path: {"value": table["makespan"]},
        "instances.parquet": _instances,
        "plan.parquet": _of_the_makespan,
        "failures.parquet": _of_the_makespan,
    },
    3: {"runs": _of_the_ordinary_shop, "instances.parquet": _shops},
    4: {
        "runs": _of_one_factory,
        "instances.parquet": lambda table, path: {"details": pa.nulls(len(table), pa.string())},
    },
}


def upgraded(table: pa.Table, path: Path, version: int) -> pa.Table:
    kind = path.name if path.name in _NEW_COLUMNS[2] else path.parent.name
    for newer in range(version + 1, schema.FORMAT_VERSION + 1):
        if new_columns := _NEW_COLUMNS[newer].get(kind):
            for name, column in new_columns(table, path).items():
                table = table.append_column(name, column)
    return table.replace_schema_metadata(table.schema.metadata | schema.RUNS.metadata)
