"""Hydra: from overrides to plain dictionaries."""

import argparse
import difflib
import os
import re
import sys
import tempfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, cast
from unittest import mock

import hydra
import yaml
from hydra.core.global_hydra import GlobalHydra
from hydra.core.hydra_config import HydraConfig
from hydra.core.override_parser.types import Quote, QuotedString
from hydra.core.plugins import Plugins
from hydra.errors import HydraException
from hydra.plugins.launcher import Launcher
from hydra.types import RunMode
from omegaconf import DictConfig, OmegaConf
from omegaconf.errors import OmegaConfBaseException

from flowshop.errors import InputError
from flowshop.problem.checks import whole_number

Config = dict[str, Any]

_TEXT_KEYS = (
    "output",
    "best_known",
    "address",
    "instances.sheet",
    "instances.origin",
    "instances.due_column",
    "instances.weight_column",
)
_TEXT_LIST_KEYS = ("init", "instances.select", "instances.columns", "instances.roles")
_any_launcher = Plugins.instantiate_launcher
_LIST_ITEM = re.compile(r"""\s*('[^']*'|"[^"]*"|(?:\[[^]]*]|[^,])+?)\s*(?:,|$)""")


def config_folder() -> Path:
    """`conf/` lies inside the installed package, and beside it in a checkout."""
    package = Path(__file__).parents[1]
    return package / "conf" if (package / "conf").is_dir() else package.parent / "conf"


def named_sets() -> dict[str, list[str]]:
    files = sorted((config_folder() / "instances").glob("*.yaml"))
    return {file.stem: selectors(yaml.safe_load(file.read_text())) for file in files}


def selectors(section: Config) -> list[Any]:
    """What the `instances` section selects, its random instances included."""
    chosen = section.get("select") or []
    chosen = list(chosen) if isinstance(chosen, list) else [chosen]
    if "jobs" in section:
        jobs, machines, count, first = (
            whole_number(f"instances.{key}", section.get(key, 1), int(key != "seed"), 10**8)
            for key in ("jobs", "machines", "count", "seed")
        )
        chosen.append(f"random_{jobs}x{machines}_{first}-{first + count - 1}")
    if not chosen:
        raise InputError("instances.select must name at least one instance")
    return chosen


def _quoted(text: str) -> str:
    if len(text) > 1 and text[0] == text[-1] and text[0] in "'\"":
        return text
    return QuotedString(text, Quote.single).with_quotes()


def protect_text(argument: str, multirun: bool) -> str:
    """Quote paths, which Hydra's grammar would otherwise split, reject or read as numbers."""
    key, _, value = argument.partition("=")
    is_list = value.startswith("[") and value.endswith("]")
    sweeps = multirun and ("],[" in value if is_list else "," in value)
    if key not in _TEXT_KEYS + _TEXT_LIST_KEYS or value in ("null", "") or sweeps:
        return argument
    if key in _TEXT_LIST_KEYS and is_list:
        return f"{key}=[{','.join(map(_quoted, _LIST_ITEM.findall(value[1:-1])))}]"
    return f"{key}={_quoted(value)}"


def _respelled(arguments: Sequence[str], multirun: bool) -> list[str]:
    """`instances=ta001` selects, unless it may name a set of the user's own."""
    has_users_sets = any(
        re.match(r"-c[dp]|--config-(dir|path)|hydra.searchpath", a) for a in arguments
    )

    def respell(argument: str) -> str:
        key, _, value = argument.partition("=")
        if key == "instances" and not has_users_sets and not _names_sets(value):
            argument = f"instances.select={value}"
        return protect_text(argument, multirun)

    return list(map(respell, arguments))


def _names_sets(value: str) -> bool:
    return value == "null" or "(" in value or set(value.strip("[]").split(",")) <= set(named_sets())


def unknown_key(key: str, known: Sequence[str]) -> InputError:
    close = difflib.get_close_matches(key, known, 1)
    hint = f"did you mean {close[0]!r}?" if close else "`flowshop run --help` lists the keys"
    return InputError(f"unknown key {key!r}: {hint}")


def _refusal_of_launcher(name: str) -> InputError:
    return InputError(
        f"the Hydra launcher {name} is not supported, since Ray spreads the runs already: leave "
        "it out, and use workers=N, address=HOST:PORT or docs/sweep.sbatch on Slurm"
    )


