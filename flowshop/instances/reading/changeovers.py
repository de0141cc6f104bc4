"""Changeovers by family: from/to tables, whose labels a column of the jobs' table names."""

import re
from collections.abc import Iterator
from itertools import pairwise, product, takewhile
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from flowshop.errors import InputError
from flowshop.instances.reading.cells import role_assigned
from flowshop.instances.reading.grid import Grid, Row
from flowshop.instances.reading.headings import (
    FAMILIES,
    IGNORED,
    SETUPS,
    is_a_title,
    kind_of,
    words_of,
)
from flowshop.instances.reading.numbers import is_number
from flowshop.instances.reading.timeline import Timeline
from flowshop.instances.reading.units import unit_in, without_unit
from flowshop.instances.reading.vocabulary import corner_names, key_of
from flowshop.problem.instance import check_setups_size

_FROM = {"from", "von", "de", "da", "od", "z", "previous", "prev"}
_TO = {"to", "nach", "a", "à", "para", "do", "na", "next"}
_MOST_FAMILIES = 500
_ROWS_TRIED = 200  # further down, only a row that ends in text may head a table


class Changeovers(NamedTuple):
    titles: list[str]  # from the nearest to the sheet's; they may name a machine and a unit
    cells: dict[tuple[str, str], str]  # by the family before and the family after
    lines: set[int]
    columns: range


def _is_named(titles: list[str]) -> bool:
    words = [word for title in titles for word in words_of(title)]
    return SETUPS in map(kind_of, [*titles, *words]) or bool(_FROM & {*words} and _TO & {*words})


def _square_at(rows: list[Row], top: int, left: int, titles: list[str]) -> Iterator[Changeovers]:
    """The labels run to the right of the corner, and down from it."""
    after = [*rows[top].cells[left + 1 :], ""]
    after = after[: after.index("")]
    body = rows[top + 1 : top + 1 + len(after)]
    if len({*after}) == len(after) > 1 and sorted(after) == sorted(row.cell(left) for row in body):
        corner = words_of(rows[top].cells[left])
        is_turned = bool(_TO & {*corner[:1]} and _FROM & {*corner})  # as in 'to/from'
        cells = {
            (other, row.cell(left)) if is_turned else (row.cell(left), other): row.cell(column)
            for row in body
            for column, other in enumerate(after, left + 1)
        }
        lines = {row.line for row in (rows[top], *body)}
        yield Changeovers(titles, cells, lines, range(left, left + 1 + len(after)))


def _is_end(heading: str, words: set[str]) -> bool:
    """Of a pair, as 'from', 'From product' and 'fromsetup' are."""
    return (
        re.sub(r" ?(family|product|setup|item|job|order|type|colou?r)( id)?$", "", heading) in words
    )


def _list_at(rows: list[Row], top: int, titles: list[str]) -> Iterator[Changeovers]:
    """One pair a row, under the headings from and to, with a column of times for each machine."""
    headings = [" ".join(words_of(cell)) for cell in rows[top].cells]
    first, second = (
        [k for k, heading in enumerate(headings) if _is_end(heading, words)]
        for words in (_FROM, _TO)
    )
    if len(first) == len(second) == 1:
        body = list(
            takewhile(lambda row: row.cell(first[0]) and row.cell(second[0]), rows[top + 1 :])
        )
        others = [k for k, heading in enumerate(headings) if heading and k not in first + second]
        times = [
            k
            for k in others
            if body
            and is_number(body[0].cell(k))
            and corner_names(rows[top].cells[k]) != "machines"
        ]
        names = sorted(
            (k for k in others if k not in times),
            key=lambda k: corner_names(headings[k]) != "machines",
        )[:1]
        for column, name in product(times, {row.cell(k) for row in body for k in names} or {""}):
            matching = [row for row in body if all(row.cell(k) == name for k in names)]
            cells = {
                (row.cell(first[0]), row.cell(second[0])): row.cell(column) for row in matching
            }
            lines = {row.line for row in (rows[top], *body)}
            yield Changeovers(
                [name, rows[top].cells[column], *titles], cells, lines, range(len(headings))
            )


