"""A line of single machines, whatever its rule."""

from abc import abstractmethod

import numpy as np

from flowshop.problem import bounds
from flowshop.problem.shops.setups_and_releases import SetupsAndReleases
from flowshop.problem.timetable import Integers, Spans


class Line(SetupsAndReleases):
    """A subclass is a rule under which no job ends sooner than in the ordinary shop."""

    best_order_is_optimal = True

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
