"""Joining further tables to the times by their labels, and multiplying times by quantities."""

from collections import Counter
from fractions import Fraction
from itertools import product

import numpy as np

from flowshop.errors import InputError
from flowshop.instances.plans.blocks import Block
from flowshop.instances.reading import vocabulary
from flowshop.instances.reading.cells import role_assigned
from flowshop.instances.reading.columns import bearing_of
from flowshop.instances.reading.grid import ADVICE, IS_TEXT, Grid
from flowshop.instances.reading.headings import (
    DUE,
    FAMILIES,
    FROZEN,
    LABELS,
    QUANTITY,
    RELEASES,
    WEIGHT,
    kind_of,
    words_of,
)
from flowshop.instances.reading.layout import Layout
from flowshop.instances.reading.lines import Line
from flowshop.instances.reading.numbers import NumberStyle, is_number
from flowshop.instances.reading.options import JOB_ROWS, ReadOptions
from flowshop.instances.reading.units import without_unit
from flowshop.instances.reading.vocabulary import key_of

_OF_A_JOB = (DUE, RELEASES, WEIGHT, QUANTITY, FAMILIES, FROZEN)
_PRODUCTS = {
    "product",
    "item",
    "part",
    "article",
    "sku",
    "material",
    "recipe",
    "produkt",
    "artikel",
}


def _with_jobs_as_rows(layout: Layout) -> None:
    if layout.orientation != JOB_ROWS:
        layout.times, layout.orientation = layout.times.T, JOB_ROWS
        layout.row_labels, layout.column_labels = layout.column_labels, layout.row_labels


def _kinds(block: Block, columns: list[Line], options: ReadOptions) -> list[str | None]:
    """Where a table has only labels and one more column, its title may say what that is."""
    named = {str(options.due_column): DUE, str(options.weight_column): WEIGHT}
    kinds = [named.get(own.heading) or kind_of(own.heading) for own in columns]
    titled = [kind for kind in map(kind_of, block.titles) if kind in _OF_A_JOB]
    return (
        [None, titled[0]] if titled and len(kinds) == 2 and not {*kinds} & {*_OF_A_JOB} else kinds
    )


def _rows_for(place: str, own_labels: list[str], labels: list[str]) -> list[int]:
    """For each of the labels, its row among the own ones of the table at this place."""
    keys = list(map(key_of, own_labels))
    counts, rows = Counter(keys), {own: row for row, own in enumerate(keys)}
    for label in (label for label in labels if counts[key_of(label)] != 1):
        raise InputError(
            f"{place} has {'several rows' if counts[key_of(label)] else 'no row'} for {label!r}"
        )
    return [rows[key_of(label)] for label in labels]


def _become_orders(layout: Layout, block: Block, products: Line, orders: Line) -> None:
    """The times were those of products, and each order takes its product's."""
    rows = _rows_for("the table of times", layout.row_labels or [], products.cells)
    count = len(layout.times)
    layout.times, layout.row_labels = layout.times[rows], orders.cells
    layout.attributes = [products, *(line.only(rows) for line in layout.attributes)]
    layout.leftovers = [
        own._replace(rows=[[own.cells[row] for row in rows]])
        if own.in_table and len(own.cells) == count
        else own
        for own in layout.leftovers
    ]
    layout.notes.append(f"orders from {block.place}, with the times of their {products.place}")
    layout.is_by_product = True


def _may_have_labels(column: Line, kind: str | None) -> bool:
    is_named = column.number == 1 or vocabulary.corner_names(column.heading)
    return kind in (None, FAMILIES) and bool(is_named or column.is_text())


def _has_order_numbers(column: Line) -> bool:
    heading = column.heading
    is_named = bool({"order", "job"} & {*words_of(heading)}) or role_assigned(heading) == LABELS
    is_first = column.number == 1 and (
        vocabulary.is_a_key(heading) or vocabulary.is_identifier(heading)
    )
    return (is_named or is_first) and len({*column.cells}) == len(column.cells)


def _shared(pair: tuple[Line, Line]) -> float:
    """The share of their labels that two columns have in common."""
    ours, theirs = (set(map(key_of, line.cells)) - {""} for line in pair)
    return len(ours & theirs) / max(1, min(len(ours), len(theirs)))


