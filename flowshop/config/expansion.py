"""Crossing the lists of a config into settings."""

import math
import os
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from itertools import product
from pathlib import Path
from typing import Any

from flowshop.config.composition import Config
from flowshop.config.plugins import Plugin
from flowshop.errors import InputError, InputWarning
from flowshop.instances.orders import OrderFile
from flowshop.problem.units import EXACT_LIMIT
from flowshop.search.description import INIT, RANDOM, Option
from flowshop.search.registry import all_options, built_in, describe
from flowshop.search.setting import CODE, Setting

_MAX_SETTINGS = 10_000

Axes = dict[str, list[Any]]  # the values of each option, by column


def values_of(name: str, given: object, check: Callable[..., Any], *more: Any) -> list[Any]:
    """One value or a list of them, checked and without repeats."""
    values = given if isinstance(given, list) else [given]
    if not values:
        raise InputError(f"{name} must not be an empty list")
    return list(dict.fromkeys(check(name, value, *more) for value in values))


def given(config: Config, option: Option) -> Any:
    section, _, key = option.key.rpartition(".")
    return (config.get(section, {}) if section else config).get(key, option.default)


def _parameter(name: str, value: object) -> object:
    if not isinstance(value, bool | int | float | str | None):
        raise InputError(f"{name} must be a number, text or true/false, not {value!r}")
    if isinstance(value, int) and abs(value) > EXACT_LIMIT:
        raise InputError(f"{name}={value} is beyond 2^53 and cannot be stored: give it as text")
    return value


def _init(files: dict[str, OrderFile], name: str, value: object) -> str:
    """A file goes by its name and a hash, so that an edited one is another setting."""
    choices = [RANDOM, *(a.name for a in built_in().values() if a.as_start is not None)]
    if value in choices:
        return str(value)
    if not os.path.isfile(os.path.expanduser(str(value))):
        raise InputError(f"{name} must be one of {', '.join(choices)} or a CSV file, not {value!r}")
    file = OrderFile(Path(str(value)).expanduser())
    files[file.label] = file
    return file.label


def axes_of(config: Config, algorithms: list[str], files: dict[str, OrderFile]) -> Axes:
    """Every option is checked, but one that no algorithm takes may be null."""
    taken = {option.key for name in algorithms for option in describe(name).options}
    axes = {
        option.column: values_of(
            key, value, partial(_init, files) if option is INIT else option.check
        )
        for key, option in all_options().items()
        if (value := given(config, option)) is not None or key in taken
    }
    if not isinstance(parameters := config["params"], dict):
        raise InputError(f"params must be a group of keys, not {parameters!r}")
    for key in sorted(parameters, key=str):
        axes[f"params_{key}"] = values_of(f"params.{key}", parameters[key], _parameter)
    return axes


def settings_of(algorithm: str, axes: Axes, plugin: Plugin | None) -> Iterator[Setting]:
    description = describe(algorithm)
    unnamed = {option.column: option.unnamed for option in description.options}
    for column in axes:
        if plugin and column.startswith("params_") and plugin.takes(column.removeprefix("params_")):
            unnamed[column] = (None,)
    if (count := math.prod(len(axes[column]) for column in unnamed)) > _MAX_SETTINGS:
        raise InputError(f"{count:,} settings of {algorithm} exceed the limit of {_MAX_SETTINGS:,}")
    limits = [option for option in description.options if option.ends_runs]
    for values in product(*(axes[column] for column in unnamed)):
        chosen = dict(zip(unnamed, values, strict=True))
        if all(chosen[limit.column] is None for limit in limits):
            if description.needs_limit:
                keys = " or ".join(limit.key for limit in limits)
                raise InputError(f"{algorithm} runs until its budget is spent: set {keys}")
            chosen |= description.default_limit
        options = {c: value for c, value in chosen.items() if value not in unnamed[c]}
        yield Setting(algorithm, options | ({CODE: plugin.code} if plugin else {}))


def warn_of_unused(config: Config, algorithms: list[str]) -> None:
    """Of the options that were changed, and that none of these algorithms takes."""
    taken = {
        option.key
        for name in algorithms
        for option in describe(name).options
        if given(config, option) not in option.unnamed
    }
    for key, option in all_options().items():
        if key not in taken and (value := given(config, option)) not in (None, option.default):
            takers = [
                a.name
                for a in built_in().values()
                if any(o.key == key and value not in o.unnamed for o in a.options)
            ]
            warnings.warn(
                f"{key}={value} has no effect on {', '.join(algorithms)}: it is an option of "
                f"{', '.join(takers)}",
                InputWarning,
                2,
            )
