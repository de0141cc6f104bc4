"""A line with release dates and set-up times, whatever its rule. Each may be absent.

Job j starts on the first machine no earlier than r[j]. If it follows job a, machine i is ready for
it s[i, a, j] after a has left. So a machine may be set up before the job arrives or is released.
The first job needs no set-up.
"""

from abc import abstractmethod
from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from flowshop.problem import bounds
from flowshop.problem.shops.base import DURATIONS, Shop
from flowshop.problem.timetable import Integers, Spans


@dataclass(frozen=True, eq=False)
class Line(Shop):
    """A subclass is a rule under which no job ends sooner than in the ordinary shop."""

    best_order_is_optimal = True

    # [machine, previous job, next job], in the narrowest type
    setups: NDArray[Any] | None = field(default=None, metadata=DURATIONS)
    release_dates: Integers | None = field(default=None, metadata=DURATIONS)

    def __post_init__(self) -> None:
        if self.setups is not None:
            narrow = self.setups.astype(np.min_scalar_type(self.setups.max()), copy=False)
            object.__setattr__(self, "setups", narrow)
        super().__post_init__()

    @property
    def releases(self) -> Integers:
        return np.zeros(self.jobs, np.int64) if self.release_dates is None else self.release_dates

    def setups_in(self, orders: Integers) -> Integers:
        """[..., position, machine]: the set-up before each operation."""
        setups = np.zeros((*orders.shape, self.machines), np.int64)
        if self.setups is not None:
            setups[..., 1:, :] = self.setups.transpose(1, 2, 0)[orders[..., :-1], orders[..., 1:]]
        return setups

    def departures(self, order: Integers) -> Integers:
        """[position, machine]: when the job leaves the machine."""
        return self.ends(order)

    def spans(self, order: Integers) -> Spans:
        """Each set-up is done as soon as the machine is free."""
        if self.setups is None:
            return {}
        free = np.pad(self.departures(order)[:-1], ((1, 0), (0, 0)))
        return {"setup": (free, free + self.setups_in(order))}

    @property
    def partial_orders_bound(self) -> bool:
        return self.setups is None  # a job between two others may shorten their set-up

    @abstractmethod
    def ceiling_of_the_rule(self) -> int:
        """Without release dates and set-ups."""

    def ceiling(self) -> int:
        setups = 0 if self.setups is None else sum(self.setups.max(axis=(0, 1)).tolist())
        return int(self.releases.max()) + setups + self.ceiling_of_the_rule()

    def lower_bound(self) -> int:
        known = [bounds.lower_bound(self.ticks, self.machines)]
        if self.data:
            known.append(bounds.bound_by_releases(self.ticks, self.releases))
        if self.setups is not None:
            known.append(int(self.releases.min()) + bounds.bound_by_setups(self.ticks, self.setups))
        return max(known)

    def lower_bound_of_sum(self, due: Integers, weights: Integers) -> int:
        each_alone = np.maximum(self.releases + self.ticks.sum(axis=1) - due, 0) @ weights
        return max(
            bounds.lower_bound_of_sum(self.ticks, self.machines, due, weights), int(each_alone)
        )

    def miniature(self, ticks: Integers) -> Self:
        small = {"setups": (ticks.T[:, :, None] * ticks[:, 0]) % 11, "release_dates": ticks[:, 0]}
        return replace(self, ticks=ticks, scale=1, **{name: small[name] for name in self.data})

    def of_jobs(self, jobs: Integers) -> Self:
        setups = None if self.setups is None else self.setups[:, jobs[:, None], jobs]
        releases = None if self.release_dates is None else self.release_dates[jobs]
        return replace(self, ticks=self.ticks[jobs], setups=setups, release_dates=releases)
