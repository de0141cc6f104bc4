"""Good tours, as a stage of a search."""

import math
from typing import Any, cast

import numpy as np
from scipy.optimize import linear_sum_assignment

from flowshop.kernel.loops.randomness import new_random_state
from flowshop.kernel.tours import block_swaps
from flowshop.problem.timetable import Integers
from flowshop.search.stages.staged import StagedSearch, falling

# `experiments/studies/tuning.py` finds these again. They are shares of the mean reduced cost of a
# node's cheap successors.
TEMPERATURES = 0.6, 0.1
_COOLING_STEPS = 20
_MOST_ASSIGNED_NODES = 1000  # beyond this, solving the assignment problem takes seconds
# What setting up takes, which nothing can interrupt: for each arc, and for the assignment problem.
_SECONDS_FOR_AN_ARC, _SECONDS_FOR_A_CUBE = 1e-8, 5e-10


def can_set_up(staged: StagedSearch) -> bool:
    """Whether that leaves some time for the search."""
    needed = _SECONDS_FOR_AN_ARC * len(staged.order) ** 2
    return needed < staged.time_limit - staged.local.seconds


def reduced_costs(distances: Integers, seconds: float = math.inf) -> tuple[Integers, int]:
    """Costs of at least 0, and the constant by which every tour is longer than its costs say.

    The constant is the optimum of the assignment problem. For many jobs or few `seconds` it is a
    bound on that.
    """
    size, longest = len(distances), int(distances.max())
    is_large = size > _MOST_ASSIGNED_NODES + 1  # then fresh memory takes much of the time
    costs = distances.astype(np.min_scalar_type(-8 * longest - 8) if is_large else np.int64)
    costs[range(size), range(size)] += min(2 * (2 if is_large else size) * longest + 1, 2**61)
    if is_large or _SECONDS_FOR_A_CUBE * size**3 > seconds:
        potentials = distances.mean(axis=0).astype(np.int64)
    else:
        potentials = costs.min(axis=0)
        _, assigned = linear_sum_assignment(costs)
        detours = costs - costs[range(size), assigned][:, None]
        for _ in range(size):  # Bellman and Ford's shortest paths give the dual solution
            lowered = (detours + potentials[assigned][:, None]).min(axis=0)
            if (lowered == potentials).all():
                break
            potentials = lowered
    costs -= potentials.astype(costs.dtype)
    leaving = costs.min(axis=1)
    costs -= leaving[:, None]
    return costs, int(potentials.sum() + leaving.sum())


def insert_cheapest(staged: StagedSearch) -> None:
    """NEH on the distances, which is far quicker than the scan with thousands of jobs."""
    distances = cast(Any, staged.problem.shop).distances
    tour = np.full(len(distances) + 1, len(staged.order))  # the dummy job is at both ends
    arcs = np.zeros(len(distances), np.int64)
    for length, job in enumerate(staged.problem.by_priority().tolist(), 1):
        into, out_of = distances[tour[:length], job], distances[job].take(tour[1 : length + 1])
        gap = int((into - arcs[:length] + out_of).argmin())
        tour[gap + 2 : length + 2], arcs[gap + 2 : length + 1] = (
            tour[gap + 1 : length + 1],
            arcs[gap + 1 : length],
        )
        tour[gap + 1], arcs[gap], arcs[gap + 1] = job, into[gap], out_of[gap]
    staged.offer(tour[1:-1], int(arcs.sum()))


class Tours:
    def __init__(self, staged: StagedSearch) -> None:
        self._staged = staged
        distances = cast(Any, staged.problem.shop).distances
        self.costs, self.offset = reduced_costs(distances, staged.time_limit / 4)
        self._tour = block_swaps.new_tour(self.costs, new_random_state(staged.seed))
        self._unit = max(1e-9, float(np.take_along_axis(self.costs, self._tour.cheapest, 1).mean()))
        staged.bound = max(staged.bound, self.offset)

    def length_of(self, nodes: Integers) -> int:
        return self.offset + int(self.costs[nodes, np.roll(nodes, -1)].sum())

    def _go_on(self, kicks: int, temperature: float) -> None:
        staged, local, tour = self._staged, self._staged.local, self._tour
        lengths = self.length_of(tour.accepted), staged.value, staged.bound
        arguments = tour, local.meter, local.trace, *lengths, kicks, temperature * self._unit
        _, record, done = local.call(block_swaps.improve, *arguments)
        staged.iterations += done
        if record < staged.value:
            order = np.roll(tour.best, -1 - int(tour.best.argmax()))[:-1]
            staged.order, staged.value, staged.level = order, record, 0

    def polish(self, nodes: Integers, kicks: int) -> None:
        """From another tour, at the lowest temperature."""
        self._tour.accepted[:] = nodes
        self._go_on(kicks, TEMPERATURES[1])

    def anneal(self, kicks: int, until: float) -> None:
        """From the best order, cooling over so many kicks, or faster to end by `until`."""
        self._tour.accepted[:] = [*self._staged.order, len(self._staged.order)]
        for temperature in self._staged.in_turn(falling(*TEMPERATURES, _COOLING_STEPS), until):
            self._go_on(kicks // _COOLING_STEPS, temperature)
