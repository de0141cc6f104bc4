"""The guide of beam search for each objective. `experiments/studies/tuning.py` tunes them."""

from abc import ABC, abstractmethod
from typing import Any

import numpy as np

from flowshop.kernel.compiling.steps import Bound
from flowshop.kernel.lanes.vectors import empty_lanes, packed
from flowshop.kernel.tree import guides, node
from flowshop.problem.objectives import MAKESPAN
from flowshop.search.stages.staged import StagedSearch

# Makespan. Idle time counts (machines x gap)^2 / IDLE_DIVISOR, where the gap is the share by which
# the best order so far exceeds the lower bound.
IDLE_DIVISOR = 25
LEAST_GAP = 0.002
# Flow time. A weight tilts if it is higher on the first machines than on the last, and it fades
# by a share of itself as the order fills up.
IDLE_TILT, IDLE_TILT_FADING, IDLE_FADING = 0.7, 0.5, 0.35
IDLE_DAMPING = 12  # idle time is divided by the root of this x the machines
MACHINES_FOR_A_FIRST_JOB = 4  # while the first jobs fill the shop, idle time counts less
WORK_WEIGHT, WORK_FADING = 0.009, 0.2


class Guide(ABC):
    """The weights must avoid functions such as exp, which CPUs round differently."""

    # Of the weight of idle time. The best one differs between instances, so several are tried.
    factors: tuple[float, ...]
    _place: Any

    def __init__(self, staged: StagedSearch) -> None:
        ticks, self._lane_type = staged.problem.ticks, staged.problem.lane_type
        self.root, self._ticks = node.root(ticks, self._lane_type), ticks
        self._placed = np.arange(1, len(ticks) + 1)

    def new_jobs(self) -> tuple[node.Jobs, Bound]:
        """A table that a beam may rearrange, with `Beam.place` on it."""
        jobs = node.new_jobs(self._ticks, self._lane_type)
        unit = int(packed(np.ones(1), self._lane_type)[0])
        return jobs, (self._place, (jobs, unit))

    @abstractmethod
    def rating(self, jobs: node.Jobs, factor: float, limit: int) -> Bound:
        """See `Rater.rate`."""


class MakespanGuide(Guide):
    factors, _place = (1, 0.5, 2, 0.25, 4), staticmethod(guides.place_makespan)

    def __init__(self, staged: StagedSearch) -> None:
        """The further a good order lies from the lower bound, the less bounds say."""
        super().__init__(staged)
        (jobs, machines), floor = self._ticks.shape, max(1, staged.problem.floor)
        gap = machines * max(LEAST_GAP, staged.value / floor - 1)
        self._weights = (
            gap * gap / IDLE_DIVISOR * staged.value / machines * (1 - self._placed / jobs)
        )

    def rating(self, jobs: node.Jobs, factor: float, limit: int) -> Bound:
        bounds = empty_lanes((2, len(jobs.table)), self._lane_type)
        weights = (factor * self._weights).astype(np.float32)
        return guides.rate_makespan, (jobs, bounds, weights, limit)


class FlowTimeGuide(Guide):
    factors, _place = (1, 0.8, 1.25, 0.64, 1.56), staticmethod(guides.place_flowtime)

    def rating(self, jobs: node.Jobs, factor: float, limit: int) -> Bound:
        """Idle time and work delay each job that is left, and most so on the first machines."""
        (count, machines), placed = self._ticks.shape, self._placed[:, None]
        machine, share, left = np.arange(machines), placed / count, count - placed
        place = machine / max(1, machines - 1) - 0.5
        idle = (1 - (IDLE_TILT - IDLE_TILT_FADING * share) * place) * (1 - IDLE_FADING * share)
        idle = idle / np.sqrt(IDLE_DAMPING * machines)
        idle *= factor * placed / (placed + machine / MACHINES_FOR_A_FIRST_JOB)
        work = WORK_WEIGHT * (1 - place) * (1 - place) * (1 - WORK_FADING * share)
        weights = np.stack([left * idle, left * work], axis=1).astype(np.float32, order="C")
        return guides.rate_flowtime, (jobs, weights)


GUIDES: dict[str, type[Guide]] = {MAKESPAN: MakespanGuide, "flowtime": FlowTimeGuide}
