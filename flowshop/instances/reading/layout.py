"""What every format's reader returns."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from flowshop.instances.reading.changeovers import Changeovers
from flowshop.instances.reading.grid import Grid, Leftover, Row
from flowshop.instances.reading.lines import Line
from flowshop.instances.reading.numbers import NumberStyle
from flowshop.instances.reading.options import JOB_ROWS, ReadOptions
from flowshop.instances.reading.units import Unit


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


def layout_of(grid: Grid, rows: list[Row], options: ReadOptions, description: str) -> Layout:
    """The rows hold nothing but times."""
    style = NumberStyle(grid, (cell for row in rows for cell in row.cells), options.decimal)
    times = np.array([[style.parse(cell, line) for cell in cells] for line, cells in rows])
    return Layout(times, description, unit=Unit(style.seconds, bool(style.seconds)))
