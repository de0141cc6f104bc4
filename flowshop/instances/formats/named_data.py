"""Named values, as JSON and the data files of modelling languages hold them."""

import re
from collections.abc import Callable
from itertools import groupby
from typing import Any, NamedTuple

from flowshop.errors import InputError
from flowshop.instances.reading import evidence, vocabulary
from flowshop.instances.reading.grid import Grid, Leftover, Row
from flowshop.instances.reading.headings import SYMBOLS, kind_of
from flowshop.instances.reading.layout import Layout, layout_of
from flowshop.instances.reading.numbers import is_number, small_integer
from flowshop.instances.reading.options import JOB_ROWS, MACHINE_ROWS, ReadOptions

_TIMES = re.compile(r"p|t|pt|.*(proc|time|dur).*", re.IGNORECASE)


class Entry(NamedTuple):
    name: str
    value: Any  # text, or lists of it to any depth
    parent: str = ""  # the name of what holds it
    row_names: list[str] | None = None

    @property
    def line(self) -> int:
        return getattr(self.name, "line", 0)

    @property
    def depth(self) -> int:
        value, depth = self.value, 0
        while isinstance(value, list) and value:
            value, depth = value[0], depth + 1
        return depth

    @property
    def rows(self) -> list[list[str]]:
        """Its innermost lists."""
        rows, pending = [], [self.value if self.depth else [self.value]]
        while pending:
            items = pending.pop()
            rows.append([item for item in items if not isinstance(item, list)])
            pending += [item for item in reversed(items) if isinstance(item, list)]
        return [row for row in rows if row]

    @property
    def has_numbers(self) -> bool:
        return any(is_number(cell) for row in self.rows for cell in row)

    @property
    def kind(self) -> str | None:
        return SYMBOLS.get(self.name.casefold()) or kind_of(self.name)

    @property
    def is_matrix(self) -> bool:
        matrix = self.as_matrix()
        is_wide = matrix.depth == 2 and min(len(matrix.value), len(matrix.value[0])) > 1
        return is_wide and matrix.has_numbers and not matrix.kind and not _are_pairs(matrix.rows)

    @property
    def left_over(self) -> Leftover:
        return Leftover(
            f"line {self.line}" if self.line else "the entry", self.name, self.rows, self.kind
        )

    def as_matrix(self) -> "Entry":
        """Machine/time pairs in each row become times."""
        if self.depth == 3 and all(isinstance(j, list) and _are_pairs(j) for j in self.value):
            return self._replace(value=[[time for _, time in job] for job in self.value])
        return self


def _are_pairs(rows: list[Any]) -> bool:
    is_paired = all(isinstance(row, list) and len(row) == 2 for row in rows)
    return is_paired and vocabulary.counts_up([str(row[0]) for row in rows])


def _joined(entries: list[Entry], key: Callable[[Entry], str | None]) -> list[Entry]:
    """Lists next to each other that have the same key become the rows of a matrix of that name."""
    joined = []
    for name, group in groupby(entries, lambda entry: key(entry) if entry.depth == 1 else None):
        if len(run := list(group)) > 1 and name is not None:
            run = [Entry(name, [entry.value for entry in run], "", [entry.name for entry in run])]
        joined += run
    return joined


def _by_parent(entry: Entry) -> str | None:
    is_label = vocabulary.size_named(entry.name) or vocabulary.is_identifier(entry.name)
    return entry.parent if entry.has_numbers and not (entry.kind or is_label) else None


def _by_lines(entry: Entry) -> Entry:
    lines = getattr(entry.value, "lines", ()) if entry.depth == 1 and not entry.kind else ()
    return entry._replace(value=lines) if len(lines) > 1 else entry


def _find_times(grid: Grid, entries: list[Entry], sizes: dict[str, int]) -> Entry | None:
    """The matrix of times; a flat list will do if the sizes say where its rows end."""
    numeric = [e for e in entries if e.has_numbers and not e.kind]
    matrices = [e for e in numeric if e.depth == 2]
    if not matrices and len(sizes) == 2:
        count = sizes["jobs"] * sizes["machines"]
        matrices = [e for e in numeric if e.depth == 1 and len(e.value) == count]
    if len(matrices) > 1:
        matrices = [e for e in matrices if not evidence.is_routing(e.rows)] or matrices
        matrices = [e for e in matrices if _TIMES.fullmatch(e.name)] or matrices
    if len(matrices) > 1:
        names = ", ".join(repr(entry.name) for entry in matrices[:8])
        raise InputError(f"{grid.source}: cannot tell which of {names} holds the times")
    return matrices[0] if matrices else None


def _orient(grid: Grid, times: Entry, layout: Layout, sizes: dict[str, int]) -> None:
    rows, columns = layout.times.shape
    readings = {JOB_ROWS: (rows, columns), MACHINE_ROWS: (columns, rows)}
    fitting = [
        orientation
        for orientation, (jobs, machines) in readings.items()
        if (sizes.get("jobs", jobs), sizes.get("machines", machines)) == (jobs, machines)
    ]
    if not fitting:
        stated = " and ".join(f"{count} {what}" for what, count in sizes.items())
        raise grid.error(times.line, f"{rows} rows of {columns} times do not fit {stated}")
    layout.orientation, names = fitting[0], layout.row_labels or [""]
    if len(fitting) > 1 and vocabulary.is_machine(names[0]):
        layout.orientation = MACHINE_ROWS
    elif len(fitting) > 1 and not vocabulary.is_job(names[0]):
        layout.doubt = "nothing says whether the rows are jobs or machines"


def read_named(
    grid: Grid, entries: list[Entry], options: ReadOptions, description: str, may_join: bool
) -> Layout | None:
    """None if no entry is a matrix."""
    entries = [entry.as_matrix() for entry in entries]
    entries = _joined(entries, lambda entry: vocabulary.stem(entry.name).replace("0", "#"))
    sizes, labels = {}, {}
    for entry in entries:
        what = vocabulary.size_named(re.sub(r"(?i)_?(names|labels)$", "", entry.name))
        if what and entry.depth == 0 and (count := small_integer(str(entry.value))):
            sizes[what] = count
        elif what and entry.depth == 1 and not entry.has_numbers:
            sizes[what], labels[what] = len(entry.value), entry.rows[0]
    if not _find_times(grid, entries, sizes) and may_join:
        entries = _joined(list(map(_by_lines, entries)), _by_parent)
    if not (times := _find_times(grid, entries, sizes)):
        return None
    rows = times.rows
    if times.depth == 1:
        width = sizes["jobs" if options.orientation == MACHINE_ROWS else "machines"]
        rows = [rows[0][first : first + width] for first in range(0, len(rows[0]), width)]
    for number, row in enumerate(rows, 1):
        if len(row) != len(rows[0]):
            fault = f"row {number} of {times.name!r} has {len(row)} values, not {len(rows[0])}"
            raise grid.error(times.line, fault)
    layout = layout_of(grid, [Row(times.line, row) for row in rows], options, description)
    layout.row_labels = times.row_names
    _orient(grid, times, layout, sizes)
    if times.depth == 1:
        layout.doubt = "the times are one flat list"
    axes = ("jobs", "machines")[:: 1 if layout.orientation == JOB_ROWS else -1]
    layout.row_labels = labels.get(axes[0]) or times.row_names
    layout.column_labels = labels.get(axes[1])
    layout.leftovers = [
        entry.left_over for entry in entries if entry is not times and entry.has_numbers
    ]
    return layout
