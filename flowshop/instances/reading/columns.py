"""Which columns of a table label its rows, and which hold numbers."""

from flowshop.instances.reading import vocabulary
from flowshop.instances.reading.grid import Grid
from flowshop.instances.reading.headings import DUE, FAMILIES, RELEASES, WEIGHT, kind_of
from flowshop.instances.reading.lines import Line, columns_of
from flowshop.instances.reading.numbers import is_number
from flowshop.instances.reading.regions import Region


def _label_columns(grid: Grid, columns: list[Line], headed: bool, count: int) -> int:
    """How many columns at the left name the rows rather than hold times."""
    for column in columns[count:-1]:
        if vocabulary.is_machine(column.heading) or (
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
    if vocabulary.is_machine(heading):
        return True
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
    labels = max(naming, key=lambda c: (len(set(c.cells)), c.is_text()), default=None)
    numeric, notes = list(chosen), [f"labels from {labels.place}"] if labels else []
    for column in (c for c in columns if c is not labels and c not in chosen):
        if column.number in costs or (
            kind_of(column.heading) in (DUE, WEIGHT, RELEASES)
            if chosen
            else _holds_numbers(grid, region, column, column.number <= count)
        ):
            numeric.append(column)
        else:
            notes.append(f"{column.place} left out")
    return labels, numeric, notes
