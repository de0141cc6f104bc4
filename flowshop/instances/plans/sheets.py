"""Which sheet of a workbook has the times, and what becomes of those that nothing has used."""

from flowshop.errors import InputError
from flowshop.instances.formats.workbook import Sheet
from flowshop.instances.plans.blocks import blocks_of
from flowshop.instances.plans.roles import role_of
from flowshop.instances.reading import evidence, vocabulary
from flowshop.instances.reading.cells import role_assigned
from flowshop.instances.reading.changeovers import find_changeovers, without
from flowshop.instances.reading.dates import is_date
from flowshop.instances.reading.grid import IS_TEXT, Grid, Leftover, Row, too_many_cells
from flowshop.instances.reading.headings import BEARING, DUE, IGNORED, RELEASES, WEIGHT, kind_of
from flowshop.instances.reading.layout import Layout
from flowshop.instances.reading.numbers import is_number
from flowshop.instances.reading.options import ReadOptions
from flowshop.instances.reading.units import with_typed_unit


def _numbers(rows: list[Row]) -> list[list[str]]:
    return [numbers for row in rows if (numbers := list(filter(is_number, row.cells)))]


def _possible_times(sheet: Sheet) -> tuple[int, int]:
    """How many of its numbers have no other role, and how many it has."""
    rows, count = sheet.rows or [], 0
    numbers = _numbers(rows)
    if not (kind_of(sheet.title) or evidence.is_routing(numbers)):
        blocks = blocks_of(without(rows, find_changeovers(rows, sheet.title)), sheet.title)
        for column in (own for block in blocks if not role_of(block) for own in block.as_lines()):
            if not (
                kind_of(column.heading)
                or (column.heading and vocabulary.is_identifier(column.heading))
            ):
                count += sum(is_number(with_typed_unit(cell)) for cell in column.cells)
    return count, sum(map(len, numbers))


def grid_of(source: str, sheets: list[Sheet], options: ReadOptions) -> Grid:
    """Without a choice, the visible sheet with the most numbers that may be times."""
    wanted, assigned = options.sheet, {name.casefold() for name in options.roles}
    if wanted is None:
        chosen = [sheet for sheet in sheets if sheet.is_visible] or sheets
        chosen = [sheet for sheet in chosen if sheet.title.casefold() not in assigned] or chosen
    else:
        chosen = [sheet for sheet in sheets if sheet.title == str(wanted)]
        chosen = chosen or [sheet for k, sheet in enumerate(sheets, 1) if str(k) == str(wanted)]
    if not chosen:
        raise InputError(f"{source} has no sheet {wanted or 1!r}, only {[s.title for s in sheets]}")
    if any(sheet.rows is None for sheet in chosen):
        raise too_many_cells(source)
    main = max(chosen, key=_possible_times) if len(chosen) > 1 else chosen[0]
    grid = Grid(f"{source}, sheet {main.title!r}", main.rows or [], notes=[f"sheet {main.title!r}"])
    for sheet in (sheet for sheet in sheets if sheet is not main and sheet.rows != []):
        rows = sheet.rows or [Row(1, ["too many cells"])]
        (grid.sheets if sheet.is_visible and sheet.rows else grid.hidden_sheets)[sheet.title] = rows
    for note in main.hidden:
        grid.notes.append(note)
        grid.warn(note)
    return grid


def account_for_sheets(grid: Grid, layout: Layout, options: ReadOptions) -> None:
    """Each is named. One with dates, or that names jobs or machines, may bear on the plan."""
    labels = {*(layout.row_labels or ()), *(layout.column_labels or ())}
    for title, rows in grid.hidden_sheets.items():
        place = f"sheet {title!r}, which is hidden,"
        layout.leftovers.append(Leftover(place, "", [list(filter(None, rows[0].cells))], BEARING))
    for title, rows in grid.sheets.items():
        place, numbers = f"sheet {title!r}", _numbers(rows)
        cells = [cell for row in rows for cell in row.cells if cell]
        has_role = any(map(role_of, blocks_of(rows, title)))
        if role_assigned(title) == IGNORED:
            layout.leftovers.append(Leftover(place, "", [cells], IGNORED))
        elif (
            layout.row_labels
            and numbers
            and kind_of(title) in (DUE, RELEASES, WEIGHT)
            and not options.times_only
        ):
            raise InputError(
                f"{grid.source}: {place} lacks the jobs' labels, by which tables are joined"
            )
        elif has_role or any(map(is_date, cells)) or (not numbers and labels & {*cells}):
            layout.leftovers.append(Leftover(place, "", [cells], BEARING))
        elif numbers and options.sheet is None:
            layout.leftovers.append(Leftover(place, title, numbers))
        elif numbers and kind_of(title):
            layout.leftovers.append(Leftover(place, title, numbers, BEARING))
        elif rows:
            layout.notes.append(f"{place}{'' if numbers else IS_TEXT} left out")
