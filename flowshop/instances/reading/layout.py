"""From a matrix of cells to an instance: orientation, leftovers and recognition."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from flowshop.errors import InputError
from flowshop.instances.built_in.known import benchmark_of, recognise
from flowshop.instances.reading.grid import Grid, Leftover, Row
from flowshop.instances.reading.headings import DUE, WEIGHT
from flowshop.instances.reading.leftovers import Account
from flowshop.instances.reading.numbers import NumberStyle
from flowshop.instances.reading.options import JOB_ROWS, MACHINE_ROWS, ReadOptions
from flowshop.instances.reading.vocabulary import are_out_of_order
from flowshop.problem.instance import Instance, changed, numbers_of
from flowshop.problem.units import Exact, to_ticks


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
    unit: list[str] = field(default_factory=list)  # a note, if the times were durations
    leftovers: list[Leftover] = field(default_factory=list)


def layout_of(grid: Grid, rows: list[Row], options: ReadOptions, description: str) -> Layout:
    """The rows hold nothing but times."""
    style = NumberStyle(grid, (cell for row in rows for cell in row.cells), options.decimal)
    times = np.array([[style.parse(cell, line) for cell in cells] for line, cells in rows])
    return Layout(times, description, unit=style.notes)


def _settle(grid: Grid, layout: Layout, exact: Exact, wanted: str) -> tuple[str, str | None]:
    """The orientation, and the benchmark's name if it gives one."""
    ticks, scale = exact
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


@contextmanager
def _blaming(grid: Grid) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{grid.source}: {error}") from error


def build_instance(grid: Grid, layout: Layout, options: ReadOptions, name: str | None) -> Instance:
    with _blaming(grid):
        exact = to_ticks(layout.times)
    orientation, benchmark = _settle(grid, layout, exact, options.orientation)
    times, jobs, machines = layout.times, layout.row_labels, layout.column_labels
    values = exact.values
    if orientation == MACHINE_ROWS:
        times, values, jobs, machines = times.T, values.T, machines, jobs
    account = Account(grid, values, options, layout.unit)
    account.settle_all([*layout.leftovers, *grid.leftovers])
    rows = "jobs" if orientation == JOB_ROWS else "machines"
    notes = [layout.description, f"{rows} are the rows", *grid.notes, *layout.unit, *layout.notes]
    with _blaming(grid):
        costs = account.costs.get(DUE), account.costs.get(WEIGHT)
        labels: dict[str, Any] = {"job_labels": jobs, "machine_labels": machines}
        instance = Instance(times, costs[0], costs[1], **account.shop_data, **labels)
    name, known = layout.name or name, benchmark and benchmark_of(instance)
    if known and not account.is_excerpt:
        name = known.name
        notes.append(f"recognised as {name} by its fingerprint")
    elif benchmark:
        notes.append(f"it has the times of {benchmark} and more, so it is not that benchmark")
        name = f"times_of_{name}" if name and name.casefold() == benchmark.casefold() else name
    if machines and not options.columns and are_out_of_order(machines):
        grid.warn(f"jobs visit the machines in the order given: {', '.join(machines):.200}")
    numbers = replace(numbers_of(instance), shop_alone_identifies=not options.costs_used)
    return changed(
        instance,
        numbers,
        name=name or instance.name,
        notes=(*notes, *account.notes),
        is_excerpt=account.is_excerpt,
    )
