"""The stored tables. Released columns never change; a change of meaning needs a new version."""

import json
from functools import reduce
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

from flowshop.errors import InputError
from flowshop.search.registry import all_options

FORMAT_VERSION = 4
EXTRA = "extra_"  # begins the columns that users' runs add
VERSION_KEY = b"flowshop.format_version"


def _schema(**columns: pa.DataType) -> pa.Schema:
    return pa.schema(columns.items(), metadata={VERSION_KEY: str(FORMAT_VERSION)})


_TEXT, _INTEGER, _REAL = pa.string(), pa.int64(), pa.float64()
_TYPES = {bool: pa.bool_(), str: _TEXT, int: _INTEGER, float: _REAL}
# A folder lacks the columns of algorithms that are newer than it; readers fill them with nulls.
OPTIONS = {
    option.column: _TYPES[option.kind]
    for option in all_options().values()
    if option.column not in ("s", "objective")
}

RUNS = _schema(
    run_id=_TEXT,
    instance=_TEXT,
    jobs=_INTEGER,
    machines=_INTEGER,
    algorithm=_TEXT,
    s=_INTEGER,
    start=_INTEGER,
    seed=_INTEGER,
    initial_makespan=_REAL,
    makespan=_REAL,
    order=pa.list_(pa.int32()),
    certified_s=_INTEGER,
    status=_TEXT,
    best_known=_REAL,
    lower_bound=_REAL,
    rpd=_REAL,
    cpu_seconds=_REAL,
    moves=_INTEGER,
    nodes_evaluated=_INTEGER,
    nodes_pruned=_INTEGER,
    iterations=_INTEGER,
    setting=_TEXT,
    **OPTIONS,
    code=_TEXT,
    root_seed=_INTEGER,
    fingerprint=_TEXT,
    best_known_source=_TEXT,
    host=_TEXT,
    invocation=_TEXT,
    objective=_TEXT,
    initial_value=_REAL,
    value=_REAL,
    proved_bound=_REAL,
    version=_TEXT,
    build=_TEXT,
    cpu_model=_TEXT,
    shop=_TEXT,
    factories=_INTEGER,
    factory_sizes=pa.list_(pa.int32()),  # which cut `order` into the factories
)

TRACES = _schema(
    run_id=_TEXT,
    invocation=_TEXT,
    cpu_seconds=_REAL,
    iteration=_INTEGER,
    makespan=_REAL,
    value=_REAL,
)

FAILURES = _schema(
    run_id=_TEXT,
    instance=_TEXT,
    fingerprint=_TEXT,
    setting=_TEXT,
    root_seed=_INTEGER,
    start=_INTEGER,
    reason=_TEXT,
    invocation=_TEXT,
    objective=_TEXT,
)

INSTANCES = _schema(
    fingerprint=_TEXT,
    name=_TEXT,
    jobs=_INTEGER,
    machines=_INTEGER,
    scale=_INTEGER,
    ticks=pa.list_(_INTEGER),  # job by job; a time is ticks / scale
    job_labels=pa.list_(_TEXT),
    machine_labels=pa.list_(_TEXT),
    passes=_INTEGER,
    due_dates=pa.list_(_TEXT),  # decimals, exactly
    weights=pa.list_(_TEXT),
    shop=_TEXT,
    # Whatever else the shop has, each as a NumPy .npy file. Durations are in ticks.
    shop_data=pa.list_(pa.struct({"name": _TEXT, "npy": pa.large_binary()})),
    details=_TEXT,  # JSON: any calendar, families, names of machines, and how data were drawn
)

# What all invocations have asked for, so that a report can count the runs that are missing.
PLAN = _schema(
    fingerprint=_TEXT, setting=_TEXT, root_seed=_INTEGER, starts=_INTEGER, objective=_TEXT
)


def with_parameters(parameters: dict[str, object]) -> pa.Schema:
    """RUNS with a column for each of a user's parameters, typed after the example value."""
    schema = RUNS
    for column, value in parameters.items():
        if column not in RUNS.names:
            schema = schema.append(
                pa.field(column, next(t for k, t in _TYPES.items() if isinstance(value, k)))
            )
    return schema


def joined(columns: pa.Schema, more: pa.Schema) -> pa.Schema:
    """The columns of both. Whole numbers become reals where they share a column with some."""
    for column in more:
        if (place := columns.get_field_index(column.name)) < 0:
            columns = columns.append(column)
        elif {column.type, stored := columns.field(place).type} == {_INTEGER, _REAL}:
            columns = columns.set(place, column.with_type(_REAL))
        elif stored != column.type and column.name.startswith(EXTRA):  # it is too late to refuse
            kind = max(stored, column.type, key=[pa.bool_(), _INTEGER, _REAL, _TEXT].index)
            columns = columns.set(place, column.with_type(kind))
        elif stored != column.type:
            raise InputError(
                f"the column {column.name} holds {stored} values and cannot take "
                f"{column.type} too: rename the parameter, or choose another output"
            )
    return columns


def concatenated(tables: list[pa.Table]) -> pa.Table:
    """With the columns of all of them."""
    layouts = list(dict.fromkeys(table.schema.remove_metadata() for table in tables))
    if len(layouts) > 1:
        columns = reduce(joined, layouts)
        tables = [conformed(table, columns) for table in tables]
    return pa.concat_tables(tables).combine_chunks()


def extra_column(values: list[Any]) -> pa.Array:
    """Numbers become text where they share a column with some."""
    kinds = [next(k for k in _TYPES if isinstance(v, k)) for v in values if v is not None]
    kind = max(kinds, key=[bool, int, float, str].index)
    return pa.array([None if value is None else kind(value) for value in values], _TYPES[kind])


def for_pandas(columns: pa.Schema) -> pa.Schema:
    """With the hint that keeps whole numbers whole beside the nulls of other algorithms."""
    optional = (c for c in columns if c.name in OPTIONS or c.name not in RUNS.names)
    whole = [column.name for column in optional if column.type == _INTEGER]
    kind = {"pandas_type": "int64", "numpy_type": "Int64", "metadata": None}
    hint = {
        "index_columns": [],
        "columns": [{"name": name, "field_name": name, **kind} for name in whole],
    }
    return columns.with_metadata(RUNS.metadata | ({b"pandas": json.dumps(hint)} if whole else {}))


def conformed(table: pa.Table, columns: pa.Schema) -> pa.Table:
    """With exactly these columns, and null for NaN: polars and DuckDB need both of a folder."""

    def filled(column: pa.Field) -> pa.Array:
        if column.name not in table.column_names:
            return pa.nulls(table.num_rows, column.type)
        values = table[column.name].cast(column.type)
        return pc.if_else(pc.is_nan(values), None, values) if column.type == _REAL else values

    return pa.table([filled(column) for column in columns], schema=columns)