def join(layout: Layout, block: Block, options: ReadOptions) -> bool:
    """False if the block says nothing known about the jobs."""
    labels = layout.row_labels if layout.orientation == JOB_ROWS else layout.column_labels
    columns = block.as_lines()
    kinds = _kinds(block, columns, options)
    free = [own for own, kind in zip(columns, kinds, strict=True) if _may_have_labels(own, kind)]
    if not labels or not free:
        return False
    jobs = Line("", labels, "", 0)
    ours, key = max(product([jobs, *layout.attributes], free), key=_shared)
    is_product = bool(_PRODUCTS & {*words_of(key.heading)}) or len({*key.cells}) < len(key.cells)
    numbers = [own for own in free if own is not key and _has_order_numbers(own)]
    orders = (
        numbers[0] if numbers and ours is jobs and is_product and _shared((ours, key)) else None
    )
    further = [
        (own, kind) for own, kind in zip(columns, kinds, strict=True) if own not in (key, orders)
    ]
    new, known = (
        {kind for _, kind in further} & {*_OF_A_JOB},
        {own.kind or kind_of(own.title) for own in layout.leftovers},
    )
    if not orders and (not new or new & known - {FROZEN}):  # the orders of another week, say
        return False
    _with_jobs_as_rows(layout)
    rows = list(range(len(block.body)))
    if orders:
        _become_orders(layout, block, key, orders)
    else:
        every, rows = rows, _rows_for(f"{key.place} of {block.place}", key.cells, ours.cells)
        if ours is jobs and not is_product and (spare := sorted({*every} - {*rows})):
            raise InputError(f"{block.place} has {key.cells[spare[0]]!r}, which has no times")
    for column, kind in further:
        _add_column(
            layout,
            block,
            column.only(rows),
            kind if kind in _OF_A_JOB else bearing_of(column) or kind,
        )
    return True


def _add_column(layout: Layout, block: Block, column: Line, kind: str | None) -> None:
    place = f"{column.place} of {block.place}"
    if kind == FAMILIES or not (kind or any(map(is_number, column.cells))):
        layout.attributes.append(column)
        layout.notes.append(f"families from {place}" if kind else f"{place}{IS_TEXT} left out")
    else:
        layout.leftovers.append(column.left_over(kind)._replace(place=place))


def apply_quantities(grid: Grid, layout: Layout, options: ReadOptions) -> None:
    found = [
        own
        for own in layout.leftovers
        if own.in_table and (own.kind or kind_of(own.title)) == QUANTITY
    ]
    for_a_piece = np.array(layout.is_for_a_piece, bool)
    if layout.is_by_product and found and not for_a_piece.any():
        grid.warn(f"the times of the products are taken to be for one piece; {ADVICE}")
        for_a_piece[:] = True
    if not for_a_piece.any():
        return
    if not found:
        grid.warn(f"the times are for a piece, and without quantities each job is one; {ADVICE}")
        return
    _with_jobs_as_rows(layout)
    (column, *others), jobs = found, layout.row_labels or range(1, len(layout.times) + 1)
    if others or len(column.cells) != len(jobs):
        raise InputError(
            f"cannot tell the quantities from {' and '.join(own.place for own in found)}; {ADVICE}"
        )
    style, times = NumberStyle(grid, column.cells, options.decimal), layout.times.astype(object)
    for row, (job, cell) in enumerate(zip(jobs, column.cells, strict=True)):
        try:
            quantity = Fraction(style.parse(cell, 0, "quantity"))
        except InputError as error:
            raise InputError(
                f"{column.place}, {job}: {str(error).removeprefix(f'{grid.source}: ')}"
            ) from error
        times[row, for_a_piece] = [Fraction(time) * quantity for time in times[row, for_a_piece]]
    layout.times = times
    layout.machine_names = layout.machine_names or tuple(
        map(without_unit, layout.column_labels or ())
    )
    layout.leftovers.remove(column)
    layout.notes.append(f"times for a piece, multiplied by {column.place}")
