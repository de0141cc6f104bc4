"""Several equal lines, of any shop. Each job goes wholly to one of them, and one may stay empty.

A solution lists the factories' orders one after another, with a separator between two. That is the
number of jobs, which stands for nobody in the kernels too. The makespan is the longest line's.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from flowshop.errors import InputError
from flowshop.problem import bounds, checks
from flowshop.problem.shops.base import ORDINARY, Acceleration, Shop
from flowshop.problem.shops.tuning import Greedy, Tuning, Warmth
from flowshop.problem.timetable import Integers, Timetable

MAX_FACTORIES = 100
_OF_THE_LINE = Acceleration.SCAN | Acceleration.LEVEL_BOUND | Acceleration.ANNEALING


def checked_factories(value: object) -> int:
    return checks.whole_number("factories", value, 1, MAX_FACTORIES)


def split(solution: Sequence[int] | Integers, jobs: int) -> list[list[int]]:
    """The order of each factory."""
    orders: list[list[int]] = [[]]
    for job in np.asarray(solution).tolist():
        if job == jobs:
            orders.append([])
        else:
            orders[-1].append(job)
    return orders


def cut(order: Sequence[int], sizes: Sequence[int]) -> list[list[int]]:
    """The same from a flat order and the number of jobs in each factory."""
    ends = np.cumsum(sizes).tolist()
    return [list(order[end - size : end]) for size, end in zip(sizes, ends, strict=True)]


def joined(order: Sequence[int] | Integers, sizes: Sequence[int], jobs: int) -> Integers:
    """The solution with this flat order, and so many jobs in each factory."""
    flat = np.array(order, np.int64)
    return np.insert(flat, np.cumsum(sizes)[:-1], jobs) if len(sizes) > 1 else flat


@dataclass(frozen=True, eq=False)
class Factories(Shop):
    """The bounds hold for lines in which no job ends sooner than in the ordinary shop."""

    tuning = Tuning(
        Warmth(1.35, -0.05, 0.0),
        annealing_pays=True,
        greedy=Greedy(4, 0.4),
        greedy_with_setups=Greedy(5, 1.3),
    )
    best_order_is_optimal = True  # the factories are equal, so one job may always stay

    each: Shop
    count: int

    @classmethod
    def of(cls, line: Shop, count: int) -> Shop:
        if checked_factories(count) == 1:
            return line
        if line.has_parallel_machines:
            raise InputError("several factories with machines_per_stage are not supported")
        return cls(line.ticks, line.scale, line, count)

    @property
    def name(self) -> str:  # type: ignore[override]
        return self.each.name

    @property
    def line(self) -> Shop:
        return self.each

    @property
    def factories(self) -> int:
        return self.count

    @property
    def machines(self) -> int:
        return self.each.machines

    @cached_property
    def data(self) -> dict[str, Any]:
        return self.each.data | {"factories": self.count}

    @property
    def durations(self) -> dict[str, NDArray[Any]]:
        return self.each.durations

    @property
    def size(self) -> str:
        return f"{self.each.size}, in {self.count} factories"

    @property
    def variant(self) -> str:
        return variant_around(self.each.variant)

    @property
    def partial_orders_bound(self) -> bool:
        return self.each.partial_orders_bound

    def accelerations(self, objective: str) -> Acceleration:
        offered = self.each.accelerations(objective) & _OF_THE_LINE
        return offered if Acceleration.SCAN in offered else Acceleration.NONE

    def _around(self, line: Shop) -> Self:
        return replace(self, ticks=line.ticks, scale=line.scale, each=line)

    def in_finer_ticks(self, scale: int) -> Self:
        return self._around(self.each.in_finer_ticks(scale))

    def miniature(self, ticks: Integers) -> Self:
        return replace(self._around(self.each.miniature(ticks)), count=2)

    def solution_from(self, orders: Integers) -> Integers:
        """The factories get equal shares, as nearly as can be."""
        cuts = -(-np.arange(1, self.count) * orders.shape[-1] // self.count)
        return np.insert(orders, cuts, self.jobs, axis=-1)

    def solution_of(self, given: Any, is_whole: bool = True) -> Integers:
        kinds = list, tuple, range, np.ndarray
        has_items = isinstance(given, kinds) and getattr(given, "shape", None) != ()
        orders: list[Any] = list(given) if has_items else []
        if len(orders) != self.count or not all(isinstance(order, kinds) for order in orders):
            raise InputError(
                f"with {self.count} factories an order is a list of {self.count} lists of jobs, as "
                f"a result's factory_orders is, and not {given!r:.60}"
            )
        jobs = self.each.solution_of(tuple(job for order in orders for job in order), is_whole)
        return joined(jobs, list(map(len, orders)), self.jobs)

    def as_given(self, solution: Integers) -> list[list[int]]:
        return split(solution, self.jobs)

    def ends(self, orders: Integers) -> Integers:
        """0 at the separators. All the factories that have the same size take one call."""
        padded = np.append(
            orders.reshape(-1, orders.shape[-1]), np.full((orders[..., 0].size, 1), self.jobs), 1
        ).ravel()
        stops = np.flatnonzero(padded == self.jobs)
        sizes, ends = (
            np.diff(stops, prepend=-1) - 1,
            np.zeros((len(padded), self.ticks.shape[1]), np.int64),
        )
        for size in np.unique(sizes[sizes > 0]):
            places = stops[sizes == size, None] - np.arange(size, 0, -1)
            ends[places] = self.each.ends(padded[places])
        return ends.reshape(*orders.shape[:-1], orders.shape[-1] + 1, -1)[..., :-1, :]

    def timetable(self, order: Integers) -> Timetable:
        used = {k: jobs for k, jobs in enumerate(split(order, self.jobs)) if jobs}
        tables = [self.each.timetable(np.array(jobs)) for jobs in used.values()]
        factories = np.repeat(list(used), list(map(len, used.values())))
        jobs, resources, starts, ends = (
            np.concatenate([getattr(table, name) for table in tables])
            for name in ("jobs", "resources", "starts", "ends")
        )
        spans = {
            name: np.hstack([table.spans[name] for table in tables]) for name in tables[0].spans
        }
        resources = resources + self.machines * factories[:, None]
        return Timetable(
            jobs, factories, resources, starts, ends, {k: (v[0], v[1]) for k, v in spans.items()}
        )

    def resource_labels(self, machine_labels: Sequence[str]) -> list[str]:
        return [f"F{k + 1} {label}" for k in range(self.count) for label in machine_labels]

    def ceiling(self) -> int:
        return self.each.longest

    @cached_property
    def _releases(self) -> Integers:
        return self.each.data.get("release_dates", np.zeros(self.jobs, np.int64))

    def lower_bound(self) -> int:
        return bounds.bound_of_equal_lines(self.ticks, self._releases, self.count)

    def lower_bound_of_sum(self, due: Integers, weights: Integers) -> int:
        return bounds.sum_bound_in_parallel(self.ticks, self._releases, self.count, due, weights)


def variant_around(line: str) -> str:
    return f"{line}_factories".removeprefix(f"{ORDINARY}_")
