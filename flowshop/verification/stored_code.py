"""Running the users' code that a results folder names, which only a flag may ask for."""

import atexit
import shutil
import tempfile
from pathlib import Path

from flowshop.config.kept_code import FOLDER, kept_plugin
from flowshop.config.plugins import ALGORITHM, OBJECTIVE, find_plugin, forget, install
from flowshop.errors import InputError
from flowshop.search.setting import CODE, Setting

FLAG = "--run-code"


def functions_of(setting: Setting) -> list[tuple[str, str, str]]:
    """The name, hash and role of each of the users' functions that it needs."""
    name, _, code = setting.objective.partition("@")
    functions = [(name, code, OBJECTIVE)] if ":" in setting.objective else []
    if CODE in setting.options:
        functions.append((setting.algorithm, setting.options[CODE], ALGORITHM))
    return functions


def load(folder: Path, name: str, code: str, role: str) -> None:
    """From the folder; or from the working folder, if it kept no source and the hash is right."""
    plugin = kept_plugin(folder, name, code, role)
    if not (plugin and (plugin.sources or plugin.pickled)):
        plugin = find_plugin(name, role, [code])
        if plugin.code != code:
            raise InputError(f"{folder / FOLDER} has no source of {name} {code}, and yours differs")
    scratch = tempfile.mkdtemp(prefix="flowshop-code-")
    atexit.register(shutil.rmtree, scratch, ignore_errors=True)
    forget(plugin)
    try:
        install([plugin], Path(scratch))
    except Exception as error:
        raise InputError(f"cannot load {name}: {type(error).__name__}: {error}") from error
