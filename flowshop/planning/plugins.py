"""A user's algorithm: finding it on the driver and carrying its code to the actors."""

import ast
import glob
import hashlib
import importlib
import importlib.util
import inspect
import os
import sys
import sysconfig
from dataclasses import dataclass
from pathlib import Path

from flowshop.errors import InputError
from flowshop.search.users import FILES, load_function

_INTERFACE = "(instance, start, seed, time_limit)"


@dataclass(frozen=True)
class Plugin:
    name: str  # package.module:function
    sources: dict[str, bytes]  # the user's own files, by their path below sys.path
    executables: frozenset[str]  # those of them that may be run
    code: str  # a hash of the code, so that an edited algorithm is a different setting
    parameters: frozenset[str] | None  # the keywords it takes; None for any

    def takes(self, parameter: str) -> bool:
        return self.parameters is None or parameter in self.parameters


def _own_files(top_name: str) -> dict[str, Path]:
    """The sources of a top-level module or package, unless it is an installed library."""
    try:
        spec = None if top_name == "flowshop" else importlib.util.find_spec(top_name)
    except (ImportError, ValueError):
        spec = None
    if not spec:
        return {}
    stdlib = Path(sysconfig.get_path("stdlib"))
    files = {}
    for root in map(Path, spec.submodule_search_locations or [spec.origin or ""]):
        if stdlib in root.parents or {"site-packages", "dist-packages"} & set(root.parts):
            continue
        for path in sorted(root.rglob("*.py")) if root.is_dir() else [root]:
            if path.suffix == ".py":
                files[path.relative_to(root.parent).as_posix()] = path
    return files


def _imported_names(source: bytes) -> set[str]:
    try:
        nodes = list(ast.walk(ast.parse(source)))
    except (SyntaxError, ValueError):
        return set()
    names = [alias.name for node in nodes if isinstance(node, ast.Import) for alias in node.names]
    names += [n.module for n in nodes if isinstance(n, ast.ImportFrom) and n.module and not n.level]
    return {name.partition(".")[0] for name in names}


def _collect_sources(module: str) -> dict[str, bytes]:
    sources: dict[str, bytes] = {}
    pending, seen = {module.partition(".")[0]}, set()
    while pending:
        seen.add(top_name := pending.pop())
        for relative, path in _own_files(top_name).items():
            sources[relative] = path.read_bytes()
            pending |= _imported_names(sources[relative]) - seen
    return sources


def _declared_files(name: str, patterns: tuple[str, ...], origin: Path) -> dict[str, Path]:
    """By their path below the folder from which the module is imported."""
    depth = name.partition(":")[0].count(".") + (origin.name == "__init__.py")
    root, files = origin.parents[depth], {}
    for pattern in patterns:
        literal = origin.parent / pattern
        matches = glob.glob(pattern, root_dir=origin.parent, recursive=True)
        found = [literal] if literal.exists() else [origin.parent / match for match in matches]
        found = [file for p in found for file in (p, *p.rglob("*")) if file.is_file()]
        if not found:
            raise InputError(f"{name} declares {pattern!r}, but there is no file {literal}")
        for path in map(Path, map(os.path.normpath, found)):
            if not path.is_relative_to(root):
                raise InputError(f"{name} declares {path}: copy or link it into {origin.parent}")
            files[path.relative_to(root).as_posix()] = path
    return files


def find_plugin(name: str) -> Plugin:
    module = name.partition(":")[0]
    if os.getcwd() not in sys.path:
        sys.path.append(os.getcwd())
    importlib.invalidate_caches()
    try:
        function = load_function(name)
        signature = inspect.signature(function)
    except (Exception, SystemExit) as error:
        cause = f"{type(error).__name__}: {error}"
        raise InputError(f"cannot load the algorithm {name!r}: {cause}") from error
    try:
        bound = signature.bind_partial(None, None, None, None).arguments
    except TypeError as error:
        raise InputError(
            f"the algorithm {name!r} must take {_INTERFACE}, not {signature}"
        ) from error
    others = [p for p in signature.parameters.values() if p.name not in bound]
    takes_any = any(p.kind is p.VAR_KEYWORD for p in others)
    sources = _collect_sources(module)
    origin = getattr(sys.modules[module], "__file__", None)
    if not origin or module == "__main__":
        raise InputError(f"the algorithm {name!r} must be in a module that workers can import")
    files = _declared_files(name, getattr(function, FILES, ()), Path(origin).absolute())
    try:
        declared = {relative: path.read_bytes() for relative, path in sorted(files.items())}
    except OSError as error:
        raise InputError(f"{name} declares {error.filename}: {error.strerror}") from error
    digest = hashlib.sha256(repr(sorted(sources.items()) or Path(origin).read_bytes()).encode())
    for relative, content in declared.items():
        digest.update(relative.encode() + hashlib.sha256(content).digest())
    executables = frozenset(r for r, path in files.items() if os.access(path, os.X_OK))
    parameters = None if takes_any else frozenset(p.name for p in others)
    # An installed library has its files with it, and must not be hidden by a folder of ours.
    shipped = sources | declared if sources else {}
    return Plugin(name, shipped, executables, digest.hexdigest()[:8], parameters)


def install(plugins: list[Plugin], folder: Path) -> None:
    """On an actor: make the driver's files the first that an import finds."""
    for plugin in plugins:
        for relative, content in plugin.sources.items():
            (folder / relative).parent.mkdir(parents=True, exist_ok=True)
            (folder / relative).write_bytes(content)
            if relative in plugin.executables:
                (folder / relative).chmod(0o755)
    sys.path.insert(0, str(folder))
    importlib.invalidate_caches()
    for plugin in plugins:
        load_function(plugin.name)
