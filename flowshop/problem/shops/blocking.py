"""The blocking shop: a job stays on its machine until the next machine is free.

Job j follows job a, and leaves machine i at d[j, i] = max(d[j, i-1] + p[j, i], d[a, i+1]). It
enters the first machine at d[a, 0].
"""

import numpy as np

from flowshop.problem import bounds
from flowshop.problem.shops.base import SCAN_AND_LEVELS, Acceleration
from flowshop.problem.shops.line import Line
from flowshop.problem.shops.tuning import Tuning, Warmth
from flowshop.problem.timetable import Integers, Spans


class Blocking(Line):
    name = "blocking"
    tuning = Tuning(Warmth(1.6, -0.05, -0.25), annealing_pays=True)

    def _moves(self, orders: Integers) -> Integers:
        """[..., position, i]: when the job enters machine i; the last entry is when it leaves."""
        loads = np.pad(self.ticks.cumsum(axis=1), ((0, 0), (1, 0)))[orders]
        setups, releases = self.setups_in(orders), self.releases[orders]
        moves = np.empty_like(loads)
        ready = np.zeros((*orders.shape[:-1], self.machines + 1), np.int64)
        for position in range(orders.shape[-1]):
            if self.data:
                ready[..., :-1] += setups[..., position, :]
                ready[..., 0] = np.maximum(ready[..., 0], releases[..., position])
            load = loads[..., position, :]
            moves[..., position, :] = load + np.maximum.accumulate(ready - load, axis=-1)
            ready[..., :-1] = moves[..., position, 1:]
        return moves

    def ends(self, orders: Integers) -> Integers:
        return self._moves(orders)[..., :-1] + self.ticks[orders]

    def departures(self, order: Integers) -> Integers:
        return self._moves(order)[:, 1:]

    def spans(self, order: Integers) -> Spans:
        return {"blocked": (self.ends(order), self.departures(order))} | super().spans(order)

    def ceiling_of_the_rule(self) -> int:
        """A critical path goes back one machine with each job, so it has n + m - 1 operations."""
        return sum(np.sort(self.ticks, axis=None)[1 - self.jobs - self.machines :].tolist())

    def lower_bound(self) -> int:
        return max(super().lower_bound(), bounds.bound_by_pairs(self.ticks))

    def accelerations(self, objective: str) -> Acceleration:
        if objective != "makespan":
            return Acceleration.LEVEL_BOUND
        if self.setups is not None:
            return SCAN_AND_LEVELS
        offered = SCAN_AND_LEVELS | Acceleration.ANNEALING
        return offered if self.data else offered | Acceleration.LOCAL_MOVES


SHOP = Blocking
