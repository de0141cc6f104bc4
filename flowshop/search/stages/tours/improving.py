"""Good tours, as a stage of a search."""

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


def reduced_costs(distances: Integers) -> tuple[Integers, int]:
    """Costs of at least 0, and the constant by which every tour is longer than its costs say.

    The constant is the optimum of the assignment problem, or for many jobs a bound on that.
    """
    size = len(distances)
    costs = distances + np.diag(np.full(size, min(2 * size * int(distances.max()) + 1, 2**61)))
    potentials = costs.min(axis=0)
    if size <= _MOST_ASSIGNED_NODES:
        _, assigned = linear_sum_assignment(costs)
        detours = costs - costs[range(size), assigned][:, None]
        for _ in range(size):  # Bellman and Ford's shortest paths give the dual solution
            lowered = (detours + potentials[assigned][:, None]).min(axis=0)
            if (lowered == potentials).all():
                break
            potentials = lowered
    leaving = (costs - potentials).min(axis=1)
    return costs - potentials - leaving[:, None], int(potentials.sum() + leaving.sum())


class Tours:
    def __init__(self, staged: StagedSearch) -> None:
        self._staged = staged
        self.costs, self.offset = reduced_costs(cast(Any, staged.problem.shop).distances())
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
