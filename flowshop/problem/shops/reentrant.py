"""The re-entrant shop: every job goes through the line several times.

A machine serves all the jobs in their first pass, then all in their second, and so on. A row of
times lists the machines of pass 1, then those of pass 2.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from flowshop.errors import InputError
from flowshop.problem import bounds
from flowshop.problem.shops.base import Integers, Shop
from flowshop.problem.shops.ordinary import ends_on_a_machine


@dataclass(frozen=True, eq=False)
class Reentrant(Shop):
    name = "ordinary"
    partial_orders_bound = True

    passes: int

    def __post_init__(self) -> None:
        super().__post_init__()
        if (columns := self.ticks.shape[1]) % self.passes:
            raise InputError(f"{self.passes} passes do not divide {columns} columns of times")

    @property
    def machines(self) -> int:
        return super().machines // self.passes

    @property
    def size(self) -> str:
        return f"{super().size} x {self.passes} passes"

    def ends(self, orders: Integers) -> Integers:
        times = self.ticks[orders]
        ends = times.cumsum(axis=-2)
        for column in range(1, times.shape[-1]):
            arrivals = ends[..., column - 1]
            if column >= self.machines:  # the machine must have finished the pass before
                arrivals = np.maximum(arrivals, ends[..., -1:, column - self.machines])
            ends[..., column] = ends_on_a_machine(arrivals, times[..., column])
        return ends

    def ceiling(self) -> int:
        return sum(map(bounds.longest_possible, np.hsplit(self.ticks, self.passes)))

    def miniature(self, ticks: Integers) -> Self:
        return type(self)(ticks, 1, 2)


SHOP = Reentrant
