"""A user's algorithm or objective: finding it on the driver and carrying its code to the actors."""

import hashlib
import importlib
import inspect
import os
import sys
from collections.abc import Callable, Container, Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import cloudpickle

from flowshop.config.fingerprints import fingerprint, is_importable
from flowshop.config.released_names import unpickled
from flowshop.config.sources import collect_sources, declared_files
from flowshop.errors import InputError
from flowshop.problem import user_costs
from flowshop.search.own_code.functions import FILES, LOOSE, load_function, received

ALGORITHM, OBJECTIVE = "algorithm", "objective"
_INTERFACES = {
    ALGORITHM: ("instance", "start", "seed", "time_limit"),
    OBJECTIVE: ("instance", "order"),
}

_installed: dict[str, str] = {}  # in this process: each name's hash


@dataclass(frozen=True)
class Plugin:
    name: str  # package.module:function
    sources: dict[str, bytes]  # the user's own files, by their path below sys.path
    executables: frozenset[str]  # those of them that may be run
    code: str  # a hash of the code, so that an edited algorithm is a different setting
    parameters: frozenset[str] | None  # the keywords it takes; None for any
    pickled: bytes = b""  # the function, if no module holds it
    text: str = ""  # and then its source, to be read
    role: str = ALGORITHM
    # The hashes that earlier releases gave it, which depended on its line ends.
    earlier_codes: tuple[str, ...] = ()

    @property
    def stored_name(self) -> str:
        """The values of an edited objective cannot be compared, so its name holds the hash."""
        return self.name if self.role == ALGORITHM else f"{self.name}@{self.code}"

    def as_stored(self, codes: Container[str]) -> "Plugin":
        """Under the hash by which a folder with these hashes knows it."""
        known = (code for code in (self.code, *self.earlier_codes) if code in codes)
        return replace(self, code=next(known, self.code))

    def takes(self, parameter: str) -> bool:
        return self.parameters is None or parameter in self.parameters


def _parameters(name: str, function: Callable[..., Any], role: str) -> frozenset[str] | None:
    try:
        signature = inspect.signature(function)
    except (TypeError, ValueError) as error:
        raise InputError(f"the {role} {name!r} is no function: {error}") from error
    try:
        bound = signature.bind_partial(*_INTERFACES[role]).arguments
    except TypeError as error:
        raise InputError(
            f"the {role} {name!r} must take ({', '.join(_INTERFACES[role])}), not {signature}"
        ) from error
    others = [p for p in signature.parameters.values() if p.name not in bound]
    takes_any = any(p.kind is p.VAR_KEYWORD for p in others)
    return None if takes_any else frozenset(p.name for p in others)


def _unimported(files: Iterable[str]) -> dict[str, Any]:
    names = {file.removesuffix(".py").removesuffix("/__init__").replace("/", ".") for file in files}
    return {name: sys.modules.pop(name) for name in names & sys.modules.keys()}


def forget(plugin: Plugin) -> None:
    """So that `install` loads it, whichever build of it came before."""
    _unimported(plugin.sources)
    _installed.pop(plugin.name, None)


@contextmanager
def _imported_afresh(files: Iterable[str]) -> Iterator[None]:
    """Workers get the files as they are now, whatever this process has imported before."""
    earlier = _unimported(files)
    # Bytecode on disk would hide an edit of the same length within the same second.
    settings = sys.pycache_prefix, sys.dont_write_bytecode
    sys.pycache_prefix, sys.dont_write_bytecode = (os.devnull, True) if earlier else settings
    try:
        yield
    finally:
        sys.pycache_prefix, sys.dont_write_bytecode = settings
        sys.modules.update(earlier)


def _with_line_ends(files: dict[str, bytes], end: bytes | None) -> list[tuple[str, bytes]]:
    """In those that are text; None leaves them as they are."""

    def changed(content: bytes) -> bytes:
        with suppress(UnicodeDecodeError):
            if end and "\0" not in content.decode():
                return content.replace(b"\r\n", b"\n").replace(b"\n", end)
        return content

    return sorted((relative, changed(content)) for relative, content in files.items())


