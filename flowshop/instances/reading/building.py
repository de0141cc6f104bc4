"""From a layout to an instance: orientation, units, leftovers and recognition."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from flowshop.errors import InputError
from flowshop.instances.built_in.known import benchmark_of, recognise
from flowshop.instances.reading.changeovers import setups_of
from flowshop.instances.reading.grid import Grid
from flowshop.instances.reading.headings import DUE, FAMILIES, RELEASES, WEIGHT, kind_of
from flowshop.instances.reading.layout import Layout
from flowshop.instances.reading.leftovers import Account
from flowshop.instances.reading.lines import Line
from flowshop.instances.reading.options import JOB_ROWS, MACHINE_ROWS, ReadOptions
from flowshop.instances.reading.timeline import Timeline
from flowshop.instances.reading.units import Unit, converted, unit_in
from flowshop.instances.reading.vocabulary import are_out_of_order
from flowshop.problem.calendar import unit_name
from flowshop.problem.instance import Instance, changed, numbers_of
from flowshop.problem.units import Exact, to_ticks

_DURATION_NOTES = {1: "h:mm:ss read as seconds", 60: "h:mm read as minutes"}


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


def _in_one_unit(
    times: NDArray[Any], machines: list[str], unit: Unit
) -> tuple[NDArray[Any], Unit, list[str]]:
    """The finest that the headings name, with notes."""
    if unit.is_of_durations:
        return times, unit, [_DURATION_NOTES[unit.seconds]]
    if unit.is_typed:
        return times, unit, [f"times in {unit_name(unit.seconds)}"]
    units = [unit_in(machine) or 0 for machine in machines]
    if len(named := set(units) - {0}) < 2:
        return times, Unit(max(named, default=unit.seconds)), []
    if 0 in units:
        raise InputError(
            f"the times differ in their units, and {machines[units.index(0)]!r} has none"
        )
    finest = min(named)
    rows = [
        [converted(t, time_unit, finest) for t, time_unit in zip(row, units, strict=True)]
        for row in times.tolist()
    ]
    return np.array(rows), Unit(finest), [f"all times turned into {unit_name(finest)}"]


def _families(layout: Layout) -> Line | None:
    """The column that says so; or else the one with the fewest values, if changeovers name them."""
    labels = {label for table in layout.changeovers for pair in table.cells for label in pair}
    named = [line for line in layout.attributes if kind_of(line.heading) == FAMILIES]
    jobs = layout.row_labels if layout.orientation == JOB_ROWS else layout.column_labels
    by_job = [Line("the jobs' labels", jobs, "", 0)] if jobs else []
    fitting = sorted(
        layout.attributes + by_job,
        key=lambda line: (len({*line.cells} - labels), len({*line.cells})),
    )
    return next(iter(named or [line for line in fitting if labels & {*line.cells}]), None)


def _add_changeovers(
    layout: Layout, machines: list[str], account: Account, timeline: Timeline
) -> None:
    if not (column := _families(layout)) or "setups" in account.shop_data:
        raise InputError(
            "a from/to table needs a column of families, and no other set-up times. The option "
            "'times_only' reads the times alone"
        )
    account.shop_data["setups"] = setups_of(layout.changeovers, column.cells, machines, timeline)
    layout.notes = [
        note
        for note in layout.notes
        if not (note.startswith(column.place) and note.endswith(" left out"))
    ]
    account.notes.append(f"changeovers by {column.place}")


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
    if orientation == MACHINE_ROWS:
        times, jobs, machines = times.T, machines, jobs
    with _blaming(grid):
        times, unit, of_units = _in_one_unit(times, machines or [], layout.unit)
    leftovers = [*layout.leftovers, *grid.leftovers]
    dated = {kind: o for o in leftovers if (kind := o.kind or kind_of(o.title)) in (DUE, RELEASES)}
    timeline = Timeline(grid, options, unit, dated, layout.working_time)
    if options.origin or layout.working_time:
        with _blaming(grid):
            timeline.begin()
    account = Account(grid, times.astype(float), options, timeline)
    account.settle_all(leftovers)
    with _blaming(grid):
        if timeline.beginning:
            account.shop_data.setdefault("release_dates", [timeline.beginning] * len(times))
        if layout.changeovers and options.times_only:
            account.notes.append("the changeovers left out")
        elif layout.changeovers:
            names = machines or [f"M{k}" for k in range(1, times.shape[1] + 1)]
            _add_changeovers(layout, names, account, timeline)
    rows = "jobs" if orientation == JOB_ROWS else "machines"
    notes = [layout.description, f"{rows} are the rows", *grid.notes, *of_units, *layout.notes]
    account.notes += dict.fromkeys(timeline.notes)
    with _blaming(grid):
        costs = account.costs.get(DUE), account.costs.get(WEIGHT)
        labels: dict[str, Any] = {"job_labels": jobs, "machine_labels": machines}
        instance = Instance(times, costs[0], costs[1], **account.shop_data, **labels)
    name, known = layout.name or name, benchmark_of(instance)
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
        calendar=timeline.calendar,
        machine_names=layout.machine_names,
        families=tuple(families.cells) if (families := _families(layout)) and families.axis else (),
    )
