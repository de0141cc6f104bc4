"""How many machines each stage has: a number for each, or a list of the machines."""

from flowshop.errors import InputError
from flowshop.instances.plans.blocks import Block
from flowshop.instances.plans.roles import is_a_count, is_a_station
from flowshop.instances.reading.grid import Leftover
from flowshop.instances.reading.headings import BEARING, PARALLEL
from flowshop.instances.reading.layout import Layout
from flowshop.instances.reading.numbers import is_number, small_integer
from flowshop.instances.reading.options import JOB_ROWS
from flowshop.instances.reading.units import without_unit
from flowshop.instances.reading.vocabulary import key_of
from flowshop.problem.shops.hybrid import MAX_MACHINES_IN_A_STAGE


def _numbered(stage: str, cell: str) -> list[str]:
    """A count that is none is refused later, with the others."""
    count = min(small_integer(cell) or 1, MAX_MACHINES_IN_A_STAGE)
    return [f"{stage} {k}" for k in range(1, count + 1)] if count > 1 else [stage]


def add_machines(layout: Layout, block: Block) -> None:
    headings = (layout.column_labels if layout.orientation == JOB_ROWS else layout.row_labels) or []
    stages, columns = [without_unit(heading) for heading in headings], block.as_lines()
    wanted = set(map(key_of, stages))
    stage = max(columns, key=lambda column: len(wanted & set(map(key_of, column.cells))))
    others = [column for column in columns if column is not stage]
    keys = list(map(key_of, stage.cells))
    rows = [[row for row, key in enumerate(keys) if key == key_of(name)] for name in stages]
    if not stages or not all(rows):
        lacking = repr(stages[rows.index([])]) if stages else "the times, which have no headings"
        raise InputError(f"{block.place} has no machine for {lacking}")
    numeric = [column for column in others if all(map(is_number, column.cells))]
    counts = [column for column in numeric if is_a_count(column.heading)]
    names = [column for column in others if column not in counts]
    names = [column for column in names if is_a_station(column.heading)] or names
    if used := counts[:1] or (numeric if len(numeric) == len(others) == 1 else []):
        for name in (name for name, own in zip(stages, rows, strict=True) if len(own) > 1):
            raise InputError(f"{block.place} has {name!r} twice")
        cells = [used[0].cells[row] for (row,) in rows]
        layout.machine_names = tuple(
            name for own in zip(stages, cells, strict=True) for name in _numbered(*own)
        )
    else:
        cells, used = [str(len(own)) for own in rows], names[:1]
        layout.machine_names = tuple(
            column.cells[row] for column in used for own in rows for row in own
        )
        for name in (name for name in layout.machine_names if layout.machine_names.count(name) > 1):
            raise InputError(f"{block.place} has the machine {name!r} twice")
    layout.leftovers.append(Leftover(block.place, "", [cells], PARALLEL))
    for column in (
        column for column in others if column not in used and any(map(is_number, column.cells))
    ):
        layout.leftovers.append(
            Leftover(f"{column.place} of {block.place}", "", [column.cells], BEARING)
        )
    if unused := [name for name in stage.cells if key_of(name) not in wanted]:
        layout.notes.append(f"no job needs {', '.join(unused):.200} of {block.place}")
