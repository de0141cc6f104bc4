"""Which columns of a table label its rows, which hold times, and which something else."""

import re

from flowshop.instances.reading import vocabulary
from flowshop.instances.reading.cells import Measured, role_assigned
from flowshop.instances.reading.dates import is_date
from flowshop.instances.reading.grid import ADVICE, IS_TEXT, Grid
from flowshop.instances.reading.headings import (
    BEARING,
    DUE,
    FAMILIES,
    FOR_A_PIECE,
    FROZEN,
    LABELS,
    QUANTITY,
    RELEASES,
    SYMBOLS,
    TIMES,
    WEIGHT,
    kind_of,
)
from flowshop.instances.reading.lines import Line, columns_of
from flowshop.instances.reading.numbers import is_number
from flowshop.instances.reading.regions import Region
from flowshop.instances.reading.units import unit_in


def _is_called_a_time(heading: str) -> bool:
    return vocabulary.is_machine(heading) or role_assigned(heading) in (TIMES, FOR_A_PIECE)


def bearing_of(column: Line) -> str | None:
    """What a column says about the plan although it holds no plain numbers."""
    kind, cells = kind_of(column.heading), {cell for cell in column.cells[:1000] if cell}
    if kind in (FROZEN, QUANTITY) or (role_assigned(column.heading) and kind != FAMILIES):
        return kind
    if kind in (DUE, RELEASES) or not cells or _is_called_a_time(column.heading):
        return None
    if column.is_text() and FROZEN in (kind_of(cell, wholly=True) for cell in cells):
        return FROZEN
    return BEARING if all(map(is_date, cells)) and column.number > 1 else None


def _label_columns(grid: Grid, columns: list[Line], headed: bool, count: int) -> int:
    """How many columns at the left name the rows rather than hold times."""
    for column in columns[count:-1]:
        if _is_called_a_time(column.heading) or (
            kind_of(column.heading) not in (None, FAMILIES) and not column.is_text()
        ):
            break
        heading = column.heading
        named = headed and (vocabulary.is_identifier(heading) or vocabulary.corner_names(heading))
        if not (named or column.is_text() or heading.startswith("Unnamed: ")):
            counting = vocabulary.counts_up(column.cells, None if heading else (0, 1))
            is_sole_label = count == 0 or len(set(columns[0].cells)) == 1
            if not (counting and len(column.cells) > 2 and is_sole_label) or is_number(heading):
                break
            grid.warn(
                f"column {count + 1} counts {column.cells[0]}..{column.cells[-1]}, so it is read "
                "as numbering and not as times; the option 'columns' settles it"
            )
        count += 1
    return count


def _may_label_rows(column: Line) -> bool:
    heading, cells = column.heading, column.cells
    is_named = bool(heading) and not is_number(heading) and len(set(cells)) == len(cells)
    return all(cells) and vocabulary.is_identifier(heading) and (is_named or column.is_text())


def _holds_numbers(grid: Grid, region: Region, column: Line, is_leading: bool) -> bool:
    """Of a column that does not label the rows. Whatever is passed over in doubt gets a warning."""
    heading, cells, place = column.heading, column.cells, column.place
    if _is_called_a_time(heading):
        return True
    if vocabulary.is_a_key(heading):
        return False
    if column.is_text():
        example = next((cell for cell in (*cells, heading) if cell[:1].isdigit()), None)
        if example and (not is_leading or any(map(is_number, cells))):
            grid.warn(f"{place} is left out as text, despite {example!r:.40}")
        return False
    if not heading and "" in cells and (region.header or 2 * cells.count("") > len(cells)):
        row = next(row for row, cell in zip(region.body, cells, strict=True) if cell)
        value = row.cells[column.number - 1]
        raise grid.error(row.line, f"the value {value!r} lies beyond the other rows' last")
    if is_leading or (heading and not is_number(heading) and vocabulary.is_identifier(heading)):
        if vocabulary.counts_up(cells, None):
            return False
        outcome = "is left out" if is_leading else "holds numbers"
        grid.warn(f"{place} is named like a label, and {outcome}; the option 'columns' settles it")
        return not is_leading
    return True


