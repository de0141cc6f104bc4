"""What every format's reader returns."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from flowshop.errors import InputError
from flowshop.instances.reading.changeovers import Changeovers
from flowshop.instances.reading.grid import Grid, Leftover, Row
from flowshop.instances.reading.lines import Line
from flowshop.instances.reading.numbers import NumberStyle
from flowshop.instances.reading.options import JOB_ROWS, ReadOptions
from flowshop.instances.reading.units import Unit
from flowshop.problem.calendar import WorkingTime


@dataclass
class Layout:
    """Times as a reader found them, with what the file says about their orientation."""

    times: NDArray[Any]
    description: str
    orientation: str = JOB_ROWS
    doubt: str | None = None  # why the orientation is only a convention
    name: str | None = None
    row_labels: list[str] | None = None
    column_labels: list[str] | None = None
    notes: list[str] = field(default_factory=list)
    unit: Unit = field(default_factory=Unit)
    leftovers: list[Leftover] = field(default_factory=list)
    attributes: list[Line] = field(default_factory=list)  # of the jobs: the columns of text
    changeovers: list[Changeovers] = field(default_factory=list)
    is_for_a_piece: list[bool] = field(default_factory=list)  # each machine's times
    is_by_product: bool = False  # if the times came from a table of products
    working_time: WorkingTime | None = None
    machine_names: tuple[str, ...] = ()  # of all machines, stage by stage


def layout_of(
    grid: Grid, rows: list[Row], options: ReadOptions, description: str, places: Sequence[str] = ()
) -> Layout:
    """The rows hold nothing but times. `places` name their columns, for an error."""
    style = NumberStyle(grid, (cell for row in rows for cell in row.cells), options.decimal)

    def parsed(row: Row) -> list[Any]:
        times = list[Any]()
        try:
            times.extend(style.parse(cell, row.line) for cell in row.cells)
        except InputError as error:
            raise InputError(f"{error} ({places[len(times)]})") if places else error from None
        return times

    times = np.array(list(map(parsed, rows)))
    return Layout(
        times, description, unit=Unit(style.seconds, style.has_clock_times, bool(style.seconds))
    )