def find_changeovers(rows: list[Row], sheet: str = "") -> list[Changeovers]:
    found = list[Changeovers]()
    for top, (row, below) in enumerate(pairwise(rows)):
        filled = [cell for cell in row.cells if cell]
        if len(filled) > _MOST_FAMILIES or (top > _ROWS_TRIED and all(map(is_number, filled[-2:]))):
            continue
        above = [cell for cell in rows[top - 1].cells if cell] if top else []
        titles = [*above[: len(above) == 1 and is_a_title(above[0])], sheet]
        found += _list_at(rows, top, titles)
        for left, corner in enumerate(row.cells[:-2]):
            if below.cell(left) in row.cells[left + 1 :] and (not left or not row.cells[left - 1]):
                is_named = _is_named([corner, *titles])
                if is_named or not is_number(below.cell(left)):
                    found += _square_at(rows, top, left, [corner, *titles])
    return found


def without(rows: list[Row], tables: list[Changeovers]) -> list[Row]:
    def blanked(row: Row) -> Row:
        gone = {k for table in tables if row.line in table.lines for k in table.columns}
        return Row(row.line, ["" if k in gone else cell for k, cell in enumerate(row.cells)])

    titles = {title for table in tables for title in table.titles}
    rest = (blanked(row) for row in rows)
    return [row for row in rest if any(row.cells) and "".join(row.cells) not in titles]


def take_changeovers(grid: Grid) -> list[Changeovers]:
    """Out of the grid. They are left to other rules unless a column may name their families."""
    own = find_changeovers(grid.rows)
    sheets = {
        title: find_changeovers(rows, title)
        for title, rows in grid.sheets.items()
        if role_assigned(title) != IGNORED
    }
    if not (tables := [*own, *(table for found in sheets.values() for table in found)]):
        return []
    rest, labels = without(grid.rows, own), {label for table in tables for label, _ in table.cells}
    cells = {cell for row in rest for cell in row.cells}
    for title, found in sheets.items():  # the orders may be on another sheet than the times
        cells |= {
            cell
            for row in without(grid.sheets[title], found)
            for cell in row.cells
            if not is_number(cell)
        }
    if own and _is_named(own[0].titles) and not any(map(is_number, cells)):
        raise InputError(f"{grid.source} has a from/to table, but no jobs with processing times")
    if FAMILIES not in map(kind_of, cells) and all(map(is_number, labels & cells)):
        return []
    grid.rows = rest
    grid.sheets |= {title: without(grid.sheets[title], found) for title, found in sheets.items()}
    return tables


def _tables_of(tables: list[Changeovers], machines: list[str]) -> list[Changeovers | None]:
    """Each machine's: the one that names it, or else the one that names none."""

    def names(table: Changeovers, machine: str) -> bool:
        name = rf"(?<![^\W_]){re.escape(without_unit(machine))}(?![^\W_])"
        return any(re.search(name, title, re.IGNORECASE) for title in table.titles)

    general = [table for table in tables if not any(names(table, machine) for machine in machines)]
    if len(general) == len(tables) == len(machines) > 1:
        return [*general]
    applying = [[table for table in tables if names(table, name)] or general for name in machines]
    if max(len(general), *map(len, applying)) > 1:
        raise InputError(
            f"cannot tell which of the {len(tables)} from/to tables is whose: write a machine's "
            "name above each, and leave at most one for the other machines"
        )
    return [found[0] if found else None for found in applying]


def setups_of(
    tables: list[Changeovers], families: list[str], machines: list[str], timeline: Timeline
) -> NDArray[Any]:
    """[machine, previous job, next job]. Within a family, an empty cell or a dash is 0."""
    check_setups_size(len(families), len(machines))
    spelt = {key_of(label): label for table in tables for pair in table.cells for label in pair}
    known = {*spelt.values(), *(label for table in tables for label, _ in table.cells)}
    families = [name if name in known else spelt.get(key_of(name), name) for name in families]
    names, places = np.unique(families, return_inverse=True)
    pairs, matrices = list(product(names.tolist(), repeat=2)), []
    for machine, table in zip(machines, _tables_of(tables, machines), strict=True):
        cells = {pair: "0" for pair in pairs if not table or pair[0] == pair[1]}
        cells |= (
            {pair: cell for pair, cell in table.cells.items() if cell.strip("-–xX")}
            if table
            else {}
        )
        if lacking := [pair for pair in pairs if pair not in cells]:
            raise InputError("no changeover is given from {!r} to {!r}".format(*lacking[0]))
        title = next(filter(unit_in, table.titles), "") if table else ""
        texts = [cells[pair] for pair in pairs]
        matrices.append(
            timeline.durations(texts, title, "changeover") if table else [0] * len(pairs)
        )
        timeline.notes += [] if table else [f"no changeovers on {machine}"]
    by_family = np.array(matrices).reshape(len(machines), len(names), len(names))
    return by_family[:, places[:, None], places]
