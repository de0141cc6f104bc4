"""The permutation flow shop as textbooks have it, with room to wait between the machines.

Job j follows job a, and ends on machine i at end[j, i] = max(end[j, i-1], end[a, i]) + p[j, i].
"""

import numpy as np

from flowshop.problem import bounds
from flowshop.problem.shops.base import Acceleration, Integers, Shop


def ends_on_a_machine(arrivals: Integers, times: Integers) -> Integers:
    """Along the last axis: end[k] = max(arrival[k], end[k-1]) + time[k]."""
    load = times.cumsum(axis=-1)
    return load + np.maximum.accumulate(arrivals - load + times, axis=-1)


def completion_times(times: Integers) -> Integers:
    """When each operation ends, for times laid out as [..., position, machine]."""
    ends = times.cumsum(axis=-2)
    for machine in range(1, times.shape[-1]):
        ends[..., machine] = ends_on_a_machine(ends[..., machine - 1], times[..., machine])
    return ends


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
