"""The permutation flow shop as textbooks have it, with room to wait between the machines.

Job j follows job a, and ends on machine i at end[j, i] = max(end[j, i-1], end[a, i]) + p[j, i].
"""

from itertools import pairwise

import numpy as np

from flowshop.problem import bounds
from flowshop.problem.shops.base import ORDINARY, SCAN_AND_LEVELS, Acceleration
from flowshop.problem.shops.line import Line
from flowshop.problem.shops.tuning import Greedy, Tuning
from flowshop.problem.timetable import Integers

_TREES = {
    "makespan": Acceleration.TREE_NODE | Acceleration.BEAM_GUIDE,
    "flowtime": Acceleration.BEAM_GUIDE,
}


def completion_times(times: Integers) -> Integers:
    """When each operation ends, for times laid out as [..., position, machine].

    Every answer is checked by this, so it makes few calls. It follows each machine's idle time
    before a job ends, which is that end less the machine's load so far.
    """
    times = np.ascontiguousarray(times.transpose(-1, *range(times.ndim - 1)))
    loads = times.cumsum(axis=-1)
    idle = times - loads
    idle[0] = 0
    idle[1:] += loads[:-1]
    for before, now in pairwise(idle):
        now += before
        np.maximum.accumulate(now, axis=-1, out=now)
    idle += loads
    return idle.transpose(*range(1, idle.ndim), 0)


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


class Ordinary(Line):
    name = ORDINARY
    tuning = Tuning(greedy_with_setups=Greedy(5, 2.5))

    def ends(self, orders: Integers) -> Integers:
        times = self.ticks[orders]
        if not self.data:
            return completion_times(times)
        ends, setups, arrivals = np.empty_like(times), self.setups_in(orders), self.releases[orders]
        for machine in range(self.machines):
            # The set-up counts as a part of the job that may begin before the job arrives.
            setup = setups[..., machine]
            arrivals = bounds.ends_on_a_machine(arrivals - setup, times[..., machine] + setup)
            ends[..., machine] = arrivals
        return ends

    def completions(self, orders: Integers) -> Integers:
        if orders.ndim == 2 and len(orders) > orders.shape[1] / 2 and not self.data:
            return _ends_by_diagonals(self.ticks, orders)[..., -1].astype(np.int64)
        return super().completions(orders)

    def ceiling_of_the_rule(self) -> int:
        return bounds.longest_possible(self.ticks)

    def accelerations(self, objective: str) -> Acceleration:
        offered = Acceleration.LEVEL_BOUND
        if objective == "makespan":
            offered = SCAN_AND_LEVELS
            if self.setups is None:
                offered |= Acceleration.ANNEALING
        if not self.data:
            offered |= Acceleration.CRITICAL_PATHS
            offered |= _TREES.get(objective, Acceleration.NONE)
        return offered


SHOP = Ordinary
