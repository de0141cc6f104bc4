"""JSON: a bare matrix, a matrix under a key, or a list of records."""

import json
import re
from collections.abc import Iterator
from typing import Any

from flowshop.errors import InputError
from flowshop.instances.formats.named_data import Entry, read_named
from flowshop.instances.formats.table import read_table
from flowshop.instances.reading.grid import Grid, Leftover, Row
from flowshop.instances.reading.layout import Layout
from flowshop.instances.reading.options import ReadOptions
from flowshop.instances.reading.regions import Region

_OPENING = re.compile(r'\s*(\{\s*"|\[\s*[\[{])')
_COMMENT_OR_FENCE = re.compile(r"^[ \t]*(//|#|%|```).*", re.MULTILINE)


class _Pairs(tuple[tuple[str, Any], ...]):
    """An object, which keeps a key that stands twice."""


def is_json(text: str) -> bool:
    return bool(_OPENING.match(_COMMENT_OR_FENCE.sub("", text)))


def _as_text(value: Any) -> Any:
    if isinstance(value, _Pairs):
        value = [item for _, item in value]
    return (
        list(map(_as_text, value))
        if isinstance(value, list)
        else ""
        if value is None
        else str(value)
    )


def _members(name: str, value: Any) -> Iterator[tuple[str, Any]]:
    """Nested objects count as one."""
    if isinstance(value, _Pairs):
        for member in value:
            yield from _members(*member)
    else:
        yield name, value


def _are_records(value: Any) -> bool:
    return isinstance(value, list) and bool(value) and all(isinstance(v, _Pairs) for v in value)


def _as_table(grid: Grid, records: list[_Pairs]) -> Region:
    """A list within a record takes a column for each of its items."""
    header, body = list[str](), []
    for number, record in enumerate(records, 1):
        cells = []
        for name, value in _members("", record):
            rows = Entry(1, name, _as_text(value)).rows
            own = [cell for row in rows for cell in row]
            cells += [(f"{name} {k}" if len(own) > 1 else name, c) for k, c in enumerate(own, 1)]
        names = [name for name, _ in cells]
        if sorted(names) != sorted(header := header or names):
            raise InputError(f"{grid.source}: record {number} has other fields than the first")
        body.append(Row(number, [c for _, c in sorted(cells, key=lambda c: header.index(c[0]))]))
    return Region(Row(0, header), body)


def read_json(grid: Grid, text: str, options: ReadOptions) -> Layout:
    text = _COMMENT_OR_FENCE.sub("", text)
    try:
        document = json.loads(text, parse_float=str, parse_int=str, object_pairs_hook=_Pairs)
        members = list(_members("times", document))
        entries = [
            Entry(1, name, _as_text(value)) for name, value in members if not _are_records(value)
        ]
    except json.JSONDecodeError as error:
        raise grid.error(error.lineno, f"this is not valid JSON: {error.msg}") from error
    except RecursionError as error:
        raise InputError(f"{grid.source}: this JSON is nested too deeply") from error
    tables = [(name, _as_table(grid, value)) for name, value in members if _are_records(value)]
    tables = sorted(
        (t for t in tables if t[1].body[0].cells),
        key=lambda t: len(t[1].body) * len(t[1].body[0].cells),
    )
    if not (layout := read_named(grid, entries, options, "JSON")):
        if not tables:
            raise InputError(f"{grid.source}: found no matrix of processing times in this JSON")
        layout = read_table(grid, options, tables.pop()[1])
        layout.leftovers += [
            Leftover("the entry", e.name, e.rows, e.kind) for e in entries if e.has_numbers
        ]
    layout.leftovers += [
        Leftover("the entry", name, [row.cells for row in table.body]) for name, table in tables
    ]
    return layout
