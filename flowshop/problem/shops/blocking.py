"""The blocking shop: a job stays on its machine until the next machine is free.

Job j follows job a, and leaves machine i at d[j, i] = max(d[j, i-1] + p[j, i], d[a, i+1]). It
enters the first machine at d[a, 0].
"""

import numpy as np

from flowshop.problem import bounds
from flowshop.problem.shops.base import SCAN_AND_LEVELS, Acceleration, Integers, Shop, Spans


def bound_by_pairs(times: Integers) -> int:
    """After Ronconi (2005). Neighbours a and j leave machine i max(p[j, i], p[a, i+1]) apart.

    Sorting both machines' times gives the pairing with the least sum.
    """
    heads, tails = bounds.least_heads_and_tails(times, times.shape[1])
    ordered = np.sort(times, axis=0)
    pairs = np.maximum(ordered[1:, :-1], ordered[1:, 1:]).sum(axis=0)
    alone = ordered[0, :-1] + ordered[0, 1:]  # the first job on one machine, the last on the other
    return int((heads[:-1] + pairs + alone + tails.min(axis=0)[1:]).max(initial=0))


class Blocking(Shop):
    name = "blocking"
    partial_orders_bound = True
    of_the_makespan = SCAN_AND_LEVELS | Acceleration.ANNEALING | Acceleration.LOCAL_MOVES

    def _moves(self, orders: Integers) -> Integers:
        """[..., position, i]: when the job enters machine i; the last entry is when it leaves."""
        loads = np.pad(self.ticks.cumsum(axis=1), ((0, 0), (1, 0)))[orders]
        moves, free = (
            np.empty_like(loads),
            np.zeros((*orders.shape[:-1], self.machines + 1), np.int64),
        )
        for position in range(orders.shape[-1]):
            load = loads[..., position, :]
            moves[..., position, :] = own = load + np.maximum.accumulate(free - load, axis=-1)
            free[..., :-1] = own[..., 1:]
        return moves

    def ends(self, orders: Integers) -> Integers:
        return self._moves(orders)[..., :-1] + self.ticks[orders]

    def further_spans(self, order: Integers) -> Spans:
        return {"blocked": (self.ends(order), self._moves(order)[:, 1:])}

    def ceiling(self) -> int:
        """A critical path goes back one machine with each job, so it has n + m - 1 operations."""
        return sum(np.sort(self.ticks, axis=None)[1 - self.jobs - self.machines :].tolist())

    def lower_bound(self) -> int:
        return max(super().lower_bound(), bound_by_pairs(self.ticks))


SHOP = Blocking
