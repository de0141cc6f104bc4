"""From a matrix of cells to an instance: reading options, orientation and recognition."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from flowshop.errors import InputError
from flowshop.instances.grid import Grid
from flowshop.instances.known import recognise
from flowshop.instances.numbers import NumberStyle
from flowshop.instances.vocabulary import are_out_of_order
from flowshop.problem.checks import one_of
from flowshop.problem.instance import Instance, check_size
from flowshop.problem.units import to_ticks

JOB_ROWS, MACHINE_ROWS = "job_rows", "machine_rows"
FORMATS = ("auto", "taillard", "pairs", "matrix", "table")
ORIENTATIONS = ("auto", JOB_ROWS, MACHINE_ROWS)
DECIMALS = ("auto", "point", "comma")


@dataclass(frozen=True)
class ReadOptions:
    format: str = "auto"
    orientation: str = "auto"
    sheet: str | int | None = None
    columns: Sequence[str | int] | None = None
    decimal: str = "auto"

    def __post_init__(self) -> None:
        one_of("format", self.format, FORMATS)
        one_of("orientation", self.orientation, ORIENTATIONS)
        one_of("decimal", self.decimal, DECIMALS)
        if self.columns is not None and not (
            isinstance(self.columns, list | tuple) and self.columns
        ):
            raise InputError(f"columns must be a list of names or numbers, not {self.columns!r}")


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


def parse_times(
    grid: Grid, cells: list[list[str]], lines: list[list[int]], options: ReadOptions
) -> NDArray[Any]:
    style = NumberStyle(grid, (cell for row in cells for cell in row), options.decimal)
    return np.array(
        [list(map(style.parse, row, places)) for row, places in zip(cells, lines, strict=True)]
    )


def check_either_way(rows: int, columns: int) -> None:
    """Refuse a size that is beyond the limits in both orientations."""
    check_size(max(rows, columns), min(rows, columns))


def _settle(grid: Grid, layout: Layout, wanted: str) -> tuple[str, str | None]:
    """The orientation, and the benchmark's name if it gives one."""
    ticks, scale = to_ticks(layout.times)
    known = {JOB_ROWS: recognise(ticks, scale), MACHINE_ROWS: recognise(ticks.T, scale)}
    orientation = layout.orientation if wanted == "auto" else wanted
    other = MACHINE_ROWS if orientation == JOB_ROWS else JOB_ROWS
    if match := known[orientation]:
        return orientation, match.name
    if match := known[other]:
        if wanted == "auto":
            return other, match.name
        grid.warn(f"read as {wanted}, but the other way round it is {match.name}")
    elif wanted == "auto" and layout.doubt:
        jobs, machines = ticks.shape if orientation == JOB_ROWS else ticks.T.shape
        grid.warn(
            f"{layout.doubt}; read as {jobs} jobs x {machines} machines ({orientation}). "
            f"The option 'orientation' settles it: {JOB_ROWS} or {MACHINE_ROWS}"
        )
    return orientation, None


def build_instance(grid: Grid, layout: Layout, options: ReadOptions, name: str | None) -> Instance:
    try:
        orientation, benchmark = _settle(grid, layout, options.orientation)
        times, jobs, machines = layout.times, layout.row_labels, layout.column_labels
        if orientation == MACHINE_ROWS:
            times, jobs, machines = times.T, machines, jobs
        name = benchmark or layout.name or name
        instance = Instance(times, name=name, job_labels=jobs, machine_labels=machines)
    except InputError as error:
        raise InputError(f"{grid.source}: {error}") from error
    if machines and not options.columns and are_out_of_order(machines):
        grid.warn(f"jobs visit the machines in the order given: {', '.join(machines):.200}")
    rows = "jobs" if orientation == JOB_ROWS else "machines"
    notes = [layout.description, f"{rows} are the rows", *grid.notes, *layout.notes]
    if benchmark:
        notes.append(f"recognised as {benchmark} by its fingerprint")
    instance.notes = tuple(notes)
    return instance
