"""The rows and columns of a table, and which of them hold no times."""

from typing import NamedTuple

import numpy as np

from flowshop.errors import InputError
from flowshop.instances.reading import evidence, vocabulary
from flowshop.instances.reading.dates import is_date
from flowshop.instances.reading.grid import Grid, Leftover
from flowshop.instances.reading.headings import DUE, PARALLEL, RELEASES, TOTAL, WEIGHT, kind_of
from flowshop.instances.reading.numbers import is_number
from flowshop.instances.reading.options import ReadOptions
from flowshop.instances.reading.regions import Region
from flowshop.instances.reading.units import unit_in, without_unit

_CONVINCING_SUMS = 3


def _is_meant_as_a_time(cell: str) -> bool:
    """Also '8 h', so that it is named as a fault and not passed over."""
    return cell[0].isdigit() or is_number(cell) or is_date(cell)


class Line(NamedTuple):
    """A row or a column."""

    heading: str
    cells: list[str]
    axis: str
    number: int  # a row's line in the file; a column's place from 1

    @property
    def place(self) -> str:
        return f"{self.axis} {self.heading or self.number!r:.40}" if self.axis else self.heading

    def is_text(self) -> bool:
        filled = [cell for cell in self.cells if cell]
        has_times = kind_of(self.heading) in (DUE, RELEASES) or unit_in(self.heading)
        is_value = _is_meant_as_a_time if has_times else is_number
        return 2 * sum(map(is_value, filled)) < len(filled) or not filled

    def only(self, indices: list[int]) -> "Line":
        return self._replace(cells=[self.cells[index] for index in indices])

    def left_over(self, kind: str | None = None) -> Leftover:
        return Leftover(self.place, self.heading, [self.cells], kind, in_table=True)


def columns_of(region: Region) -> list[Line]:
    cells = zip(*(row.cells for row in region.body), strict=True)
    return [
        Line(region.header.cells[index] if region.header else "", list(texts), "column", index + 1)
        for index, texts in enumerate(cells)
    ]


def find_line(grid: Grid, lines: list[Line], wanted: str | int) -> Line:
    keys = {str(line.number): line for line in lines}
    keys |= {without_unit(line.heading): line for line in lines if line.heading}
    keys |= {line.heading: line for line in lines if line.heading}
    if str(wanted) not in keys:
        raise InputError(f"{grid.source} has no column {wanted!r}, only {list(keys)!r:.200}")
    return keys[str(wanted)]


def named_costs(grid: Grid, lines: list[Line], options: ReadOptions) -> dict[int, str]:
    """What the options say of lines, by their numbers."""
    wanted = {DUE: options.due_column, WEIGHT: options.weight_column}
    return {find_line(grid, lines, w).number: kind for kind, w in wanted.items() if w is not None}


def kind_of_job(label: str) -> str | None:
    """What a label among the jobs says, if it is not a job's."""
    if any(map(str.isdigit, label)):
        return None
    if vocabulary.size_named(label) == "machines" and len(label) > 1:
        return PARALLEL
    return kind_of(label, wholly=True)


def total_among(grid: Grid, lines: list[Line], values: evidence.Values) -> int | None:
    """The index of the line that sums the others up, if one does and that is no chance."""
    index, sums = evidence.find_total(values)
    if index is None:
        return None
    line, others = lines[index], lines[:index] + lines[index + 1 :]
    if kind_of(line.heading) == TOTAL:
        return index
    stems = {vocabulary.stem(other.heading) for other in others}
    is_like_the_others = bool(line.heading) and stems == {vocabulary.stem(line.heading)}
    is_taken = sums >= _CONVINCING_SUMS - bool(line.heading) and not is_like_the_others
    if sums >= 2 and not (is_taken and line.heading and sums >= _CONVINCING_SUMS):
        outcome = "so it is left out" if is_taken else "but is read as times"
        grid.warn(f"{line.place} is the sum of the others, {outcome}; see the option 'columns'")
    return index if is_taken else None


def warn_of_scale(
    grid: Grid, lines: list[Line], values: evidence.Values, suspects: list[int], what: str
) -> None:
    for index in suspects:
        if evidence.is_out_of_scale(values[index], np.delete(values, index, axis=0)):
            grid.warn(
                f"{lines[index].place} is far out of scale with the rest, but is read as times; it "
                f"may be {what}. The options 'columns', 'due_column' and 'weight_column' settle it"
            )
