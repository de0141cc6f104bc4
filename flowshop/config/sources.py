"""The files of a user's own that an algorithm needs."""

import ast
import glob
import importlib.util
import os
import sysconfig
from collections.abc import Iterable
from pathlib import Path

from flowshop.errors import InputError


def _users_files(top_name: str) -> dict[str, Path]:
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


def collect_sources(modules: Iterable[str]) -> dict[str, bytes]:
    sources: dict[str, bytes] = {}
    pending, seen = {module.partition(".")[0] for module in modules} - {"__main__"}, {"__main__"}
    while pending:
        seen.add(top_name := pending.pop())
        for relative, path in _users_files(top_name).items():
            sources[relative] = path.read_bytes()
            pending |= _imported_names(sources[relative]) - seen
    return sources


def declared_files(name: str, patterns: tuple[str, ...], origin: Path) -> dict[str, Path]:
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
