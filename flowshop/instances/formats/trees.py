"""Finding the instances in a tree of literals: many of them, named values, or records."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from flowshop.errors import InputError
from flowshop.instances.formats.literals import Members, Wrapped
from flowshop.instances.formats.named_data import Entry, read_named
from flowshop.instances.formats.table import read_table
from flowshop.instances.reading.grid import Grid, Leftover, Row
from flowshop.instances.reading.layout import Layout
from flowshop.instances.reading.options import ReadOptions
from flowshop.instances.reading.regions import Region


def _as_text(value: Any) -> Any:
    if isinstance(value, Wrapped) and not any(isinstance(item, Members) for item in value):
        return value
    if isinstance(value, Members | list):
        return [_as_text(member[1] if isinstance(value, Members) else member) for member in value]
    return "" if value is None else str(value)


def _records(value: Any) -> list[Members]:
    """A list of them; or members with the same names in each, whose own names become a field."""
    if isinstance(value, Members) and len(value) > 1:
        if not all(isinstance(member, Members) for _, member in value):
            return []
        are_alike = len({frozenset(dict(member)) for _, member in value}) == 1
        return [Members((("name", name), *member)) for name, member in value] if are_alike else []
    return value if isinstance(value, list) and all(isinstance(v, Members) for v in value) else []


def _members(name: str, value: Any, parent: str = "") -> Iterator[tuple[str, Any, str]]:
    """Nested members count as one level. Each comes with the name of what holds it."""
    if isinstance(value, Members) and not _records(value):
        for member in value:
            yield from _members(*member, name)
    else:
        yield name, value, parent


def _entries(name: str, tree: Any) -> list[Entry]:
    members = _members(name, tree)
    return [Entry(key, _as_text(v), parent) for key, v, parent in members if not _records(v)]


def _instances_in(name: str, value: Any) -> list[Any]:
    """Its items, if each of them holds a matrix."""
    items = _records(value) or (value if isinstance(value, list) else [])
    has_matrix = (any(entry.is_matrix for entry in _entries(name, item)) for item in items)
    is_one = not _records(value) and Entry(name, _as_text(value)).as_matrix().depth == 2
    return items if not is_one and all(has_matrix) else []


def _name_of(item: Any) -> str | None:
    name = dict(item).get("name") if isinstance(item, Members) else None
    return name if isinstance(name, str) else None


def _as_table(grid: Grid, records: list[Members]) -> Region:
    """A list within a record takes a column for each of its items."""
    header, body = list[str](), []
    for number, record in enumerate(records, 1):
        cells = []
        for name, value, _ in _members("", record):
            texts = [cell for row in Entry(name, _as_text(value)).rows for cell in row]
            cells += [
                (f"{name} {k}" if len(texts) > 1 else name, c) for k, c in enumerate(texts, 1)
            ]
        names = [name for name, _ in cells]
        if sorted(names) != sorted(header := header or names):
            raise InputError(f"{grid.source}: record {number} has other fields than the first")
        body.append(Row(number, [c for _, c in sorted(cells, key=lambda c: header.index(c[0]))]))
    return Region(Row(0, header), body)


def read_tree(grid: Grid, tree: Any, options: ReadOptions, kind: str) -> list[Layout]:
    """Empty if it holds no times."""
    members, entries = list(_members("times", tree)), _entries("times", tree)
    many = [item for name, value, _ in members for item in _instances_in(name, value)]
    if many and not any(entry.is_matrix for entry in entries):
        rest = [entry.left_over for entry in entries if entry.has_numbers and entry.depth < 3]
        grid.leftovers += rest
        return [
            replace(layout, name=_name_of(item))
            for item in many
            for layout in read_tree(grid, item, options, kind)
        ]
    tables = [
        (name, _as_table(grid, records)) for name, v, _ in members if (records := _records(v))
    ]
    tables = sorted(
        (t for t in tables if t[1].body[0].cells),
        key=lambda t: len(t[1].body) * len(t[1].body[0].cells),
    )
    if not (layout := read_named(grid, entries, options, kind, may_join=not tables)):
        if not tables:
            return []
        layout = read_table(grid, options, tables.pop()[1])
        layout.leftovers += [entry.left_over for entry in entries if entry.has_numbers]
    layout.leftovers += [
        Leftover("the entry", name, [row.cells for row in table.body]) for name, table in tables
    ]
    return [layout]
