"""The re-entrant shop: every job goes through the line several times.

A machine serves all the jobs in their first pass, then all in their second, and so on. A row of
times lists the machines of pass 1, then those of pass 2.
"""

from dataclasses import dataclass, field
from typing import Self

import numpy as np

from flowshop.errors import InputError
from flowshop.problem import bounds
from flowshop.problem.shops.base import COUNTS, ORDINARY, Shop
from flowshop.problem.timetable import Integers

REENTRANT = "reentrant"


@dataclass(frozen=True, eq=False)
class Reentrant(Shop):
    name = ORDINARY
    best_order_is_optimal = True
    partial_orders_bound = True

    passes: int = field(metadata=COUNTS)

    def __post_init__(self) -> None:
        super().__post_init__()
        if (columns := self.ticks.shape[1]) % self.passes:
            raise InputError(f"{self.passes} passes do not divide {columns} columns of times")

    @property
    def machines(self) -> int:
        return super().machines // self.passes

    @property
    def size(self) -> str:
        return f"{self.jobs} jobs x {self.machines} machines x {self.passes} passes"

    @property
    def variant(self) -> str:
        return REENTRANT

    def ends(self, orders: Integers) -> Integers:
        times = self.ticks[orders]
        ends = times.cumsum(axis=-2)
        for column in range(1, times.shape[-1]):
            arrivals = ends[..., column - 1]
            if column >= self.machines:  # the machine must have finished the pass before
                arrivals = np.maximum(arrivals, ends[..., -1:, column - self.machines])
            ends[..., column] = bounds.ends_on_a_machine(arrivals, times[..., column])
        return ends

    def ceiling(self) -> int:
        return sum(map(bounds.longest_possible, np.hsplit(self.ticks, self.passes)))

    def lower_bound(self) -> int:
        return bounds.lower_bound(self.ticks, self.machines)

    def lower_bound_of_sum(self, due: Integers, weights: Integers) -> int:
        return bounds.lower_bound_of_sum(self.ticks, self.machines, due, weights)

    def miniature(self, ticks: Integers) -> Self:
        return type(self)(ticks, 1, 2)


SHOP = Reentrant
