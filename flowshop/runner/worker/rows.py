"""Results as the rows of the store."""

import socket
from collections.abc import Iterator, Sequence
from itertools import chain
from operator import attrgetter
from typing import Any

import numpy as np
import pyarrow as pa

from flowshop._version import VERSION
from flowshop.config.plan import Group
from flowshop.problem.instance import Instance
from flowshop.problem.objectives import MAKESPAN
from flowshop.runner.provenance import build, cpu_model
from flowshop.search.result import Result
from flowshop.store import schema

Finished = tuple[int, int, Result]  # with its start and seed

_RESULT_COLUMNS = (
    *("initial_makespan", "makespan", "initial_value", "value", "proved_bound", "certified_s"),
    *("status", "cpu_seconds", "moves", "nodes_evaluated", "nodes_pruned", "iterations"),
)


def _sizes_column(results: Sequence[Result], instance: Instance) -> pa.Array:
    sizes = np.full((len(results), instance.factories), instance.jobs, np.int32)
    if instance.factories > 1:
        sizes[:] = [result.factory_sizes for result in results]
    return pa.FixedSizeListArray.from_arrays(sizes.ravel(), instance.factories)


def run_rows(group: Group, finished: list[Finished], invocation: str) -> pa.Table:
    problem, instance, setting = group.problem, group.instance, group.setting
    starts, seeds, results = zip(*finished, strict=True)
    size = len(results) * instance.jobs
    orders = np.fromiter(chain.from_iterable(result.order for result in results), np.int32, size)
    best_known = problem.best_known or np.nan
    fields = zip(*map(attrgetter(*_RESULT_COLUMNS), results), strict=True)
    varying: dict[str, Any] = dict(zip(_RESULT_COLUMNS, fields, strict=True))
    varying |= {
        "run_id": group.run_ids(seeds),
        "start": starts,
        "seed": seeds,
        "rpd": 100 * (np.array(varying["value"], np.float64) - best_known) / best_known,
        "order": pa.FixedSizeListArray.from_arrays(orders, instance.jobs),
        "factory_sizes": _sizes_column(results, instance),
    }
    shared = {
        **setting.options,
        **group.key._asdict(),
        "instance": instance.name,
        "shop": instance.shop,
        "factories": instance.factories,
        "jobs": instance.jobs,
        "machines": instance.machines,
        "algorithm": setting.algorithm,
        "s": setting.s,
        "objective": setting.objective,
        "best_known": np.nan if problem.best_known is None else problem.best_known,
        "best_known_source": problem.best_known_source,
        "lower_bound": problem.to_units(problem.floor),
        "host": socket.gethostname(),
        "cpu_model": cpu_model(),
        "version": VERSION,
        "build": build(),
        "invocation": invocation,
    }
    columns = schema.with_parameters(setting.options)
    table = pa.table(
        {
            column.name: varying[column.name]
            if column.name in varying
            else pa.repeat(pa.scalar(shared.get(column.name), column.type), len(finished))
            for column in columns
        },
        columns,
    )
    for name in dict.fromkeys(name for result in results for name in result.extra):
        values = [result.extra.get(name) for result in results]
        table = table.append_column(schema.EXTRA + name, schema.extra_column(values))
    return table


def result_in(row: Any) -> Result:
    """The other way round, without the trace."""
    fields = {name: np.asarray(row[name]).item() for name in (*_RESULT_COLUMNS, "objective")}
    sizes = tuple(row["factory_sizes"].tolist()) if row["factories"] > 1 else ()
    return Result(order=row["order"].tolist(), factory_sizes=sizes, **fields)


def trace_rows(group: Group, finished: list[Finished], invocation: str) -> Iterator[dict[str, Any]]:
    traced = {seed: result for _, seed, result in finished if result.trace}
    for run_id, result in zip(group.run_ids(traced), traced.values(), strict=True):
        for seconds, iteration, value in result.trace:
            makespan = value if result.objective == MAKESPAN else None
            cells = (run_id, invocation, seconds, iteration, makespan, value)
            yield dict(zip(schema.TRACES.names, cells, strict=True))
