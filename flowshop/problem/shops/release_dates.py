"""The ordinary shop in which job j starts on the first machine no earlier than r[j]."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from flowshop.problem import bounds
from flowshop.problem.shops.base import SCAN_AND_LEVELS, Acceleration, Integers, Shop
from flowshop.problem.shops.ordinary import ends_on_a_machine


def bound_by_releases(times: Integers, release_dates: Integers) -> int:
    """Each job alone; and each machine alone, taking the jobs as soon as they can arrive."""
    finished = times.cumsum(axis=1)
    arrivals = (release_dates[:, None] + finished - times).T
    orders = np.argsort(arrivals, axis=1)
    ends = ends_on_a_machine(*(np.take_along_axis(a, orders, 1) for a in (arrivals, times.T)))
    tails = (finished[:, -1:] - finished).min(axis=0)
    return int(max((release_dates + finished[:, -1]).max(), (ends[:, -1] + tails).max()))


def bound_of_sum_by_releases(
    times: Integers, release_dates: Integers, due: Integers, weights: Integers
) -> int:
    """Each job alone."""
    return int(np.maximum(release_dates + times.sum(axis=1) - due, 0) @ weights)


@dataclass(frozen=True, eq=False)
class ReleaseDates(Shop):
    name = "ordinary"
    partial_orders_bound = True
    of_the_makespan = SCAN_AND_LEVELS | Acceleration.ANNEALING

    release_dates: Integers

    def ends(self, orders: Integers) -> Integers:
        times, arrivals = self.ticks[orders], self.release_dates[orders]
        ends = np.empty_like(times)
        for machine in range(self.machines):
            arrivals = ends[..., machine] = ends_on_a_machine(arrivals, times[..., machine])
        return ends

    def ceiling(self) -> int:
        return int(self.release_dates.max()) + bounds.longest_possible(self.ticks)

    def lower_bound(self) -> int:
        return max(super().lower_bound(), bound_by_releases(self.ticks, self.release_dates))

    def lower_bound_of_sum(self, due: Integers, weights: Integers) -> int:
        alone = bound_of_sum_by_releases(self.ticks, self.release_dates, due, weights)
        return max(super().lower_bound_of_sum(due, weights), alone)

    def miniature(self, ticks: Integers) -> Self:
        return replace(self, ticks=ticks, scale=1, release_dates=ticks[:, 0])


SHOP = ReleaseDates
