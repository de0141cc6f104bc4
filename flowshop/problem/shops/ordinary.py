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


class Ordinary(Shop):
    name = "ordinary"
    partial_orders_bound = True

    def ends(self, orders: Integers) -> Integers:
        return completion_times(self.ticks[orders])

    def ceiling(self) -> int:
        return bounds.longest_possible(self.ticks)

    def accelerations(self, objective: str) -> Acceleration:
        own = Acceleration.CRITICAL_PATHS | Acceleration.LEVEL_BOUND
        if objective == "makespan":
            own |= Acceleration.SCAN | Acceleration.ANNEALING
            return own | Acceleration.TREE_NODE | Acceleration.BEAM_GUIDE
        return own | Acceleration.BEAM_GUIDE if objective == "flowtime" else own


SHOP = Ordinary
