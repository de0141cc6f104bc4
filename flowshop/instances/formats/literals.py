"""Nested literals, which are one thing in JSON, Python, MATLAB, OPL and MiniZinc.

Each becomes a tree of `Members` and lists, with text as its leaves.
"""

import json
import re
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from flowshop.errors import InputError
from flowshop.instances.reading.grid import Grid
from flowshop.instances.reading.numbers import is_number

# A named value in braces; or lists within a list, on several lines, or one after another.
_OPENING = re.compile(
    r"""\s*(\{\s*["'\w]|([\w.]*\(|\[)\s*[\[{(]|\[\s*\d[^]=]*([;\n]|][\s,]*\[\s*\d))"""
)
_COMMENT = re.compile(
    r"""("(?:[^"\\\n]|\\.)*"|'[^'\n]*')|/\*.*?\*/|(?://|%|#(?!\[)|```)[^\n]*""", re.DOTALL
)
_TAG = re.compile(r"^[ \t]*\[(\w+)=([^]\n]*)][ \t]*$", re.MULTILINE)  # as in [JOBS=5]
_NAME = re.compile(r"(?:^|(?<=;))[ \t]*([^\W\d][\w .]{0,60}?)[ \t]*=", re.MULTILINE)
_AMPL = re.compile(r"^\s*param\b[^;]*:=", re.MULTILINE)
_TOKEN = re.compile(
    r""""[^"\n]*"|'[^'\n]*'|\d+(?::\d\d)+|[A-Za-z_][\w.]*\(|[][{}()<>|;:=,\n]"""
    r"""|[^\s"'\][{}()<>|;:=,]+"""
)
_CLOSING = {"[": "]", "{": "}", "(": ")", "<": ">"}
_DEEPEST = 20


class Members(tuple[tuple[str, Any], ...]):
    """Named values. A name may stand twice."""


class Name(str):
    line = 0


class Wrapped(list[Any]):
    """A flat list on several lines, which in MATLAB are the rows of a matrix."""

    lines: list[list[Any]]


def _grouped(items: list[Any], breaks: dict[str, list[int]]) -> Any:
    def cut(places: list[int]) -> list[list[Any]]:
        return [
            items[a:b] for a, b in zip([0, *places], [*places, None], strict=True) if items[a:b]
        ]

    if breaks[";"] and not any(isinstance(item, list) for item in items):
        return cut(breaks[";"])
    wrapped = Wrapped(items)
    wrapped.lines = cut(breaks["\n"])
    return wrapped


def _parse(tokens: Iterator[str], closing: str, depth: int = 0) -> Any:
    """Up to the closing bracket. `;` and `|` end rows, and `:` and `=` follow a name."""
    items, names, last = list[Any](), dict[int, str](), ""
    breaks: dict[str, list[int]] = {";": [], "\n": []}
    for token in tokens:
        if token == closing:
            break
        if token in _CLOSING.values() or depth > _DEEPEST:
            raise ValueError("the brackets do not match")
        if token[-1] in _CLOSING:
            inner = _parse(tokens, _CLOSING[token[-1]], depth + 1)
            if len(token) > 1:  # a call, such as np.int64(3) or array2d(1..2, 1..3, [...])
                given = [item for _, item in inner] if isinstance(inner, Members) else inner
                inner = next((item for item in given if isinstance(item, list)), (given or [""])[0])
            items.append(inner)
        elif token in ":=" and items:
            name = str(items.pop())
            names[len(items)] = name
        elif token in ";|" or (token == "\n" and last != ","):
            breaks["\n" if token == "\n" else ";"].append(len(items))
        elif token not in ",:=\n":
            items.append(token.strip("\"'"))
        last = token
    else:
        if closing:
            raise ValueError("the value is cut off before its closing bracket")
    named = Members((names.get(k, ""), item) for k, item in enumerate(items))
    return named if names else _grouped(items, breaks)


def _value(grid: Grid, line: int, text: str) -> Any:
    """None for what may be a table with labels."""
    is_bracketed, content = re.match(r"\s*[\w.]*[\[{(]", text), text.strip().removesuffix(";")
    if not is_bracketed and "\n" in content and re.search("[;|]", content):
        return None
    try:
        items = _parse(iter(_TOKEN.findall(content)), "")
    except ValueError as error:
        if is_bracketed:
            raise grid.error(line, str(error)) from error
        return None if "\n" in content else content  # as in a title
    if is_bracketed and isinstance(items, Wrapped) and not re.search(r"\d", str(items[1:])):
        return (items or [""])[0]  # code may follow, such as print(times)
    if (
        isinstance(items, Wrapped)
        and len(items.lines) > 1
        and not isinstance(items[0], list | Members)
    ):
        starts_below = not text.partition("\n")[0].strip()
        return items.lines if starts_below and all(is_number(r[0]) for r in items.lines) else None
    return items if isinstance(items, Members) or len(items) > 1 else (items or [""])[0]


def _assignments(grid: Grid, text: str) -> Members | None:
    """None unless the whole text consists of them."""
    before, *parts = _NAME.split(_TAG.sub(r"\1=\2", text))
    members, line = [], 1 + before.count("\n")
    for name, value in zip(parts[::2], parts[1::2], strict=True):
        if (parsed := _value(grid, line, value)) is None:
            return None
        members.append((Name(name), parsed))
        members[-1][0].line = line
        line += value.count("\n")
    return None if any(map(is_number, _TOKEN.findall(before))) else Members(members)


def parse_literals(grid: Grid, text: str) -> tuple[Any, str] | None:
    """The tree and the name of its kind; None if the text is something else."""
    bare = text
    if "=" in text or _OPENING.match(re.sub(r"(?m)^[ \t]*(//|#|%|```).*", "", text)):
        bare = _COMMENT.sub(lambda found: found[1] or "\n" * found[0].count("\n"), text)
    if _AMPL.search(bare):
        raise InputError(f"{grid.source} is a data file of AMPL, which is not read: export a CSV")
    if not _OPENING.match(bare):
        members = _assignments(grid, bare) if "=" in bare else None
        return (members, "named values") if members else None
    try:
        return json.loads(bare, object_pairs_hook=Members, parse_float=str, parse_int=str), "JSON"
    except (ValueError, RecursionError) as error:
        with suppress(InputError):
            return _value(grid, 1, bare), "a nested list"
        fault = getattr(error, "msg", "it is nested too deeply")
        message = f"this is not valid JSON, nor another literal: {fault}"
        raise grid.error(getattr(error, "lineno", 1), message) from error
