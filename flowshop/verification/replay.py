"""Repeating one stored run in this process, from its paired start."""

from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pyarrow.compute as pc
import yaml

from flowshop.config.kept_code import FOLDER, kept_starts
from flowshop.errors import InputError
from flowshop.problem.objectives import stored_objective
from flowshop.problem.problem import Problem, problem_of
from flowshop.problem.shops.base import Acceleration
from flowshop.problem.shops.factories import cut
from flowshop.search.algorithms.s_opt import search
from flowshop.search.registry import PROVE, is_ours
from flowshop.search.result import DONE, Result
from flowshop.search.setting import CODE, Setting
from flowshop.store import reading, schema
from flowshop.verification import stored_code


class Replay(NamedTuple):
    row: dict[str, Any]
    result: Result
    excuses: list[str]  # why the orders need not be the same

    @property
    def is_same(self) -> bool:
        return self.result.factory_orders == cut(self.row["order"], self.row["factory_sizes"])


def _row(folder: Path, run_id: str) -> dict[str, Any]:
    """An id may be cut short, as long as it is the only one that begins so."""
    tables = reading.read_parts(folder / "runs")
    found = (table.filter(pc.starts_with(table["run_id"], run_id)).slice(0, 2) for table in tables)
    if len(rows := [row for table in found for row in table.to_pylist()]) != 1:
        raise InputError(
            f"{'several runs' if rows else 'no run'} in {folder} with the id {run_id!r}"
        )
    return rows[0]


def _as_given(folder: Path, row: dict[str, Any]) -> dict[str, Any]:
    """The row with its parameters as they were given. A column that has fractions stores 2 as 2.0.

    The setting's name spells both alike, so only the config of the run's command can tell.
    """
    config: Any = {}
    with suppress(OSError, yaml.YAMLError):
        path = folder / "invocations" / f"{Path(row['invocation']).name}.config.yaml"
        config = yaml.safe_load(path.read_text())
    sections = [section.get("params") or {} for section in (config, *(config.get("parts") or ()))]

    def given(column: str, value: Any) -> Any:
        if not (column.startswith("params_") and isinstance(value, float) and value.is_integer()):
            return value
        listed = (section.get(column.removeprefix("params_")) for section in sections)
        values = (
            one for entry in listed for one in (entry if isinstance(entry, list) else [entry])
        )
        return next((one for one in values if one == value), int(value))

    return {column: given(column, value) for column, value in row.items()}


def _excuses(row: dict[str, Any], setting: Setting, result: Result, problem: Problem) -> list[str]:
    is_limited = setting.budget(problem.instance) is not None
    # Only the s-optimal search is sure to take no notice of a limit that it does not reach.
    is_clocked = {row["status"], result.status} != {DONE} or not setting.s
    excuses = {
        "the clock ends or steers it": is_limited and is_clocked,
        "a user's function may draw on more than its seed": bool(stored_code.functions_of(setting)),
        "among several optimal tours, the choice depends on SciPy's version": (
            problem.has(Acceleration.TOUR) and setting.description.raises_bounds
        ),
    }
    return [excuse for excuse, holds in excuses.items() if holds]


def replay(results: reading.Folder, run_id: str, run_code: bool) -> Replay:
    folder = reading.results_folder(results)
    row = _as_given(folder, _row(folder, run_id))
    columns = ["algorithm", "objective", "s", CODE, *schema.OPTIONS]
    columns += [column for column in row if column.startswith("params_")]
    setting = Setting.of_columns({c: row[c] for c in columns if row.get(c) is not None})
    if not (instance := reading.stored_instances(folder).get(row["fingerprint"])):
        raise InputError(f"instances.parquet lacks the instance {row['instance']}")
    functions = stored_code.functions_of(setting)
    if not (is_ours(setting.algorithm) or CODE in setting.options):
        raise InputError(f"its algorithm {setting.algorithm!r} is unknown")
    for name, code, role in functions:
        if not run_code:
            raise InputError(
                f"this run needs the {role} {name}, and a results folder's code is not run "
                f"unasked: read {folder / FOLDER / code}, and add {stored_code.FLAG} to trust it"
            )
        stored_code.load(folder, name, code, role)
    problem = problem_of(instance, stored_objective(row["objective"]))
    budget = setting.budget(instance)
    starts = problem.random_starts([row["seed"]])
    if "#" in (setting.init or ""):
        starts = np.array([kept_starts(folder, setting.init or "").order_of(instance)])
    if setting.algorithm != PROVE.name:
        (result,) = setting.runner(problem)(starts, [row["seed"]], budget)
    elif setting.s:
        result = search(instance, setting.s, row["seed"], None, budget, objective=row["objective"])
    else:
        raise InputError("a proof on many workers has no one path to repeat: run `flowshop prove`")
    return Replay(row, result, _excuses(row, setting, result, problem))
