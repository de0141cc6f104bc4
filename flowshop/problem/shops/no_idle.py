"""The no-idle shop: each machine works without a gap, and begins as early as that allows."""

import numpy as np

from flowshop.problem import bounds
from flowshop.problem.shops.base import SCAN_AND_LEVELS, Acceleration, Shop
from flowshop.problem.shops.tuning import Greedy, Tuning, Warmth
from flowshop.problem.timetable import Integers


def _lags(times: Integers) -> Integers:
    """[..., machine - 1]: by how much each machine must begin after the one before it."""
    loads = times.cumsum(axis=-2)
    return (loads[..., :-1] - (loads - times)[..., 1:]).max(axis=-2, initial=0)


class NoIdle(Shop):
    name = "no_idle"
    tuning = Tuning(Warmth(2.0, -0.05, 0.22), greedy=Greedy(7, 2.5))
    best_order_is_optimal = True

    def ends(self, orders: Integers) -> Integers:
        times = self.ticks[orders]
        ends = times.cumsum(axis=-2)
        ends[..., 1:] += _lags(times).cumsum(axis=-1)[..., None, :]
        return ends

    def ceiling(self) -> int:
        """A lag is longest if all the jobs that are quicker on the second machine come first."""
        first, second = self.ticks[:, :-1].astype(object), self.ticks[:, 1:]
        lags = np.maximum(first - second, 0).sum() + np.minimum(first, second).max(axis=0).sum()
        return int(lags) + sum(self.ticks[:, -1].tolist())

    def lower_bound(self) -> int:
        """Johnson's order for two neighbouring machines gives their least lag."""
        total = int(self.ticks[:, -1].sum())
        for machine in range(self.machines - 1):
            pair = self.ticks[:, machine : machine + 2]
            is_late = pair[:, 0] > pair[:, 1]
            johnson = np.lexsort((np.where(is_late, -pair[:, 1], pair[:, 0]), is_late))
            total += int(_lags(pair[johnson])[0])
        return max(bounds.lower_bound(self.ticks, self.machines), total)

    def lower_bound_of_sum(self, due: Integers, weights: Integers) -> int:
        return bounds.lower_bound_of_sum(self.ticks, self.machines, due, weights)

    def accelerations(self, objective: str) -> Acceleration:
        if objective != "makespan":
            return Acceleration.NONE
        return SCAN_AND_LEVELS | Acceleration.ANNEALING


SHOP = NoIdle
