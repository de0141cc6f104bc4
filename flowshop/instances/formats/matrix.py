"""A matrix under its size, either way round, as in Taillard's files."""

import re
from itertools import pairwise

from flowshop.instances.reading.grid import Grid, Row
from flowshop.instances.reading.layout import Layout, layout_of
from flowshop.instances.reading.options import JOB_ROWS, MACHINE_ROWS, ReadOptions

_SIZE_WORDS = re.compile(r"\b(?:(jobs|n)|machines|m)\b\W+(?:\w+ of )?(?(1)(machines|m)|(jobs|n))\b")


def take_rows(grid: Grid, header: Row, body: list[Row], count: int, width: int) -> list[Row]:
    for row in body[:count]:
        if len(row.cells) != width:
            raise grid.error(
                row.line,
                f"{len(row.cells)} values where line {header.line} calls for {width}; "
                f"the last is {row.cells[-1]!r}",
            )
    if len(body) < count:
        last = body[-1].line if body else header.line
        following = next((row for row in grid.rows if row.line > last), None)
        cause = (
            f"; line {following.line} has {' '.join(following.cells)!r:.40}" if following else ""
        )
        raise grid.error(
            last,
            f"the matrix is cut off after {len(body)} of the {count} rows that the size "
            f"{' '.join(header.cells[:2])!r} calls for{cause}",
        )
    return body[:count]


def unwrap(body: list[Row], count: int, width: int) -> tuple[list[Row], int] | None:
    """Join rows that are each broken over several lines in the same way."""
    lengths, total = [len(row.cells) for row in body], 0
    for span, length in enumerate(lengths, 1):
        total += length
        if total == width and span > 1 and lengths[: span * count] == lengths[:span] * count:
            cuts = pairwise(range(0, span * count + 1, span))
            joined = [
                Row(body[a].line, [cell for row in body[a:b] for cell in row.cells])
                for a, b in cuts
            ]
            return joined, span * count
    return None


def read_matrix(
    grid: Grid,
    header: Row,
    size: tuple[int, int],
    body: list[Row],
    prose: str,
    options: ReadOptions,
) -> tuple[Layout, int]:
    words = _SIZE_WORDS.search(prose.lower())
    jobs, machines = size[::-1] if words and not words[1] else size
    taillard = options.format == "taillard" or "initial seed" in prose.lower()
    width, doubt = len(body[0].cells) if body else 0, None
    shapes = [(machines, jobs), (jobs, machines)]
    plain = width in size and (len(body) < 2 or len(body[1].cells) == width)
    wrapped = [] if plain else [u for shape in shapes if (u := unwrap(body, *shape))]
    if wrapped:
        rows, used = wrapped[0]
        if len(wrapped) > 1 and not taillard:
            if options.orientation == "auto":
                grid.warn("the line breaks fit both orientations; 'orientation' settles it")
            rows, used = wrapped[options.orientation == JOB_ROWS]
    else:
        used, width = min(shapes, key=lambda shape: abs(shape[1] - width))
        rows = take_rows(grid, header, body, used, width)
    orientation = MACHINE_ROWS if len(rows) == machines else JOB_ROWS
    if jobs == machines and not taillard:
        orientation = MACHINE_ROWS if len(header.cells) == 5 else JOB_ROWS
        doubt = "the matrix is square" if jobs > 1 else None
    elif jobs < machines and not words and not taillard:
        doubt = "the size is taken as jobs, then machines, but may be the other way round"
    layout = layout_of(
        grid, rows, options, "Taillard's format" if taillard else "a size, then a matrix"
    )
    layout.orientation, layout.doubt = orientation, doubt
    return layout, used
