"""Checking a config, and expanding it into settings."""

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from itertools import product
from pathlib import Path
from typing import Any

from flowshop.errors import InputError
from flowshop.problem.checks import one_of, positive_number, true_or_false, whole_number
from flowshop.runner.composition import Config, unknown_key
from flowshop.runner.plugins import Plugin, find_plugin
from flowshop.runner.settings import BUILT_IN, Setting
from flowshop.search.descent import STRATEGIES
from flowshop.search.greedy import DEFAULT_TIME_FACTOR

_PART_KEYS = (
    *("algorithms", "s", "starts", "init", "strategy", "pruning"),
    *("time_limit", "time_factor", "ig", "params"),
)
_KEYS = (
    *_PART_KEYS,
    *("instances", "best_known", "seed", "parts", "workers", "address", "output", "dry_run"),
)
READING_KEYS = ("format", "orientation", "sheet", "columns", "decimal")
_SECTION_KEYS = {
    "instances": ("select", *READING_KEYS, "jobs", "machines", "count", "seed"),
    "ig": ("removed", "temperature", "iterations"),
}
_MAX_SETTINGS = 10_000

Axes = dict[str, list[Any]]


@dataclass(frozen=True)
class Part:
    """Settings that run from the same number of starts on the instances of some sizes."""

    settings: list[Setting]
    starts: int
    min_jobs: int
    max_jobs: int


@dataclass(frozen=True)
class Sweep:
    config: Config
    parts: list[Part]
    plugins: dict[str, Plugin]
    seeds: list[int]
    output: Path
    workers: int | None
    address: str | None
    dry_run: bool


def _check_keys(section: object, known: Iterable[str], prefix: str = "") -> None:
    if not isinstance(section, dict):
        raise InputError(f"{prefix[:-1]} must be a group of keys, not {section!r}")
    for key, value in section.items():
        if key not in known:
            raise unknown_key(f"{prefix}{key}", [prefix + name for name in known])
        if key in _SECTION_KEYS:
            _check_keys(value, _SECTION_KEYS[key], f"{key}.")


def _values(name: str, given: object, check: Callable[..., Any], *more: Any) -> list[Any]:
    """One value or a list of them, checked and without repeats."""
    values = given if isinstance(given, list) else [given]
    if not values:
        raise InputError(f"{name} must not be an empty list")
    return list(dict.fromkeys(check(name, value, *more) for value in values))


def _optional(check: Callable[..., Any]) -> Callable[..., Any]:
    return lambda name, value, *more: None if value is None else check(name, value, *more)


def _algorithm(name: str, value: object) -> str:
    if not isinstance(value, str) or not (value in BUILT_IN or ":" in value):
        choices = ", ".join(BUILT_IN)
        raise InputError(f"unknown algorithm {value!r}: use {choices} or package.module:function")
    return value


def _parameter(name: str, value: object) -> object:
    if not isinstance(value, bool | int | float | str | None):
        raise InputError(f"{name} must be a number, text or true/false, not {value!r}")
    return value


def _temperature(name: str, value: object) -> float:
    return positive_number(name, value, or_zero=True)


def _axes(config: Config) -> Axes:
    """The values of each option, by column name, in the order in which settings name them."""
    ig, parameters = config["ig"], config["params"]
    if not isinstance(parameters, dict):
        raise InputError(f"params must be a group of keys, not {parameters!r}")
    axes = {
        "s": _values("s", config["s"], whole_number, 1),
        "init": _values("init", config["init"], one_of, ("random", "neh")),
        "strategy": _values("strategy", config["strategy"], one_of, STRATEGIES),
        "pruning": _values("pruning", config["pruning"], true_or_false),
        "time_limit": _values("time_limit", config["time_limit"], _optional(positive_number)),
        "time_factor": _values("time_factor", config["time_factor"], _optional(positive_number)),
        "ig_removed": _values("ig.removed", ig.get("removed"), whole_number, 1),
        "ig_temperature": _values("ig.temperature", ig.get("temperature"), _temperature),
        "ig_iterations": _values("ig.iterations", ig.get("iterations"), _optional(whole_number), 0),
    }
    for key in sorted(parameters, key=str):
        axes[f"params_{key}"] = _values(f"params.{key}", parameters[key], _parameter)
    return axes


