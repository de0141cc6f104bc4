"""A file that no other reader has claimed. It is read as a table only if it is one."""

import re

from flowshop.errors import InputError
from flowshop.instances.formats.table import read_table
from flowshop.instances.reading.grid import Grid
from flowshop.instances.reading.headings import kind_of
from flowshop.instances.reading.layout import Layout
from flowshop.instances.reading.options import ReadOptions
from flowshop.instances.reading.units import unit_in
from flowshop.instances.reading.vocabulary import is_machine

_SCRAP = re.compile(r"\w*=?[\[({]+[\d.]+[,;]?|[\d.]+[\])}]+[,;]*")  # of a list that was cut apart
_TIMES = re.compile(r"^p$|^(processing|proc)?[ _]?(times?|durations?)$", re.IGNORECASE)
_MOST_BARE_TIMES = 5  # a longer run may be a size, a seed, bounds and a matrix


def _is_labelled(layout: Layout) -> bool:
    """Any word above a run of numbers is not enough."""
    labels = [*(layout.row_labels or ()), *(layout.column_labels or ())]
    return len(labels) > 1 or any(
        is_machine(own) or unit_in(own) or _TIMES.search(own) for own in labels
    )


def _doubt(grid: Grid, layout: Layout) -> str | None:
    """What speaks against it."""
    size, count = " x ".join(map(str, layout.times.shape)), layout.times.size
    unnamed = [o for o in layout.leftovers if not (o.kind or kind_of(o.title) or o.is_a_column)]
    left_out = sum(len(block.cells) for block in unnamed)
    if left_out > (1 if 1 in layout.times.shape else count):
        return f"a table of {size} would leave out {left_out} numbers, from {unnamed[0].place} on"
    if 1 in layout.times.shape and count > _MOST_BARE_TIMES and not _is_labelled(layout):
        return f"nothing says that its run of {count} numbers are the times of one machine or job"
    return None


def read_whole_table(grid: Grid, options: ReadOptions) -> Layout:
    is_told = options.format == "table" or options.columns or options.times_only
    scraps = [
        (line, c) for line, cells in grid.rows for c in cells if c[-1:] and _SCRAP.fullmatch(c)
    ]
    doubt = (
        f"line {scraps[0][0]} has {scraps[0][1]!r:.30}, a part of a list" if scraps[1:] else None
    )
    if is_told or not doubt:
        layout = read_table(grid, options)
        doubt = _doubt(grid, layout)
    if doubt and not is_told:
        raise InputError(
            f"{grid.source} is in no layout that is read: {doubt}. To take it for a table all the "
            "same, set 'format' to table"
        )
    return layout
