"""The stored tables. Released columns never change; a change of meaning needs a new version."""

import pyarrow as pa

from flowshop.search.registry import all_options

FORMAT_VERSION = 2
VERSION_KEY = b"flowshop.format_version"


def _schema(**columns: pa.DataType) -> pa.Schema:
    return pa.schema(columns.items(), metadata={VERSION_KEY: str(FORMAT_VERSION)})


_TEXT, _INTEGER, _REAL = pa.string(), pa.int64(), pa.float64()
_TYPES = {bool: pa.bool_(), str: _TEXT, int: _INTEGER, float: _REAL}
# A file lacks the columns of algorithms that are newer than it; readers fill them with nulls.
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
            kind = {bool: pa.bool_(), str: _TEXT}.get(type(value), _REAL)
            schema = schema.append(pa.field(column, kind))
    return schema
