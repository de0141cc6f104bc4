"""Selecting instances by name, range, size class, path, folder or glob."""

import glob
import os
import warnings
from collections.abc import Mapping, Sequence
from datetime import date
from itertools import product
from numbers import Number
from pathlib import Path
from typing import Any

import numpy as np

from flowshop.errors import InputError, InputWarning
from flowshop.instances.built_in.sets import select_built_in
from flowshop.instances.readers import read_array, read_file, read_frame
from flowshop.instances.reading.options import ReadOptions, roles_from
from flowshop.instances.reading.units import unit_spelt_out
from flowshop.instances.references import References
from flowshop.instances.variants import (
    with_due_dates,
    with_factories,
    with_machines_per_stage,
    with_passes,
    with_release_dates,
    with_setups,
    with_shop,
)
from flowshop.problem.instance import Instance, changed
from flowshop.problem.objectives import MAKESPAN, Given, objective_of
from flowshop.problem.shops.base import ORDINARY

_FILE_SUFFIXES = (
    *("", ".txt", ".dat", ".fsp", ".in", ".json", ".dzn", ".gz"),
    *(".csv", ".tsv", ".xlsx", ".xls", ".ods"),
)


def _from_folder(folder: Path, options: ReadOptions) -> list[Instance]:
    entries = sorted(p for p in folder.iterdir() if not p.name.startswith((".", "~$")))
    files = [
        path
        for path in entries
        if path.is_file()
        and path.suffix.lower() in _FILE_SUFFIXES
        and path.stem.lower() not in ("readme", "license", "licence")
    ]
    if not files:
        raise InputError(f"the folder {folder} holds no instance files")
    if skipped := [path.name for path in entries if path not in files]:
        warnings.warn(f"{folder}: skipped {', '.join(skipped):.200}", InputWarning, 2)
    return [instance for path in files for instance in read_file(path, options)]


def _from_path(selector: str, options: ReadOptions) -> list[Instance]:
    path = os.path.expanduser(selector)
    if os.path.isdir(path):
        return _from_folder(Path(path), options)
    if os.path.exists(path):
        return read_file(Path(path), options)
    file, _, member = path.rpartition("#")
    if os.path.isfile(file):
        instances = read_file(Path(file), options)
        for number, instance in enumerate(instances, 1):
            if member.casefold() in (str(number), instance.name.casefold()):
                return [instance]
        raise InputError(f"{file} has no instance {member!r}, only {_names(instances)}")
    matches = [Path(p) for p in sorted(glob.glob(path, recursive=True)) if os.path.isfile(p)]
    return [instance for match in matches for instance in read_file(match, options)]


def _names(instances: list[Instance]) -> str:
    more = ", ..." if len(instances) > 12 else ""
    return ", ".join(instance.name for instance in instances[:12]) + more


def _is_row_of_times(item: object) -> bool:
    return isinstance(item, list | tuple) and (
        not item or any(isinstance(cell, Number | None) for cell in item)
    )


def _select(selector: Any, options: ReadOptions) -> list[Instance]:
    if isinstance(selector, Instance):
        return [selector]
    if isinstance(selector, str | os.PathLike):
        name = os.fspath(selector)
        if "\0" in name:
            raise InputError(f"unknown instance {name!r}")
        # A built-in name wins over a folder that happens to share it, such as `taillard`.
        found = select_built_in(name.lower()) if isinstance(selector, str) else []
        if found and os.path.isfile(name):
            warnings.warn(
                f"{name} is the built-in name; write ./{name} for the file", InputWarning, 2
            )
        if found := found or _from_path(name, options):
            return found
        raise InputError(
            f"unknown instance {name!r}: it is no file, folder or matching glob, and no built-in "
            "name such as ta001..ta120, ta051-ta055, 20x10, taillard or random_30x8_1-5"
        )
    if hasattr(selector, "columns") and hasattr(selector, "index"):
        return [read_frame(selector, options)]
    if isinstance(selector, np.ndarray):
        return [read_array(selector, options)]
    if isinstance(selector, list | tuple) and selector:
        if _is_row_of_times(selector[0]):
            return [read_array(selector, options)]
        return [instance for part in selector for instance in _select(part, options)]
    raise InputError(f"unknown instance {selector!r:.80}: expected a name, a path or a matrix")


