"""Checking a config, which gives a `Sweep`."""

import json
import os
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from flowshop.config import kept_code
from flowshop.config.composition import Config, unknown_key
from flowshop.config.expansion import axes_of, settings_of, values_of, warn_of_unused
from flowshop.config.plugins import ALGORITHM, OBJECTIVE, Plugin, find_plugin
from flowshop.errors import InputError
from flowshop.instances.orders import OrderFile
from flowshop.instances.reading.options import READING_KEYS
from flowshop.problem.checks import optional, positive_number, true_or_false, whole_number
from flowshop.problem.objectives import MAKESPAN, OBJECTIVES
from flowshop.search.registry import all_options, built_in
from flowshop.search.setting import Setting

PATIENCE = 600
RAY_JOB = "RAY_JOB_CONFIG_JSON_ENV_VAR"  # `ray job submit` sets it, and RAY_ADDRESS
_OPTION_KEYS = [key.partition(".") for key in all_options()]
_OPTION_SECTIONS = {
    section: [inner for key, _, inner in _OPTION_KEYS if key == section]
    for section, dot, _ in _OPTION_KEYS
    if dot
}
_SECTION_KEYS = _OPTION_SECTIONS | {
    "instances": ["select", *READING_KEYS, "jobs", "machines", "count", "seed"]
}
_PART_KEYS = ("algorithms", "starts", "params", *(key for key, _, _ in _OPTION_KEYS))
# An option that is absent has its default, so configs from earlier releases stay whole.
_REQUIRED_KEYS = (
    *("algorithms", "starts", "params", "instances", "best_known", "seed", "parts"),
    *("workers", "address", "output", "dry_run"),
)


@dataclass(frozen=True)
class Part:
    """Settings that run from the same number of starts on the instances of some sizes."""

    settings: list[Setting]
    starts: int
    min_jobs: int
    max_jobs: int
    instances: Config  # the section of that name, with the part's changes


@dataclass(frozen=True)
class Sweep:
    config: Config
    parts: list[Part]
    plugins: dict[str, Plugin]
    order_files: dict[str, OrderFile]  # by the value of `init`
    seeds: list[int]
    output: Path
    workers: int | None
    address: str | None
    patience: float
    dry_run: bool


def _check_keys(section: object, known: Iterable[str], prefix: str = "") -> None:
    if not isinstance(section, dict):
        raise InputError(f"{prefix[:-1]} must be a group of keys, not {section!r}")
    for key, value in section.items():
        if key not in known:
            raise unknown_key(f"{prefix}{key}", [prefix + name for name in known])
        if key in _SECTION_KEYS:
            _check_keys(value, _SECTION_KEYS[key], f"{key}.")


@dataclass
class _Found:
    """The users' functions and the files that a config names."""

    output: Path
    stored_codes: set[str]  # the hashes that its output holds
    plugins: dict[str, Plugin] = field(default_factory=dict)
    order_files: dict[str, OrderFile] = field(default_factory=dict)


def _function_name(role: str, value: Any, ours: Iterable[str], found: _Found) -> str:
    """Of an algorithm or an objective. `found` gains it if it is a user's."""
    if isinstance(value, str) and value in (*ours, *found.plugins):
        return found.plugins[value].stored_name if value in found.plugins else value
    if not (callable(value) or (isinstance(value, str) and ":" in value)):
        choices = f"{', '.join(ours)} or package.module:function"
        if role == OBJECTIVE:
            raise InputError(f"objective must be one of {choices}, not {value!r}")
        raise InputError(f"unknown {role} {value!r}: use {choices}")
    plugin = find_plugin(value, role, found.stored_codes)
    plugin = kept_code.as_kept(found.output, plugin) if role == OBJECTIVE else plugin
    if found.plugins.setdefault(plugin.name, plugin).code != plugin.code:
        raise InputError(
            f"two different functions are called {plugin.name}: give each its own __name__, or "
            "sweep one function over 'params'"
        )
    return plugin.stored_name