def _basic_launcher(plugins: Plugins, *, config: DictConfig, **context: Any) -> Launcher:
    """Any other would run the jobs in processes from which they never come back."""
    if not (target := config.hydra.launcher._target_).endswith(".BasicLauncher"):
        raise _Passing from _refusal_of_launcher(target.rpartition(".")[2])
    return _any_launcher(plugins, config=config, **context)


def _explain(error: Exception) -> InputError:
    text = str(error).split("Config search path")[0].split("See https")[0]
    if match := re.match(r"Could not override '([^']*)'", text):
        if match[1].startswith("params."):
            return InputError(f"{match[1]} is a new key, so write +{match[1]}=...")
        defaults = yaml.safe_load((config_folder() / "config.yaml").read_text())
        return unknown_key(match[1], [*defaults, "instances", "instances.select", "experiment"])
    if match := re.search(r"Could not find 'instances/([^']*)'", text):
        sets = ", ".join(named_sets())
        return InputError(
            f"there is no set {match[1]!r}, only {sets}: for instances, write "
            f"instances.select={match[1]}"
        )
    if match := re.search(r"Could not find 'hydra/launcher/([^']*)'", text):
        return _refusal_of_launcher(match[1])
    if override := getattr(error, "override", None):
        text = f"cannot read {override!r} ({text.strip()}); expected key=value or 'key=[a,b]'"
    return InputError(" ".join(text.split()) or str(error.__cause__))


class _Passing(BaseException):
    """Carries its cause through Hydra, which would add a message of its own to an exception."""


@contextmanager
def _explained() -> Iterator[None]:
    try:
        yield
    except (HydraException, OmegaConfBaseException, yaml.YAMLError, OSError, ValueError) as error:
        raise _explain(error) from error


@contextmanager
def _separate_hydra() -> Iterator[None]:
    """Leave alone the Hydra application from which a user may be calling."""
    shared = GlobalHydra.instance()
    theirs, shared.hydra = shared.hydra, None
    try:
        with _explained():
            yield
    finally:
        GlobalHydra.instance().hydra = theirs


def _plain(config: DictConfig) -> Config:
    return cast(Config, OmegaConf.to_container(config, resolve=True, throw_on_missing=True))


def compose(overrides: Sequence[str]) -> Config:
    with _separate_hydra(), hydra.initialize_config_dir(str(config_folder()), version_base="1.3"):
        return _plain(hydra.compose("config", _respelled(overrides, False)))


def _is_steered() -> bool:
    """Whether a sweeper such as Optuna's chooses each job by the results of those before."""
    hydra_config = HydraConfig.get()
    return hydra_config.mode == RunMode.MULTIRUN and not hydra_config.sweeper._target_.endswith(
        ".BasicSweeper"
    )


def from_command_line(
    arguments: Sequence[str], run_trial: Callable[[Config, list[str]], float] | None = None
) -> list[Config]:
    """One config for each job; none if Hydra answered itself, as for --help and --cfg.

    Hydra only collects the jobs, so that all are checked before the first one starts. But the
    jobs of a sweeper that needs their results go to `run_trial` at once, with their overrides.
    """
    configs: list[Config] = []
    failure: BaseException | None = None
    multirun = bool({"-m", "--multirun", "hydra.mode=MULTIRUN"} & set(arguments))

    @hydra.main(str(config_folder()), "config", version_base="1.3")
    def collect(config: DictConfig) -> float | None:
        try:
            with _explained():
                plain = _plain(config)
            if run_trial and _is_steered():
                return run_trial(plain, list(HydraConfig.get().overrides.task))
        except Exception as error:
            raise _Passing from error
        configs.append(plain)
        return None

    with (
        tempfile.TemporaryDirectory() as scratch,
        mock.patch.dict(os.environ, HYDRA_FULL_ERROR="1", FLOWSHOP_SCRATCH=scratch),
        mock.patch.object(sys, "argv", ["flowshop run"]),
        mock.patch.object(Plugins, "instantiate_launcher", _basic_launcher),
        # From Python 3.14 on, this check rejects a help text that Hydra makes only on demand.
        mock.patch.object(argparse.ArgumentParser, "_check_help", create=True),
        _separate_hydra(),
    ):
        sys.argv += _overrides_first(_respelled(arguments, multirun))
        try:
            collect()
        except _Passing as passing:
            failure = passing.__cause__
    if failure:
        raise failure
    return configs


def _overrides_first(arguments: list[str]) -> list[str]:
    """Hydra's parser wants the overrides in one run, which a flag between them would break."""
    return sorted(arguments, key=lambda a: "=" not in a or a.startswith("-"))
