"""A sweep from start to finish: the runner, then the summary."""

import atexit
import os
from collections import Counter
from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from flowshop.config.composition import Config, compose, named_sets
from flowshop.config.plan import Group, give_cautions
from flowshop.config.planned_sweep import PlannedSweep, plan_sweep
from flowshop.config.sweep import checked_address, checked_workers
from flowshop.errors import InputError, SweepError
from flowshop.instances.built_in.known import variant_of
from flowshop.problem.instance import shop_of
from flowshop.problem.shops.base import ORDINARY
from flowshop.report.study.settings import in_order
from flowshop.runner.cluster.connection import ray_session
from flowshop.runner.driver import Driver
from flowshop.runner.pool import reserve
from flowshop.store.reading import load_columns, load_results
from flowshop.store.schema import FAILURES
from flowshop.terminal import print_table
from flowshop.text import say

if TYPE_CHECKING:
    import pandas as pd


def _print_plan(planned: PlannedSweep) -> None:
    found = planned.survey()
    missing = planned.missing(found)
    for complaint in found.damaged.values():
        say(f"{complaint}: what it held would be redone")
    give_cautions([group for group in planned.groups if group.key in missing])
    runs, to_do = Counter[tuple[int, int, str]](), Counter[tuple[int, int, str]]()
    for group in planned.groups:
        row = (group.instance.jobs, group.instance.machines, group.setting.name)
        runs[row] += group.starts
        to_do[row] += missing[group.key]
    settings = in_order({group.setting.name: group.setting for group in planned.groups})
    places = {name: place for place, name in enumerate(settings)}
    rows = [
        (f"{n}x{m}", setting, runs[n, m, setting], to_do[n, m, setting])
        for n, m, setting in sorted(runs, key=lambda row: (*row[:2], places[row[2]]))
    ]
    rows.append(("all", "", runs.total(), to_do.total()))
    print_table(
        ["size", "setting", "runs", "done", "to do"],
        [(size, name, f"{n:,}", f"{n - left:,}", f"{left:,}") for size, name, n, left in rows],
        left=2,
    )


def _planned_rows(planned: PlannedSweep, runs: "pd.DataFrame") -> "pd.DataFrame":
    """The folder may also hold the runs of other commands."""
    starts = {group.key: group.starts for group in planned.groups}
    groups = runs.groupby(["fingerprint", "setting", "root_seed"], observed=True).indices
    wanted = np.zeros(len(runs), np.bool_)
    for key, rows in groups.items():
        wanted[rows] = runs.start.to_numpy()[rows] < starts.get(key, 0)
    return runs if wanted.all() else runs[wanted]


def _print_summary(planned: PlannedSweep) -> None:
    import pandas as pd

    from flowshop.report.output.summary import print_summary
    from flowshop.report.study.study import MEASURES, Study

    folder = planned.sweep.output
    runs = _planned_rows(planned, load_columns(folder, [*MEASURES, "root_seed", "start"]))
    failures = pd.DataFrame(planned.failures, columns=FAILURES.names)
    studies: dict[tuple[str, str], list[Group]] = {}
    for group in planned.groups:
        studies.setdefault((variant_of(group.instance), group.setting.objective), []).append(group)
    for (variant, objective), groups in studies.items():
        instances = {group.instance.fingerprint: group.instance for group in groups}
        finished, failed = (
            table[(table.objective == objective) & table.fingerprint.isin(list(instances))]
            for table in (runs, failures)
        )
        if len(finished):
            if any(other != ORDINARY for other, _ in studies):
                print(f"\nshop: {variant}")
            plan = pd.DataFrame(group.planned for group in groups)
            settings = {group.setting.name: group.setting for group in groups}
            print_summary(
                Study(
                    finished,
                    list(instances.values()),
                    plan,
                    failed,
                    [folder],
                    settings=settings,
                    objective=objective,
                )
            )


def run_configs(configs: list[Config]) -> list[PlannedSweep]:
    """Check all the configs, then carry them out."""
    sweeps = [plan_sweep(config) for config in configs]
    for planned in sweeps:
        for instance in planned.instances:
            if instance.notes:
                size = shop_of(instance).size
                say(f"{instance.name}: {size}; {'; '.join(instance.notes)}")
    with Driver(sweeps) as driver:
        for planned in sweeps:
            if not planned.sweep.dry_run:
                driver.carry_out(planned)
    for planned in sweeps:
        if planned.sweep.dry_run:
            _print_plan(planned)
        else:
            _print_summary(planned)
            say(f"results are in {planned.sweep.output}")
    if failed := [planned for planned in sweeps if planned.failures]:
        untried = sum(planned.given_up for planned in failed)
        failures = sum(len(planned.failures) for planned in failed)
        more = f", and {untried:,} more were given up" if untried else ""
        raise SweepError(
            f"{failures} of the runs failed, for reasons kept in "
            f"{failed[0].sweep.output / 'failures.parquet'}{more}; "
            "the same command tries them again"
        )
    return sweeps


def _config_value(value: Any) -> Any:
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, list | tuple | range | np.ndarray):
        return [_config_value(item) for item in value]
    return value.item() if isinstance(value, np.generic) else value


def _merge(config: Config, changes: dict[str, Any]) -> None:
    for key, value in changes.items():
        section, _, inner = key.partition(".")
        if inner:
            _merge(config, {section: {inner: value}})
        elif isinstance(value, dict) and isinstance(config.get(key), dict):
            _merge(config[key], value)
        elif key == "select":
            config[key] = [value]  # names, paths and matrices alike go to the catalogue untouched
        else:
            config[key] = _config_value(value)


def run(*overrides: str, **keys: Any) -> "pd.DataFrame":
    """Run a sweep as `flowshop run` does, and return its rows.

    Give config keys as keywords, as in `run(s=[1, 2], ig={"removed": 3})`, or as Hydra
    overrides, as in `run("s=[1,2]")`. `instances` is the name of a set, or anything that
    `load_instances` takes, and `algorithms` may hold functions. If runs fail, `SweepError` is
    raised once the rest is stored.
    """
    for override in overrides:
        if not isinstance(override, str):
            raise InputError(f"an override is text such as 's=[1,2]', not {override!r:.80}")
    groups = [f"experiment={keys.pop('experiment')}"] if "experiment" in keys else []
    instances = keys.get("instances", {})
    if isinstance(instances, str) and instances in named_sets():
        groups.append(f"instances={keys.pop('instances')}")
    elif not isinstance(instances, dict):
        keys["instances"] = {"select": instances}
    config = compose([*groups, *overrides])
    _merge(config, keys)
    return rows_of(config)


def rows_of(config: Config) -> "pd.DataFrame":
    """Run one sweep."""
    import pandas as pd

    (planned,) = run_configs([config])
    if not Path(planned.sweep.output, "runs").is_dir():
        return pd.DataFrame()
    return _planned_rows(planned, load_results(planned.sweep.output)).reset_index(drop=True)


def start_ray(address: str | None = None, workers: int | None = None) -> ExitStack:
    """Start the embedded Ray, or join the one at `address`, for all later calls of `run`.

    It stays until Python ends, or until the result is closed or its `with` block is left. So do
    the workers, with their compiled code and their CPUs.
    """
    session = ExitStack()
    session.enter_context(ray_session(checked_address(address), checked_workers(workers)))
    session.enter_context(reserve.kept())
    atexit.register(session.close)
    return session
