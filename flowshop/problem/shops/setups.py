"""The ordinary shop with sequence-dependent set-up times, and perhaps release dates.

Job j follows job a, and end[j, i] = max(end[j, i-1], end[a, i] + s[i, a, j]) + p[j, i].
So a machine may be set up before the job arrives or is released. The first job needs no set-up.
"""

from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from flowshop.problem import bounds
from flowshop.problem.shops.base import SCAN_AND_LEVELS, Integers, Shop, Spans
from flowshop.problem.shops.ordinary import ends_on_a_machine
from flowshop.problem.shops.release_dates import bound_by_releases, bound_of_sum_by_releases


@dataclass(frozen=True, eq=False)
class Setups(Shop):
    name = "ordinary"
    of_the_makespan = SCAN_AND_LEVELS

    setups: NDArray[Any]  # [machine, previous job, next job], in the narrowest type
    release_dates: Integers | None = None

    def __post_init__(self) -> None:
        narrow = self.setups.astype(np.min_scalar_type(self.setups.max()), copy=False)
        object.__setattr__(self, "setups", narrow)
        super().__post_init__()

    @property
    def releases(self) -> Integers:
        return np.zeros(self.jobs, np.int64) if self.release_dates is None else self.release_dates

    def _before_each(self, orders: Integers, machine: int) -> Integers:
        setups = np.zeros(orders.shape, np.int64)
        setups[..., 1:] = self.setups[machine, orders[..., :-1], orders[..., 1:]]
        return setups

    def ends(self, orders: Integers) -> Integers:
        times, arrivals = self.ticks[orders], self.releases[orders]
        ends = np.empty_like(times)
        for machine in range(self.machines):
            # The set-up counts as a part of the job that may begin before the job arrives.
            setups = self._before_each(orders, machine)
            arrivals = ends_on_a_machine(arrivals - setups, times[..., machine] + setups)
            ends[..., machine] = arrivals
        return ends

    def further_spans(self, order: Integers) -> Spans:
        """Each set-up is done as soon as the machine is free."""
        free = np.pad(self.ends(order)[:-1], ((1, 0), (0, 0)))
        setups = np.column_stack([self._before_each(order, i) for i in range(self.machines)])
        return {"setup": (free, free + setups)}

    def ceiling(self) -> int:
        longest_setups = sum(self.setups.max(axis=(0, 1)).tolist())
        return int(self.releases.max()) + bounds.longest_possible(self.ticks) + longest_setups

    def lower_bound(self) -> int:
        """Taillard's bound with each job's least set-up, but for that of one job that is first."""
        others = ~np.eye(self.jobs, dtype=np.bool_)
        least = self.setups.min(axis=1, where=others, initial=self.setups.max()).astype(np.int64)
        heads, tails = bounds.least_heads_and_tails(self.ticks, self.machines)
        work = self.ticks.sum(axis=0) + least.sum(axis=1) - least.max(axis=1)
        by_machine = self.releases.min() + (heads + work + tails.min(axis=0)).max()
        return max(int(by_machine), bound_by_releases(self.ticks, self.releases))

    def lower_bound_of_sum(self, due: Integers, weights: Integers) -> int:
        alone = bound_of_sum_by_releases(self.ticks, self.releases, due, weights)
        return max(super().lower_bound_of_sum(due, weights), alone)

    def miniature(self, ticks: Integers) -> Self:
        setups = (ticks.T[:, :, None] * ticks[:, 0]) % 11
        return replace(self, ticks=ticks, scale=1, setups=setups, release_dates=None)


SHOP = Setups
