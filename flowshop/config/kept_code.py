"""Users' code and start files in a results folder: code/HASH/ has the files, HASH.json the rest.

Reading runs none of it. `plugins.install` does, and only where the user has asked for that.
"""

import base64
import hashlib
import json
import os
import re
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from flowshop.config.plugins import Plugin
from flowshop.config.sources import needed_by
from flowshop.errors import InputError, SweepError
from flowshop.instances.orders import OrderFile
from flowshop.problem import user_costs
from flowshop.store import schema
from flowshop.store.files import DamagedFileError, write_bytes
from flowshop.store.reading import read_small_table

FOLDER = "code"
_FUNCTION_TEXT = "function.txt"  # of a function that no module holds


def hashes_in(folder: Path) -> set[str]:
    """Of the algorithms that the folder's plan names."""
    with suppress(DamagedFileError):
        names = read_small_table(folder, "plan", schema.PLAN)["setting"].unique().to_pylist()
        return {code for name in names for code in re.findall(r" code=(\w+)$", name)}
    return set()


def _write(folder: Path, code: str, files: dict[str, bytes], lease: Path | None) -> None:
    for relative, content in files.items():
        try:
            (folder / FOLDER / code / relative).parent.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise SweepError(f"cannot write {folder / FOLDER}: {error.strerror}") from error
        write_bytes(folder / FOLDER / code / relative, content, lease)


def keep(
    folder: Path, plugins: Iterable[Plugin], starts: Iterable[OrderFile], lease: Path | None = None
) -> None:
    for file in starts:
        name, _, code = file.label.rpartition("#")
        _write(folder, code, {name: file.content}, lease)
    for plugin in plugins:
        if not os.path.exists(contents := folder / FOLDER / f"{plugin.code}.json"):
            text = {_FUNCTION_TEXT: plugin.text.encode()} if plugin.pickled else {}
            _write(folder, plugin.code, plugin.sources | text, lease)
            facts = {
                "files": {
                    k: hashlib.sha256(content).hexdigest() for k, content in plugin.sources.items()
                },
                "executables": sorted(plugin.executables),
                "pickle": base64.b64encode(plugin.pickled).decode(),
            }
            _write(folder, "", {contents.name: json.dumps(facts, indent=1).encode()}, lease)


def _inside(root: Path, relative: str) -> bytes:
    if not (root / relative).resolve().is_relative_to(root.resolve()) or os.path.isabs(relative):
        raise ValueError(f"{relative} lies outside it")
    return (root / relative).read_bytes()


def kept_plugin(folder: Path, name: str, code: str, role: str) -> Plugin | None:
    """None if the folder is older than the keeping of code."""
    root = folder / FOLDER
    if not re.fullmatch(r"[0-9a-f]{8}", code) or not os.path.exists(root / f"{code}.json"):
        return None
    try:
        facts = json.loads((root / f"{code}.json").read_bytes())
        sources = {relative: _inside(root / code, relative) for relative in facts["files"]}
        for relative, content in sources.items():
            if hashlib.sha256(content).hexdigest() != facts["files"][relative]:
                raise ValueError(f"{relative} has been changed")
        executables, pickled = frozenset(facts["executables"]), base64.b64decode(facts["pickle"])
    except (OSError, ValueError, KeyError, TypeError) as error:
        raise InputError(f"the code in {root / code} cannot be used: {error}") from error
    return Plugin(name, sources, executables, code, None, pickled, role=role)


def kept_starts(folder: Path, label: str) -> OrderFile:
    name, _, code = label.rpartition("#")
    for path in (folder / FOLDER / Path(code).name / Path(name).name, Path(Path(name).name)):
        if os.path.isfile(path) and (file := OrderFile(path)).label == label:
            return file
    raise InputError(f"its start came from {label}: put that file into the working folder")


def as_kept(folder: Path, plugin: Plugin) -> Plugin:
    """An objective under the hash that the folder has for it, if only unrelated code differs."""
    if plugin.pickled or not plugin.sources:
        return plugin
    names = []
    with suppress(DamagedFileError):
        names = read_small_table(folder, "plan", schema.PLAN)["objective"].unique().to_pylist()
    codes = [code for name, _, code in (own.partition("@") for own in names) if name == plugin.name]
    for code in () if plugin.code in codes else codes:
        with suppress(InputError):
            kept = kept_plugin(folder, plugin.name, code, plugin.role)
            if kept and needed_by(kept.name, kept.sources) == needed_by(
                plugin.name, plugin.sources
            ):
                same = replace(plugin, code=code)
                user_costs.loaded[same.stored_name] = user_costs.loaded[plugin.stored_name]
                return same
    return plugin
