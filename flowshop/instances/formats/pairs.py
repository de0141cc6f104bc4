"""Machine/time pairs under their size, as in OR-Library and the VRF files."""

from flowshop.instances.formats.matrix import take_rows
from flowshop.instances.reading.grid import Grid, Row
from flowshop.instances.reading.layout import Layout, layout_of
from flowshop.instances.reading.numbers import small_integer
from flowshop.instances.reading.options import ReadOptions


def _routing(row: Row) -> list[int | None]:
    return [small_integer(cell) for cell in row.cells[::2]]


def is_pairs(size: tuple[int, int], body: list[Row]) -> bool:
    width = len(body[0].cells)
    if (len(body), width) in (size, size[::-1]):
        return False
    machines, routing = (width + 1) // 2, set(_routing(body[0]))
    return machines in size and routing in (set(range(machines)), set(range(1, machines + 1)))


def read_pairs(
    grid: Grid, header: Row, size: tuple[int, int], body: list[Row], options: ReadOptions
) -> tuple[Layout, int]:
    jobs, machines = size[::-1] if len(body[0].cells) == 2 * size[0] else size
    rows = take_rows(grid, header, body, jobs, 2 * machines)
    first = 0 if 0 in _routing(rows[0]) else 1
    for row in rows:
        for step, machine in enumerate(_routing(row)):
            if machine != first + step:
                raise grid.error(
                    row.line,
                    f"machine {row.cells[2 * step]!r} stands where {first + step} should: "
                    "this is a job shop routing, not a flow shop",
                )
    times = [Row(line, cells[1::2]) for line, cells in rows]
    return layout_of(grid, times, options, f"machine/time pairs counted from {first}"), jobs
