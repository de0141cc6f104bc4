"""Paths through the matrix of times, critical paths and their images."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike, NDArray

from flowshop.errors import InputError
from flowshop.problem.checks import permutation, whole_number
from flowshop.problem.instance import Instance
from flowshop.problem.problem import problem_of
from flowshop.problem.shops.ordinary import completion_times
from flowshop.theory.metric import Order, as_order, check_move, move


@dataclass(frozen=True)
class Path:
    """A path under `order` that crosses gap q in the row (machine) `rows[q]`."""

    order: Order
    rows: tuple[int, ...]

    def __post_init__(self) -> None:
        order, rows = as_order(self.order), tuple(whole_number("a row", r, 0) for r in self.rows)
        if len(rows) != len(order) + 1 or rows[0] != 0 or list(rows) != sorted(rows):
            raise InputError(f"a path needs {len(order) + 1} rows rising from 0, not {rows}")
        object.__setattr__(self, "order", order)
        object.__setattr__(self, "rows", rows)

    @property
    def horizontal(self) -> frozenset[int]:
        """The jobs in whose column the path has one cell."""
        steps = zip(self.order, pairwise(self.rows), strict=True)
        return frozenset(job for job, (entry, leave) in steps if entry == leave)

    @property
    def vertical(self) -> frozenset[int]:
        return frozenset(self.order) - self.horizontal

    @property
    def cells(self) -> list[tuple[int, int]]:
        """(machine, position) from the top left to the bottom right."""
        return [
            (row, position)
            for position, (entry, leave) in enumerate(pairwise(self.rows))
            for row in range(entry, leave + 1)
        ]


def check_ordinary(instance: Instance) -> Instance:
    if not problem_of(instance).has_one_critical_path:
        raise InputError(f"the theory is of the ordinary shop with one pass, unlike {instance!r}")
    return instance


def columns_of(instance: Instance, order: ArrayLike) -> NDArray[np.int64]:
    return check_ordinary(instance).ticks[permutation(order, instance.jobs)]


def ticks_under(instance: Instance, path: Path) -> NDArray[np.int64]:
    """The times as positions x machines, if the path fits the instance."""
    columns = columns_of(instance, path.order)
    if path.rows[-1] != instance.machines - 1:
        raise InputError(f"the path ends in row {path.rows[-1]}, not {instance.machines - 1}")
    return columns


def path_length(instance: Instance, path: Path) -> float:
    """The sum of the times on the path."""
    columns = ticks_under(instance, path)
    return instance.to_units(sum(columns[position, row] for row, position in path.cells))


def critical_steps(columns: NDArray[np.int64]) -> tuple[NDArray[np.bool_], NDArray[np.bool_]]:
    """For each cell, whether a longest path to it can come from the left, and from above."""
    ends = completion_times(columns)
    starts = ends - columns
    from_left, from_above = np.zeros((2, *columns.shape), np.bool_)
    from_left[1:] = starts[1:] == ends[:-1]
    from_above[:, 1:] = starts[:, 1:] == ends[:, :-1]
    return from_left, from_above


def critical_paths(instance: Instance, order: ArrayLike) -> Iterator[Path]:
    """Every longest path, lazily: there can be exponentially many."""
    from_left, from_above = critical_steps(columns_of(instance, order))
    jobs = as_order(order)

    def generate() -> Iterator[Path]:
        rows = [0] * len(jobs) + [instance.machines - 1]
        pending = [(len(jobs), rows[-1])]
        while pending:
            gap, rows[gap] = pending.pop()
            if gap == 1:
                yield Path(jobs, tuple(rows))
                continue
            entries = [rows[gap]]
            while from_above[gap - 1, entries[-1]]:
                entries.append(entries[-1] - 1)
            pending += [(gap - 1, row) for row in reversed(entries) if from_left[gap - 1, row]]

    return generate()


def image(path: Path, source: int, target: int) -> Path:
    """The path after a move.

    The neighbour that closes the hole takes over the job's vertical run, and the job adds one
    cell where it lands.
    """
    check_move(len(path.order), source, target)
    rows = list(path.rows)
    if source != target:
        del rows[source + 1 if source < target else source]
        rows.insert(target, rows[target])
    return Path(move(path.order, source, target), tuple(rows))
