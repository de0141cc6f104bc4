"""Sequence-dependent set-up times, as a square matrix for each machine."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from flowshop.errors import InputError
from flowshop.instances.reading.grid import Grid, Leftover
from flowshop.instances.reading.timeline import Timeline
from flowshop.problem.instance import check_setups_size

# The axes that give [machine, previous job, next job], from each way to write the numbers down.
_LAYOUTS = {
    "a matrix for each machine": (0, 1, 2),
    "a block for each previous job, with a row for each machine": (1, 0, 2),
    "a block for each previous job, with a column for each machine": (2, 0, 1),
}


def _arrangements(rows: list[list[str]], jobs: int, machines: int) -> dict[str, NDArray[Any]]:
    """Those that fit the rows. Where several do, the diagonal tells: it is the same throughout."""
    cells, fitting = np.array([cell for row in rows for cell in row], object), {}
    for layout, axes in _LAYOUTS.items():
        shape = np.array([machines, jobs, jobs])[np.argsort(axes)]
        if cells.size == shape.prod() and all(len(row) == shape[-1] for row in rows):
            fitting[layout] = cells.reshape(shape).transpose(axes)
    regular = {k: v for k, v in fitting.items() if len(set(v.diagonal(0, 1, 2).ravel())) == 1}
    return regular or fitting


def read_setups(
    grid: Grid, parts: list[Leftover], size: tuple[int, int], timeline: Timeline
) -> tuple[NDArray[Any], str]:
    """The set-up times, and their layout in words."""
    (jobs, machines), rows = size, [row for part in parts for row in part.rows]
    if not (fitting := _arrangements(rows, jobs, machines)):
        raise InputError(
            f"{len(rows)} rows with {sum(map(len, rows))} numbers look like set-up times, but are "
            f"not {machines} matrices of {jobs} x {jobs}"
        )
    check_setups_size(jobs, machines)
    (layout, cells), *others = fitting.items()
    if any((other != cells).any() for _, other in others):
        grid.warn(f"the set-up times are read as {layout}, which their diagonals do not confirm")
    cells[:, range(jobs), range(jobs)] = "0"  # no job follows itself, so files put anything there
    values = timeline.durations(cells.ravel().tolist(), parts[0].title, "set-up time")
    return np.array(values).reshape(cells.shape), layout