def _part(config: Config, changes: object, found: _Found) -> Part:
    def names(key: str, role: str, ours: Iterable[str]) -> list[str]:
        given = merged.get(key, MAKESPAN)
        return values_of(key, given, lambda _, value: _function_name(role, value, ours, found))

    _check_keys(changes, (*_PART_KEYS, "min_jobs", "max_jobs", "instances"), "parts.")
    assert isinstance(changes, dict)
    sections = {name: config.get(name, {}) | changes.get(name, {}) for name in _OPTION_SECTIONS}
    merged = config | changes | sections
    algorithms = names("algorithms", ALGORITHM, built_in())
    merged["objective"] = names("objective", OBJECTIVE, OBJECTIVES)
    axes, settings = axes_of(merged, algorithms, found.order_files), list[Setting]()
    for algorithm in algorithms:
        settings += settings_of(algorithm, axes, found.plugins.get(algorithm))
    return Part(
        settings,
        whole_number("starts", merged["starts"], 1),
        whole_number("min_jobs", changes.get("min_jobs", 1), 1),
        whole_number("max_jobs", changes.get("max_jobs", 10**9), 1),
        config["instances"] | changes.get("instances", {}),
    )


def _algorithms_in(parts: Iterable[Part]) -> list[str]:
    return list(dict.fromkeys(setting.algorithm for part in parts for setting in part.settings))


def _parts(config: Config, found: _Found) -> list[Part]:
    changes = config["parts"] or [{}]
    if not isinstance(changes, list):
        raise InputError(f"parts must be a list, not {changes!r}")
    parts = [_part(config, change, found) for change in changes]
    searching = [
        change
        for change, part in zip(changes, parts, strict=True)
        if any(setting.s for setting in part.settings)
    ]
    for key, users in (("algorithms", changes), ("starts", changes), ("s", searching)):
        if config.get(key) is not None and users and all(key in change for change in users):
            raise InputError(
                f"every part of the experiment sets {key}, so {key}={config[key]} would have no "
                "effect: make it null, or change the parts"
            )
    for key in config["params"]:
        if not any(p.role == ALGORITHM and p.takes(key) for p in found.plugins.values()):
            raise InputError(f"none of the algorithms takes the parameter params.{key}")
    warn_of_unused(config, _algorithms_in(parts))
    for change, part in zip(changes, parts, strict=True):
        warn_of_unused(change, _algorithms_in([part]))
    return parts


def host_and_port(address: str) -> tuple[str, int] | None:
    if address == "auto":
        return None
    host, _, port = address.rpartition(":")
    if not host or "/" in host or not port.isdecimal() or int(port) > 65_535:
        raise InputError(f"address must be auto or the head node's HOST:PORT, not {address!r}")
    return host.strip("[]"), int(port)


def checked_workers(value: object) -> int | None:
    return optional(whole_number)("workers", value, 1, 100_000)


def checked_address(value: object) -> str | None:
    if value in (None, "") and RAY_JOB in os.environ:
        return "auto"
    if value in (None, "", "local"):
        return None
    host_and_port(str(value))
    return str(value)


def submitted_environment() -> dict[str, Any]:
    """The runtime environment of the Ray job that this process is, if it is one."""
    return json.loads(os.environ.get(RAY_JOB, "{}")).get("runtime_env") or {}


def checked_output(value: object) -> Path:
    if not isinstance(value, str | int) or not str(value).strip() or "\0" in str(value):
        raise InputError(f"output must be the path of a folder, not {value!r}")
    output = Path(str(value)).expanduser()
    if submitted_environment().get("working_dir") and output.resolve().is_relative_to(Path.cwd()):
        raise InputError(
            f"the output {output} lies in Ray's copy of the job's working folder, which Ray will "
            "delete: give an absolute path on the head node"
        )
    return output


def check_config(config: Config) -> Sweep:
    _check_keys(config, (*_REQUIRED_KEYS, *_PART_KEYS, "patience"))
    if missing := [key for key in _REQUIRED_KEYS if key not in config]:
        raise InputError(f"the config lacks the key {missing[0]!r}")
    found = _Found(output := checked_output(config["output"]), kept_code.hashes_in(output))
    return Sweep(
        config=config,
        parts=_parts(config, found),
        plugins=found.plugins,
        order_files=found.order_files,
        seeds=values_of("seed", config["seed"], whole_number, 0),
        output=output,
        workers=checked_workers(config["workers"]),
        address=checked_address(config["address"]),
        patience=positive_number("patience", config.get("patience", PATIENCE)),
        dry_run=true_or_false("dry_run", config["dry_run"]),
    )
