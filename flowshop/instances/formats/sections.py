"""The numbers that stand around a matrix with a size."""

from collections.abc import Iterator
from itertools import product

import numpy as np

from flowshop.instances.reading import evidence
from flowshop.instances.reading.grid import Leftover, Row
from flowshop.instances.reading.headings import DUE, FACTORIES, PARALLEL, RELEASES, WEIGHT
from flowshop.instances.reading.layout import Layout
from flowshop.instances.reading.leftovers import leftovers_in


def row_before_matrix(size: tuple[int, int], body: list[Row]) -> Leftover | None:
    """A first row that gives a number for each job or machine, and is not one of the times."""
    if len(body) < 3 or len(body[0].cells) not in size:
        return None
    (line, cells), width = body[0], len(body[1].cells)
    for (jobs, machines), steps in product((size, size[::-1]), (1, 2)):
        matrix = [row.cells for row in body[1 : jobs + 1]]
        if [len(row) for row in matrix] != [width] * jobs or width != steps * machines:
            continue
        first = evidence.values_of([cells])[0]
        times = evidence.values_of(matrix)[:, steps - 1 :: steps]
        is_odd = len(cells) != width or evidence.is_out_of_scale(first, times)
        job_totals = times.sum(axis=1 if jobs == size[0] else 0)
        is_spare = len(body) == jobs + 1 and np.median(times) > 2 * np.median(first)
        if (is_odd or is_spare) and len(cells) == size[1] and evidence.are_counts(first):
            return Leftover(f"line {line}", "", [cells], PARALLEL)
        if is_odd and len(cells) == size[0]:
            are_late = 2 * first.mean() > job_totals.mean() and first.mean() > times.max()
            return Leftover(f"line {line}", "", [cells], DUE if are_late else None)
    return None


def beyond_the_size(header: Row, layout: Layout) -> list[Leftover]:
    """Taillard's seed and two bounds are told from counts by their size."""
    further = header.cells[2:]
    values, least = evidence.values_of([further])[0], float(layout.times.max())
    is_taillard = len(values) == 3 and (
        values[1] >= max(values[2], least) or values[1] == values[2] <= 1
    )
    return (
        [Leftover(f"line {header.line} after the size", "", [further])]
        if further and not is_taillard
        else []
    )


def between(rows: list[Row], size: tuple[int, int], has_pairs: bool) -> Iterator[Leftover]:
    """Of a size and its matrix. A small number on a line of its own counts factories.

    If it repeats the number of machines, it only may, unless the layout is Naderi and Ruiz's.
    """
    for leftover in leftovers_in(rows):
        is_count = len(leftover.cells) == 1 and evidence.are_counts(
            evidence.values_of(leftover.rows)
        )
        is_count &= has_pairs or leftover.cells != [str(size[1])]
        yield leftover._replace(kind=FACTORIES) if is_count and not leftover.title else leftover


def after(rows: list[Row]) -> Iterator[Leftover]:
    """A section 'Reldue' has a release date, a due date and, fourth, a weight; -1 is none."""
    for section in leftovers_in(rows):
        if section.title.casefold() != "reldue" or set(map(len, section.rows)) != {4}:
            yield section
            continue
        for kind, cells in zip(
            (RELEASES, DUE, None, WEIGHT), zip(*section.rows, strict=True), strict=True
        ):
            if set(cells) != {"-1"}:
                yield Leftover(
                    section.place, "" if kind is None else section.title, [list(cells)], kind
                )
