"""`name = value`: the data files of OPL and MiniZinc, and rows such as `row1=14,27,19`."""

import re
from typing import Any

from flowshop.instances.formats.named_data import Entry
from flowshop.instances.reading.grid import Grid
from flowshop.instances.reading.numbers import is_number

_NAME = re.compile(r"(?:^|(?<=;))[ \t]*([^\W\d][\w .]{0,60}?)[ \t]*=", re.MULTILINE)
_COMMENT = re.compile(r"/\*.*?\*/|(?://|%|#(?!\[))[^\n]*", re.DOTALL)
_ARRAY_CALL = re.compile(r"array\dd\s*\([^[]*(\[.*])\s*\)", re.DOTALL)
_TOKEN = re.compile(r'"[^"\n]*"|\[\||\|]|[][{}<>|]|[^\s,;"\][{}<>|]+')


def _bracketed(grid: Grid, line: int, text: str) -> Any:
    stack: list[list[Any]] = [[]]
    for token in _TOKEN.findall(_ARRAY_CALL.sub(r"\1", text)):
        closing, opening = {"[|": (0, 2), "|": (1, 1), "|]": (2, 0)}.get(token) or (
            token in "]}>",
            token in "[{<",
        )
        if closing >= len(stack) or len(stack) > 20:
            raise grid.error(line, "the brackets do not match")
        del stack[len(stack) - closing :]
        for _ in range(opening):
            stack[-1].append([])
            stack.append(stack[-1][-1])
        if not (opening or closing):
            stack[-1].append(token.strip('"'))
    if len(stack) > 1:
        raise grid.error(line, "the value is cut off before its closing bracket")
    return stack[0][0] if len(stack[0]) == 1 else stack[0]


def _plain(text: str) -> Any:
    """One value, a row or a matrix; None for what may be a table with labels."""
    rows = [cells for line in text.splitlines() if (cells := _TOKEN.findall(line))]
    if len(rows) <= 1:
        return rows[0][0] if rows and len(rows[0]) == 1 else rows[0] if rows else ""
    starts_below = not text.partition("\n")[0].strip()
    return rows if starts_below and all(is_number(row[0]) for row in rows) else None


def find_assignments(grid: Grid, text: str) -> list[Entry]:
    """Empty unless the whole text consists of them."""
    if "=" not in text:
        return []
    text = _COMMENT.sub(lambda comment: "\n" * comment[0].count("\n"), text)
    before, *parts = _NAME.split(text)
    entries, line = [], 1 + before.count("\n")
    if any(map(is_number, _TOKEN.findall(before))):
        return []
    for name, value in zip(parts[::2], parts[1::2], strict=True):
        is_bracketed = value.lstrip().startswith(("[", "{", "array"))
        parsed = _bracketed(grid, line, value) if is_bracketed else _plain(value)
        if parsed is None:
            return []
        entries.append(Entry(line, name, parsed))
        line += value.count("\n")
    return entries
