"""Instances from a file, an array or a DataFrame."""

import gzip
import io
import zlib
from pathlib import Path
from typing import Any

import numpy as np

from flowshop.errors import InputError
from flowshop.instances.formats import text, workbook
from flowshop.instances.formats.literals import parse_literals
from flowshop.instances.formats.sized import read_sized, states_its_size
from flowshop.instances.formats.streams import read_stream
from flowshop.instances.formats.table import read_table
from flowshop.instances.formats.trees import read_tree
from flowshop.instances.plans.joins import apply_quantities
from flowshop.instances.plans.plan import read_plan
from flowshop.instances.plans.roles import assign_roles
from flowshop.instances.plans.sheets import account_for_sheets, grid_of
from flowshop.instances.reading.building import build_instance
from flowshop.instances.reading.grid import (
    MAX_FILE_BYTES,
    MAX_UNPACKED_BYTES,
    Grid,
    Row,
    cell_text,
    check_unpacked_size,
)
from flowshop.instances.reading.layout import Layout
from flowshop.instances.reading.options import ReadOptions
from flowshop.instances.reading.regions import Region
from flowshop.problem.instance import Instance, as_matrix


def content_of(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            content = file.read(MAX_FILE_BYTES + 1)
        if len(content) > MAX_FILE_BYTES:
            raise InputError(f"{path} is larger than the limit of {MAX_FILE_BYTES // 2**20} MB")
        if content.startswith(b"\x1f\x8b"):
            content = gzip.GzipFile(fileobj=io.BytesIO(content)).read(MAX_UNPACKED_BYTES + 1)
            check_unpacked_size(str(path), len(content))
    except (OSError, EOFError, zlib.error) as error:
        raise InputError(
            f"cannot read {path}: {getattr(error, 'strerror', '') or error}"
        ) from error
    return content


def _open(path: Path, options: ReadOptions) -> tuple[Grid, str | None]:
    """By content, never by name. The grid of a text is still empty."""
    content = content_of(path)
    if content.startswith((workbook.ZIP_MARK, workbook.OLD_EXCEL_MARK)):
        return grid_of(str(path), workbook.read_sheets(str(path), content), options), None
    decoded, notes = text.decode(str(path), content, options.encoding)
    return Grid(str(path), [], notes=notes), decoded


def read_grid(path: Path, options: ReadOptions) -> Grid:
    grid, decoded = _open(path, options)
    return grid if decoded is None else text.split_text(grid.source, decoded, grid.notes)


def _layouts(grid: Grid, decoded: str | None, options: ReadOptions) -> list[Layout]:
    if decoded is not None:
        tree, kind = parse_literals(grid, decoded) or (None, "named values")
        is_assigned = kind == "named values"
        is_wanted = tree is not None and (options.format == "auto" or not is_assigned)
        if is_wanted and (layouts := read_tree(grid, tree, options, kind)):
            for layout in layouts:
                apply_quantities(grid, layout, options)
            return layouts
        if not is_assigned:
            raise InputError(f"{grid.source}: found no matrix of processing times in {kind}")
        grid = text.split_text(grid.source, decoded, grid.notes)
    if options.format == "auto" and (stream := read_stream(grid, options)):
        return [stream]
    if options.format == "table" or (options.format == "auto" and not states_its_size(grid)):
        return [read_plan(grid, options)]
    return read_sized(grid, options)


def read_file(path: Path, options: ReadOptions) -> list[Instance]:
    grid, decoded = _open(path, options)
    layouts = _layouts(grid, decoded, options)
    for layout in layouts:
        account_for_sheets(grid, layout, options)
    stem = Path(path.name.removesuffix(".gz")).stem.encode(errors="replace").decode()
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
    grid = Grid("the DataFrame", [Row(0, list(map(cell_text, headings)))])
    assign_roles(grid, options.roles)
    layout = read_table(grid, options, Region(grid.rows[0], body), labelled_rows=bool(index))
    apply_quantities(grid, layout, options)
    return build_instance(grid, layout, options, None)