def _hashed(plugin: Plugin, digest: Callable[[bytes | None], Any]) -> Plugin:
    code, *earlier = (digest(end).hexdigest()[:8] for end in (b"\n", None, b"\r\n"))
    return replace(plugin, code=code, earlier_codes=tuple(earlier))


def _in_module(name: str, role: str) -> tuple[Plugin, Callable[..., Any]]:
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
        raise InputError(f"cannot load the {role} {name!r}: {cause}") from error
    parameters = _parameters(name, function, role)
    if not origin:
        raise InputError(f"the {role} {name!r} must be in a module that workers can import")
    files = declared_files(name, getattr(function, FILES, ()), Path(origin).absolute())
    try:
        declared = {relative: path.read_bytes() for relative, path in sorted(files.items())}
    except OSError as error:
        raise InputError(f"{name} declares {error.filename}: {error.strerror}") from error

    def digest(end: bytes | None) -> Any:
        library = _with_line_ends({} if sources else {"": Path(origin).read_bytes()}, end)
        sha = hashlib.sha256(repr(_with_line_ends(sources, end) or library[0][1]).encode())
        for relative, content in _with_line_ends(declared, end):
            sha.update(relative.encode() + hashlib.sha256(content).digest())
        return sha

    executables = frozenset(r for r, path in files.items() if os.access(path, os.X_OK))
    # An installed library has its files with it, and must not be hidden by a folder of ours.
    shipped = sources | declared if sources else {}
    return _hashed(Plugin(name, shipped, executables, "", parameters, role=role), digest), function


def _source_text(function: Callable[..., Any]) -> str:
    try:
        return inspect.getsource(getattr(function, "py_func", getattr(function, "func", function)))
    except (OSError, TypeError):
        return ""


def _loose(function: Callable[..., Any], role: str) -> Plugin:
    named = function if hasattr(function, "__name__") else getattr(function, "func", function)
    name = LOOSE + "_".join(getattr(named, "__name__", type(named).__name__).split())
    parameters, modules = _parameters(name, function, role), set[str]()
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
    return _hashed(
        Plugin(name, sources, frozenset(), "", parameters, pickled, _source_text(function), role),
        lambda end: hashlib.sha256(digest + repr(_with_line_ends(sources, end)).encode()),
    )


def find_plugin(
    given: str | Callable[..., Any], role: str = ALGORITHM, stored_codes: Container[str] = ()
) -> Plugin:
    """An objective is loaded here too, since the plan depends on what it can do."""
    if not isinstance(given, str) and is_importable(given) and "." not in given.__qualname__:
        given = f"{given.__module__}:{given.__qualname__}"
    found, function = (
        _in_module(given, role) if isinstance(given, str) else (_loose(given, role), given)
    )
    plugin = found.as_stored(stored_codes)
    if role == OBJECTIVE:
        user_costs.loaded[plugin.stored_name] = function
    return plugin


def install(plugins: list[Plugin], folder: Path) -> None:
    """Make the files the first that an import finds. What is installed already stays compiled."""
    from flowshop.kernel.compiling.numba_internals import cache_copied_sources

    plugins = [plugin for plugin in plugins if _installed.get(plugin.name) != plugin.code]
    versions: dict[Path, str] = {}
    for plugin in sorted(plugins, key=lambda plugin: plugin.code):
        for relative, content in plugin.sources.items():
            versions.setdefault(folder / relative, f"{relative} {plugin.code}")
            (folder / relative).parent.mkdir(parents=True, exist_ok=True)
            (folder / relative).write_bytes(content)
            if relative in plugin.executables:
                (folder / relative).chmod(0o755)
    if versions:
        cache_copied_sources(versions)
        sys.path.insert(0, str(folder))
        importlib.invalidate_caches()
    for plugin in plugins:
        if plugin.pickled:
            received[plugin.name] = unpickled(plugin.pickled)
        function, _installed[plugin.name] = load_function(plugin.name), plugin.code
        if plugin.role == OBJECTIVE:
            user_costs.loaded[plugin.stored_name] = function
