"""A table of times with all that stands beside it, on its sheet and on others."""

from collections import defaultdict

from flowshop.errors import InputError
from flowshop.instances.formats.whole_table import read_whole_table
from flowshop.instances.plans.blocks import Block, blocks_of, without_blocks
from flowshop.instances.plans.joins import apply_quantities, join
from flowshop.instances.plans.machines import add_machines
from flowshop.instances.plans.roles import assign_roles, role_of
from flowshop.instances.plans.shifts import working_time_of
from flowshop.instances.reading.cells import role_assigned
from flowshop.instances.reading.changeovers import take_changeovers
from flowshop.instances.reading.grid import SPACES, Grid, Leftover, Row
from flowshop.instances.reading.headings import (
    BEARING,
    HOLIDAYS,
    IGNORED,
    PARALLEL,
    SHIFTS,
    is_a_title,
)
from flowshop.instances.reading.layout import Layout
from flowshop.instances.reading.options import ReadOptions
from flowshop.instances.reading.units import with_typed_unit


def _with_typed_units(rows: list[Row]) -> list[Row]:
    """A row's first cell needs a space before its unit, since it may be a label such as 3d."""
    return [
        Row(
            line,
            [
                with_typed_unit(cell) if not cell.isdecimal() and (k or " " in cell) else cell
                for k, cell in enumerate(cells)
            ],
        )
        for line, cells in rows
    ]


def _take(grid: Grid, blocks: list[Block]) -> None:
    grid.rows = without_blocks(grid.rows, (block for block in blocks if not block.sheet))
    for title, rows in grid.sheets.items():
        grid.sheets[title] = without_blocks(rows, (own for own in blocks if own.sheet == title))


def _on_other_sheets(grid: Grid) -> list[Block]:
    shown = (sheet for sheet in grid.sheets.items() if role_assigned(sheet[0]) != IGNORED)
    return [block for title, rows in shown for block in blocks_of(rows, title)]


def _take_by_role(grid: Grid) -> dict[str, list[Block]]:
    """Out of the grid. A sheet's only table has the times, whatever it looks like."""
    own, found = list(blocks_of(grid.rows)), defaultdict(list)
    for block in [*(own if len(own) > 1 else []), *_on_other_sheets(grid)]:
        if role := role_of(block):
            found[role].append(block)
    _take(grid, [block for blocks in found.values() for block in blocks])
    return found


def _add_plant(layout: Layout, found: dict[str, list[Block]], options: ReadOptions) -> None:
    for role, blocks in found.items():
        for block in blocks:
            if role in (BEARING, IGNORED) or options.times_only:
                cells = [cell for row in block.body for cell in row.cells if cell]
                layout.leftovers.append(
                    Leftover(block.place, "", [cells], IGNORED if role == IGNORED else BEARING)
                )
            elif role == PARALLEL:
                add_machines(layout, block)
            else:
                layout.notes.append(f"{role} from {block.place}")
    if (SHIFTS in found or HOLIDAYS in found) and not options.times_only:
        layout.working_time, unread = working_time_of(
            found[SHIFTS], found[HOLIDAYS], options.date_order
        )
        layout.leftovers += [
            Leftover(f"column {name!r} of the shifts", "", [["..."]], BEARING)
            for name in sorted(unread)
        ]


def read_plan(grid: Grid, options: ReadOptions) -> Layout:
    assign_roles(grid, options.roles)
    found = _take_by_role(grid)
    if grid.separator != SPACES:
        grid.rows = _with_typed_units(grid.rows)
    grid.sheets = {title: _with_typed_units(rows) for title, rows in grid.sheets.items()}
    before = dict(grid.sheets)
    changeovers = take_changeovers(grid)
    layout = read_whole_table(grid, options)
    layout.changeovers = changeovers
    used = [title for title, rows in grid.sheets.items() if rows != before[title]]
    layout.notes += [f"a from/to table on sheet {title!r}" for title in used]
    try:
        blocks = [] if options.times_only else _on_other_sheets(grid)
        _take(grid, joined := [block for block in blocks if join(layout, block, options)])
        _take(
            grid,
            [own for own in blocks if own not in joined and joined and join(layout, own, options)],
        )
        _add_plant(layout, found, options)
        apply_quantities(grid, layout, options)
    except InputError as error:
        raise InputError(f"{grid.source.partition(', sheet ')[0]}: {error}") from error
    for title, rows in grid.sheets.items():
        if rows != before[title]:  # what is left of a sheet that was used may be its line of help
            grid.sheets[title] = [row for row in rows if is_a_title(" ".join(row.cells))]
    return layout
