"""The files of a user's own that an algorithm needs."""

import ast
import glob
import importlib.util
import os
import sysconfig
from collections.abc import Iterable
from pathlib import Path

from flowshop.errors import InputError

_REFLECTION = {"globals", "vars", "locals", "eval", "exec", "__file__", "inspect"}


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


def _bound_by(statement: ast.stmt) -> set[str]:
    if isinstance(statement, ast.Import | ast.ImportFrom):
        return {(alias.asname or alias.name).partition(".")[0] for alias in statement.names}
    return {statement.name} if isinstance(statement, ast.FunctionDef) else set()


def _names_in(*nodes: ast.AST) -> set[str]:
    return {own.id for node in nodes for own in ast.walk(node) if isinstance(own, ast.Name)}


def _may_go(statement: ast.stmt, libraries: set[str]) -> bool:
    """Whether it does nothing but define names, so that it matters only if those are used."""
    if not isinstance(statement, ast.FunctionDef):
        return bool(_bound_by(statement)) and _bound_by(statement) <= libraries - {
            "*",
            "annotations",
        }
    is_global = any(isinstance(node, ast.Global) for node in ast.walk(statement))
    run_at_once = (
        *statement.decorator_list,
        *statement.args.defaults,
        *filter(None, statement.args.kw_defaults),
    )
    calls = (
        node.func for part in run_at_once for node in ast.walk(part) if isinstance(node, ast.Call)
    )
    return not is_global and _names_in(*statement.decorator_list, *calls) <= libraries


def needed_by(name: str, sources: dict[str, bytes]) -> dict[str, object]:
    """The sources, without the functions of its own module that `module:function` cannot reach.

    In doubt, all of them count.
    """
    module, _, function = name.partition(":")
    file, top = module.replace(".", "/") + ".py", module.partition(".")[0]
    try:
        body = ast.parse(sources[file]).body
    except (KeyError, SyntaxError, ValueError):
        return dict(sources)
    ours = {relative.partition("/")[0].removesuffix(".py") for relative in sources}
    imports = (
        own
        for own in body
        if isinstance(own, ast.Import | ast.ImportFrom) and not getattr(own, "level", 0)
    )
    libraries = {
        bound
        for own in imports
        if not _imported_names(ast.unparse(own).encode()) & ours
        for bound in _bound_by(own)
    }
    kept = [statement for statement in body if not _may_go(statement, libraries)]
    while more := [
        own for own in body if own not in kept and _bound_by(own) & ({function} | _names_in(*kept))
    ]:
        kept += more
    leaf = module.rpartition(".")[2].encode()
    is_imported = any(
        leaf in content for relative, content in sources.items() if relative != file
    ) or top in _imported_names(sources[file])
    if is_imported or _names_in(*kept) & _REFLECTION or b"sys.modules" in sources[file]:
        return dict(sources)
    return {**sources, file: [ast.dump(statement) for statement in body if statement in kept]}
