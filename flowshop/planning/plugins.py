"""A user's algorithm: finding it on the driver and carrying its code to the actors."""

import hashlib
import importlib
import inspect
import os
import pickle
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import cloudpickle

from flowshop.errors import InputError
from flowshop.planning.fingerprints import fingerprint, is_importable
from flowshop.planning.sources import collect_sources, declared_files
from flowshop.search.users import FILES, LOOSE, load_function, received

_INTERFACE = "(instance, start, seed, time_limit)"


@dataclass(frozen=True)
class Plugin:
    name: str  # package.module:function
    sources: dict[str, bytes]  # the user's own files, by their path below sys.path
    executables: frozenset[str]  # those of them that may be run
    code: str  # a hash of the code, so that an edited algorithm is a different setting
    parameters: frozenset[str] | None  # the keywords it takes; None for any
    pickled: bytes = b""  # the function, if no module holds it

    def takes(self, parameter: str) -> bool:
        return self.parameters is None or parameter in self.parameters


def _parameters(name: str, function: Callable[..., Any]) -> frozenset[str] | None:
    try:
        signature = inspect.signature(function)
    except (TypeError, ValueError) as error:
        raise InputError(f"the algorithm {name!r} is no function: {error}") from error
    try:
        bound = signature.bind_partial(None, None, None, None).arguments
    except TypeError as error:
        raise InputError(
            f"the algorithm {name!r} must take {_INTERFACE}, not {signature}"
        ) from error
    others = [p for p in signature.parameters.values() if p.name not in bound]
    takes_any = any(p.kind is p.VAR_KEYWORD for p in others)
    return None if takes_any else frozenset(p.name for p in others)


@contextmanager
def _imported_afresh(files: Iterable[str]) -> Iterator[None]:
    """Workers get the files as they are now, whatever this process has imported before."""
    names = {file.removesuffix(".py").removesuffix("/__init__").replace("/", ".") for file in files}
    earlier = {name: sys.modules.pop(name) for name in names & sys.modules.keys()}
    # Bytecode on disk would hide an edit of the same length within the same second.
    settings = sys.pycache_prefix, sys.dont_write_bytecode
    sys.pycache_prefix, sys.dont_write_bytecode = (os.devnull, True) if earlier else settings
    try:
        yield
    finally:
        sys.pycache_prefix, sys.dont_write_bytecode = settings
        sys.modules.update(earlier)


def _in_module(name: str) -> Plugin:
    module = name.partition(":")[0]
    if module == "__main__":
        raise InputError(f"workers cannot import {name!r}: give the function itself, not its name")
    if os.getcwd() not in sys.path:
        sys.path.append(os.getcwd())
    importlib.invalidate_caches()
    sources = collect_sources([module])
    try:
        with _imported_afresh(sources):
            function, origin = load_function(name), getattr(sys.modules[module], "__file__", None)
    except (Exception, SystemExit) as error:
        cause = f"{type(error).__name__}: {error}"
        raise InputError(f"cannot load the algorithm {name!r}: {cause}") from error
    parameters = _parameters(name, function)
    if not origin:
        raise InputError(f"the algorithm {name!r} must be in a module that workers can import")
    files = declared_files(name, getattr(function, FILES, ()), Path(origin).absolute())
    try:
        declared = {relative: path.read_bytes() for relative, path in sorted(files.items())}
    except OSError as error:
        raise InputError(f"{name} declares {error.filename}: {error.strerror}") from error
    digest = hashlib.sha256(repr(sorted(sources.items()) or Path(origin).read_bytes()).encode())
    for relative, content in declared.items():
        digest.update(relative.encode() + hashlib.sha256(content).digest())
    executables = frozenset(r for r, path in files.items() if os.access(path, os.X_OK))
    # An installed library has its files with it, and must not be hidden by a folder of ours.
    shipped = sources | declared if sources else {}
    return Plugin(name, shipped, executables, digest.hexdigest()[:8], parameters)


def _loose(function: Callable[..., Any]) -> Plugin:
    named = function if hasattr(function, "__name__") else getattr(function, "func", function)
    name = LOOSE + "_".join(getattr(named, "__name__", type(named).__name__).split())
    parameters, modules = _parameters(name, function), set[str]()
    if getattr(function, FILES, ()):
        raise InputError(f"{name} declares files, which lie beside a module: move it into one")
    try:
        pickled, digest = cloudpickle.dumps(function), fingerprint(function, modules)
    except Exception as error:
        raise InputError(
            f"{name} uses something that cannot travel to the workers ({error!s:.200}): create "
            "that inside the function, or move the function into a module"
        ) from error
    sources = collect_sources(filter(None, modules))
    code = hashlib.sha256(digest + repr(sorted(sources.items())).encode()).hexdigest()[:8]
    return Plugin(name, sources, frozenset(), code, parameters, pickled)


def find_plugin(algorithm: str | Callable[..., Any]) -> Plugin:
    if isinstance(algorithm, str):
        return _in_module(algorithm)
    if is_importable(algorithm) and "." not in algorithm.__qualname__:
        return _in_module(f"{algorithm.__module__}:{algorithm.__qualname__}")
    return _loose(algorithm)


def install(plugins: list[Plugin], folder: Path) -> None:
    """On an actor: make the driver's files the first that an import finds."""
    from flowshop.kernel.compiling.numba_internals import cache_copied_sources

    versions: dict[Path, str] = {}
    for plugin in sorted(plugins, key=lambda plugin: plugin.code):
        for relative, content in plugin.sources.items():
            versions.setdefault(folder / relative, f"{relative} {plugin.code}")
            (folder / relative).parent.mkdir(parents=True, exist_ok=True)
            (folder / relative).write_bytes(content)
            if relative in plugin.executables:
                (folder / relative).chmod(0o755)
    cache_copied_sources(versions)
    sys.path.insert(0, str(folder))
    importlib.invalidate_caches()
    for plugin in plugins:
        if plugin.pickled:
            received[plugin.name] = pickle.loads(plugin.pickled)
        load_function(plugin.name)