def sort_columns(
    grid: Grid, region: Region, labelled_rows: bool, chosen: list[Line], costs: dict[int, str]
) -> tuple[Line | None, list[Line], list[str]]:
    """The column of labels, those that hold numbers, and notes on the others."""
    columns, named = columns_of(region), {column.number for column in chosen} | costs.keys()
    count = 1 if chosen else _label_columns(grid, columns, bool(region.header), int(labelled_rows))
    families = [c for c in columns if kind_of(c.heading) == FAMILIES and c not in chosen]
    columns = [column for column in columns if column not in families]
    free = [column for column in columns if column.number not in named]
    naming = [c for c in free if c.number <= count] or list(filter(_may_label_rows, free))
    naming = [c for c in columns if role_assigned(c.heading) == LABELS] or [
        c for c in naming if not role_assigned(c.heading)
    ]
    labels = max(naming, key=lambda c: (len(set(c.cells)), c.is_text()), default=None)
    numeric, notes = list(chosen), [f"labels from {labels.place}"] if labels else []
    for column in (c for c in columns if c is not labels and c not in chosen):
        if (
            column.number in costs
            or bearing_of(column)
            or (
                kind_of(column.heading) in (DUE, WEIGHT, RELEASES)
                if chosen
                else _holds_numbers(grid, region, column, column.number <= count)
            )
        ):
            numeric.append(column)
        else:
            notes.append(f"{column.place}{IS_TEXT if column.is_text() else ''} left out")
    notes += [f"families from {column.place}" for column in families[:1]]
    return labels, numeric, notes


def _oddity(line: Line, units: int, count: int, has_other_numbers: bool) -> str | None:
    """Among so many columns, of which some name their `units`."""
    if _is_called_a_time(line.heading) or unit_in(line.heading) or not line.heading:
        return None
    if 2 * units > count and not any(isinstance(cell, Measured) for cell in line.cells):
        return "has no unit, unlike the other times"
    if len(line.cells) > 2 and has_other_numbers:
        if 2 * line.cells.count("") > len(line.cells):
            return "is mostly empty"
        if {*line.cells} <= {"0", "1", ""}:
            return "holds only 0 and 1"
    return None


def roles_among(
    grid: Grid, lines: list[Line], costs: dict[int, str], are_chosen: bool
) -> dict[int, str | None]:
    """By index, the lines that hold no times, with what they hold if that is known."""
    kinds: dict[int, str | None] = {}
    has_symbols = all(re.fullmatch(r"[rdw]|.{2,}", line.heading) for line in lines)
    for index, line in enumerate(lines):
        kind = bearing_of(line) or kind_of(line.heading)
        kind = kind or (SYMBOLS.get(line.heading) if has_symbols else None)
        if line.number in costs or kind:
            kinds[index] = costs.get(line.number, None if kind in costs.values() else kind)
    rest = {k: line for k, line in enumerate(lines) if k not in kinds}
    are_named = sum(vocabulary.is_machine(line.heading) for line in lines) > 1
    units = sum(bool(unit_in(line.heading)) for line in rest.values())
    has_other_numbers = any(
        all(own.cells) and max(map(len, own.cells)) > 1 for own in rest.values()
    )
    for index, line in rest.items() if not are_chosen else ():
        if are_named and line.axis == "column" and not _is_called_a_time(line.heading):
            kinds[index] = None
        elif oddity := _oddity(line, units, len(rest), has_other_numbers):
            kinds[index] = None
            grid.doubts[line.place] = f"it {oddity}"
        elif (
            units
            and not (unit_in(line.heading) or _is_called_a_time(line.heading))
            and not isinstance(line.cells[0], Measured)
        ):
            grid.warn(f"{line.place} has no unit, but is read as times like the others; {ADVICE}")
    return kinds
