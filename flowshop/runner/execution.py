"""Doing a batch of runs and turning it into rows. It runs on the actors but knows no Ray."""

import socket
import time
import traceback
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from flowshop.errors import InputError
from flowshop.problem.randomness import random_orders
from flowshop.runner.algorithms import Algorithm, Start, algorithm_for
from flowshop.runner.plan import Group
from flowshop.search.greedy import neh
from flowshop.search.result import Result
from flowshop.store import schema

_RESULT_COLUMNS = (
    *("initial_makespan", "certified_s", "status", "cpu_seconds"),
    *("moves", "nodes_evaluated", "nodes_pruned", "iterations"),
)


class Chunk(NamedTuple):
    group: Group
    starts: NDArray[np.int64]


@dataclass
class Progress:
    """How far a chunk got. The starts after the first `attempted` are still to do."""

    attempted: int = 0
    seconds: float = 0.0
    errors: dict[int, str] = field(default_factory=dict)  # by start


class Outcome(NamedTuple):
    runs: pa.Table
    traces: pa.Table
    progress: list[Progress]


def _run(group: Group, algorithm: Algorithm, start: Start, seed: int) -> Result:
    instance, setting = group.instance, group.setting
    budget = setting.budget(instance)
    if setting.options.get("init") != "neh":
        return algorithm(instance, start, seed, budget)
    first = neh(instance)
    budget = budget and max(0.0, budget - first.cpu_seconds)
    result = algorithm(instance, np.array(first.order), seed, budget)
    return replace(result, cpu_seconds=first.cpu_seconds + result.cpu_seconds)


def _rows(group: Group, done: list[tuple[int, int, Result]], invocation: str) -> pa.Table:
    instance, setting = group.instance, group.setting
    starts, seeds, results = zip(*done, strict=True)
    orders = np.array([result.order for result in results], np.int32)
    makespans = np.array([result.makespan for result in results], np.float64)
    best_known = instance.best_known or np.nan
    varying: dict[str, Any] = {
        name: [getattr(result, name) for result in results] for name in _RESULT_COLUMNS
    }
    varying |= {
        "run_id": [group.run_id(seed) for seed in seeds],
        "start": starts,
        "seed": seeds,
        "makespan": makespans,
        "rpd": 100 * (makespans - best_known) / best_known,
        "order": pa.FixedSizeListArray.from_arrays(orders.ravel(), instance.jobs),
    }
    shared = {
        **setting.options,
        **group.key._asdict(),
        "instance": instance.name,
        "jobs": instance.jobs,
        "machines": instance.machines,
        "algorithm": setting.algorithm,
        "s": setting.s,
        "best_known": best_known,
        "best_known_source": instance.best_known_source,
        "lower_bound": instance.lower_bound,
        "host": socket.gethostname(),
        "invocation": invocation,
    }
    columns = schema.with_parameters(setting.options)
    return pa.table(
        {
            column.name: varying[column.name]
            if column.name in varying
            else pa.repeat(pa.scalar(shared.get(column.name), column.type), len(done))
            for column in columns
        },
        columns,
    )


def _describe(error: BaseException) -> str:
    text = f"{type(error).__name__}: {error!s:.2000}"
    if not isinstance(error, InputError):
        place = traceback.extract_tb(error.__traceback__)[-1]
        text += f" ({Path(place.filename).name}, line {place.lineno})"
    return text.encode(errors="replace").decode()


def execute(chunks: list[Chunk], time_slice: float, invocation: str) -> Outcome:
    """Begin no run after `time_slice` seconds, so that finished ones never wait long."""
    deadline = time.monotonic() + time_slice
    tables, traces, reports = [], list[dict[str, Any]](), []
    for group, starts in chunks:
        began, progress, done = time.monotonic(), Progress(), []
        reports.append(progress)
        algorithm = algorithm_for(group.setting)
        seeds = group.seeds(starts)
        orders = random_orders(group.instance.jobs, seeds)
        for start, seed, order in zip(starts.tolist(), seeds, orders, strict=True):
            if reports[0].attempted and time.monotonic() > deadline:
                break
            progress.attempted += 1
            try:
                result = _run(group, algorithm, order, seed)
            except (Exception, SystemExit) as error:
                progress.errors[start] = _describe(error)
                continue
            done.append((start, seed, result))
            for point in result.trace:
                values = (group.run_id(seed), invocation, *point)
                traces.append(dict(zip(schema.TRACES.names, values, strict=True)))
        if done:
            tables.append(_rows(group, done, invocation))
        progress.seconds = time.monotonic() - began
    runs = pa.concat_tables(tables or [schema.RUNS.empty_table()], promote_options="default")
    return Outcome(runs.combine_chunks(), pa.Table.from_pylist(traces, schema.TRACES), reports)
