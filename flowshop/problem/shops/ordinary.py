"""The permutation flow shop as textbooks have it, with room to wait between the machines.

Job j follows job a, and ends on machine i at end[j, i] = max(end[j, i-1], end[a, i]) + p[j, i].
"""

from itertools import pairwise

import numpy as np

from flowshop.problem import bounds
from flowshop.problem.shops.base import Acceleration, Integers, Shop


def ends_on_a_machine(arrivals: Integers, times: Integers) -> Integers:
    """Along the last axis: end[k] = max(arrival[k], end[k-1]) + time[k]."""
    load = times.cumsum(axis=-1)
    return load + np.maximum.accumulate(arrivals - load + times, axis=-1)


def completion_times(times: Integers) -> Integers:
    """When each operation ends, for times laid out as [..., position, machine].

    Every answer is checked by this, so it makes few calls. It follows each machine's idle time
    before a job ends, which is that end less the machine's load so far.
    """
    times = np.ascontiguousarray(np.moveaxis(times, -1, 0))
    loads = times.cumsum(axis=-1)
    idle = times - loads
    idle[0] = 0
    idle[1:] += loads[:-1]
    for before, now in pairwise(idle):
        now += before
        np.maximum.accumulate(now, axis=-1, out=now)
    idle += loads
    return np.moveaxis(idle, 0, -1)


def _ends_by_diagonals(ticks: Integers, orders: Integers) -> Integers:
    """The same for many short orders, where the check on each must take a microsecond.

    The cells of a diagonal do not depend on each other, and so take one step for all the orders.
    """
    (count, jobs), machines = orders.shape, ticks.shape[1]
    narrow = ticks.astype(np.min_scalar_type(ticks.sum()))
    ends = np.zeros((jobs + 1, machines + 1, count), narrow.dtype)  # with a border of zeros
    ends[1:, 1:] = narrow.take(orders.T, axis=0).transpose(0, 2, 1)
    cells = ends.reshape(-1, count)
    for diagonal in range(2, jobs + machines + 1):
        first = diagonal + machines * max(1, diagonal - machines)
        last = diagonal + machines * min(diagonal - 1, jobs)
        before = cells[first - 1 : last : machines]
        above = cells[first - machines - 1 : last - machines : machines]
        cells[first : last + 1 : machines] += np.maximum(before, above)
    return ends[1:, 1:].transpose(2, 0, 1)


class Ordinary(Shop):
    name = "ordinary"
    partial_orders_bound = True

    def ends(self, orders: Integers) -> Integers:
        return completion_times(self.ticks[orders])

    def completions(self, orders: Integers) -> Integers:
        if orders.ndim == 2 and len(orders) > orders.shape[1] / 2:
            return _ends_by_diagonals(self.ticks, orders)[..., -1].astype(np.int64)
        return super().completions(orders)

    def ceiling(self) -> int:
        return bounds.longest_possible(self.ticks)

    def accelerations(self, objective: str) -> Acceleration:
        own = Acceleration.CRITICAL_PATHS | Acceleration.LEVEL_BOUND
        if objective == "makespan":
            own |= Acceleration.SCAN | Acceleration.ANNEALING
            return own | Acceleration.TREE_NODE | Acceleration.BEAM_GUIDE
        return own | Acceleration.BEAM_GUIDE if objective == "flowtime" else own


SHOP = Ordinary
