"""Instances from a file, an array or a DataFrame."""

from pathlib import Path
from typing import Any

import numpy as np

from flowshop.errors import InputError
from flowshop.instances.files import read_grid
from flowshop.instances.grid import Grid, Row, cell_text
from flowshop.instances.layout import Layout, ReadOptions, build_instance
from flowshop.instances.regions import Region
from flowshop.instances.sized import read_sized, states_its_size
from flowshop.instances.tables import read_table
from flowshop.problem.instance import Instance, as_matrix


def read_file(path: Path, options: ReadOptions) -> list[Instance]:
    grid = read_grid(path, options.sheet)
    if options.format == "table" or (options.format == "auto" and not states_its_size(grid)):
        layouts = [read_table(grid, options)]
    else:
        layouts = read_sized(grid, options)
    stem = path.stem.encode(errors="replace").decode()
    return [
        build_instance(grid, layout, options, stem if len(layouts) == 1 else f"{stem}_{number}")
        for number, layout in enumerate(layouts, 1)
    ]


def read_array(array: Any, options: ReadOptions) -> Instance:
    layout = Layout(as_matrix(array), "an array")
    return build_instance(Grid("the array", []), layout, options, None)


def read_frame(frame: Any, options: ReadOptions) -> Instance:
    """A DataFrame's index, unless it merely counts from 0, labels the rows."""
    if frame.empty:
        raise InputError("the DataFrame is empty")
    if frame.index.name is None and np.array_equal(frame.index, np.arange(len(frame))):
        if not options.columns and np.array_equal(frame.columns, np.arange(frame.shape[1])):
            return read_array(frame.to_numpy(), options)
        headings, index = list(frame.columns), []
    else:
        headings, index = [frame.index.name or "label", *frame.columns], [frame.index]
    columns = [
        *index,
        *(column.astype(object).where(column.notna(), "") for _, column in frame.items()),
    ]
    rows = enumerate(zip(*columns, strict=True), 1)
    body = [Row(line, list(map(cell_text, values))) for line, values in rows]
    grid = Grid("the DataFrame", body)
    region = Region(Row(0, list(map(cell_text, headings))), body)
    layout = read_table(grid, options, region, labelled_rows=bool(index))
    return build_instance(grid, layout, options, None)