def _applies(column: str, algorithm: str, plugin: Plugin | None) -> bool:
    if column.startswith("params_"):
        return plugin is not None and plugin.takes(column.removeprefix("params_"))
    if column.startswith("ig_"):
        return algorithm == "ig"
    if column in ("strategy", "pruning"):
        return algorithm in ("s_opt", "adaptive")
    if column == "init":
        return algorithm not in ("neh", "ig")
    return algorithm == "s_opt" if column == "s" else algorithm != "neh"


def _settings(algorithm: str, axes: Axes, plugin: Plugin | None) -> Iterator[Setting]:
    own = {column: axis for column, axis in axes.items() if _applies(column, algorithm, plugin)}
    if (count := math.prod(map(len, own.values()))) > _MAX_SETTINGS:
        raise InputError(f"{count:,} settings of {algorithm} exceed the limit of {_MAX_SETTINGS:,}")
    for values in product(*own.values()):
        options = {c: value for c, value in zip(own, values, strict=True) if value is not None}
        if not options.keys() & {"time_limit", "time_factor", "ig_iterations"}:
            if algorithm == "adaptive":
                raise InputError("adaptive fits s to a budget: set time_limit or time_factor")
            if algorithm == "ig":
                options = {"time_factor": DEFAULT_TIME_FACTOR} | options
        yield Setting(algorithm, options | ({"code": plugin.code} if plugin else {}))


def _part(config: Config, changes: object, plugins: dict[str, Plugin]) -> Part:
    _check_keys(changes, (*_PART_KEYS, "min_jobs", "max_jobs"), "parts.")
    assert isinstance(changes, dict)
    merged = config | changes | {"ig": config["ig"] | changes.get("ig", {})}
    algorithms = _values("algorithms", merged["algorithms"], _algorithm)
    if merged["s"] is None and "s_opt" not in algorithms:
        merged["s"] = 1
    axes, settings = _axes(merged), list[Setting]()
    for algorithm in algorithms:
        if algorithm not in (*BUILT_IN, *plugins):
            plugins[algorithm] = find_plugin(algorithm)
        settings += _settings(algorithm, axes, plugins.get(algorithm))
    return Part(
        settings,
        whole_number("starts", merged["starts"], 1),
        whole_number("min_jobs", changes.get("min_jobs", 1), 1),
        whole_number("max_jobs", changes.get("max_jobs", 10**9), 1),
    )


def _parts(config: Config, plugins: dict[str, Plugin]) -> list[Part]:
    changes = config["parts"] or [{}]
    if not isinstance(changes, list):
        raise InputError(f"parts must be a list, not {changes!r}")
    parts = [_part(config, change, plugins) for change in changes]
    searching = [
        change
        for change, part in zip(changes, parts, strict=True)
        if any(setting.s for setting in part.settings)
    ]
    for key, users in (("algorithms", changes), ("starts", changes), ("s", searching)):
        if config[key] is not None and users and all(key in change for change in users):
            raise InputError(
                f"every part of the experiment sets {key}, so {key}={config[key]} would have no "
                "effect: make it null, or change the parts"
            )
    for key in config["params"]:
        if not any(plugin.takes(key) for plugin in plugins.values()):
            raise InputError(f"none of the algorithms takes the parameter params.{key}")
    return parts


def host_and_port(address: str) -> tuple[str, int] | None:
    if address == "auto":
        return None
    host, _, port = address.rpartition(":")
    if not host or "/" in host or not port.isdecimal() or int(port) > 65_535:
        raise InputError(f"address must be auto or the head node's HOST:PORT, not {address!r}")
    return host.strip("[]"), int(port)


def _address(value: object) -> str | None:
    if value in (None, "", "local"):
        return None
    host_and_port(str(value))
    return str(value)


def check_config(config: Config) -> Sweep:
    _check_keys(config, _KEYS)
    if missing := [key for key in _KEYS if key not in config]:
        raise InputError(f"the config lacks the key {missing[0]!r}")
    output = config["output"]
    if not isinstance(output, str | int) or not str(output).strip() or "\0" in str(output):
        raise InputError(f"output must be the path of a folder, not {output!r}")
    plugins: dict[str, Plugin] = {}
    return Sweep(
        config=config,
        parts=_parts(config, plugins),
        plugins=plugins,
        seeds=_values("seed", config["seed"], whole_number, 0),
        output=Path(str(output)).expanduser(),
        workers=_optional(whole_number)("workers", config["workers"], 1, 100_000),
        address=_address(config["address"]),
        dry_run=true_or_false("dry_run", config["dry_run"]),
    )