def with_distinct_names(instances: list[Instance], taken: dict[str, str]) -> list[Instance]:
    """Rename those whose name stands for other numbers. `taken` has names by fingerprint."""
    owners = {name: fingerprint for fingerprint, name in taken.items()}

    def name_of(instance: Instance) -> str:
        if instance.fingerprint in taken:
            return taken[instance.fingerprint]
        if owners.setdefault(instance.name, instance.fingerprint) == instance.fingerprint:
            return instance.name
        return f"{instance.name}~{instance.fingerprint[:6]}"

    return [i if (name := name_of(i)) == i.name else changed(i, name=name) for i in instances]


def _listed(name: str, value: Any) -> Sequence[Any]:
    if isinstance(value, list | tuple) and not value:
        raise InputError(f"{name} must not be an empty list")
    return value if isinstance(value, list | tuple) else [value]


def load_instances(
    source: Any,
    *,
    format: str = "auto",
    orientation: str = "auto",
    sheet: str | int | None = None,
    columns: Sequence[str | int] | None = None,
    decimal: str = "auto",
    best_known: str | os.PathLike[str] | None = None,
    objective: Given | Sequence[Given] = MAKESPAN,
    due_dates: Sequence[float] | None = None,
    passes: int = 1,
    shop: str | Sequence[str] = ORDINARY,
    setups: int | Sequence[int | None] | None = None,
    encoding: str | None = None,
    due_column: str | int | None = None,
    weight_column: str | int | None = None,
    times_only: bool = False,
    origin: str | date | None = None,
    time_unit: str | None = None,
    date_order: str = "auto",
    release_dates: float | None = None,
    factories: int | Sequence[int | None] | None = None,
    machines_per_stage: int | Sequence[int] | None = None,
    roles: Mapping[str, str] | Sequence[str] | None = None,
) -> list[Instance]:
    """Load all that `source` selects.

    `source` is a name, range, size class, path, folder, glob, array or DataFrame, or a list
    of them. docs/instances.md explains the options. Each instance's `notes` say what was
    understood, and an `InputWarning` tells where a convention had to decide. `objective` says
    what a table of `best_known` values is about. Lists for `shop`, `setups` and `factories`
    are crossed.
    """
    given = [objective] if isinstance(objective, str) or callable(objective) else objective
    objectives = [objective_of(goal) for goal in given]
    references = References(best_known, [goal.name for goal in objectives])
    options = ReadOptions(
        format,
        orientation,
        sheet,
        columns,
        decimal,
        encoding,
        due_column,
        weight_column,
        times_only,
        any(goal.uses for goal in objectives),
        None if origin is None else str(origin),
        None if time_unit is None else unit_spelt_out(str(time_unit)),
        date_order,
        factories,
        roles_from(roles),
    )
    selected = [
        with_machines_per_stage(with_passes(instance, passes), machines_per_stage)
        for instance in _select(source, options)
    ]
    # Due dates come before the rule, so that all shops with the same times get the same ones.
    dated = [
        with_due_dates(with_factories(instance, count), due_dates)
        for count in _listed("factories", factories)
        for instance in selected
    ]
    variants = product(_listed("shop", shop), _listed("setups", setups), dated)
    instances = [with_shop(with_setups(i, level), name) for name, level, i in variants]
    instances = [with_release_dates(instance, release_dates) for instance in instances]
    return with_distinct_names(references.apply(instances), {})


def load_instance(source: Any, **options: Any) -> Instance:
    """Load one instance, with the options of `load_instances`; `FILE#NAME` picks one of many."""
    instances = load_instances(source, **options)
    if len(instances) > 1:
        raise InputError(
            f"{source} holds {len(instances)} instances ({_names(instances)}): name one, "
            f"and in a file pick it as FILE#{instances[0].name}"
        )
    return instances[0]
