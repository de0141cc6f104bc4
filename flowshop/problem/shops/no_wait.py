"""The no-wait shop: a job never waits between two machines.

Job j then ends D[a, j] = max over i of (s[i, a, j] + sum of p[j, i:] - sum of p[a, i+1:]) after the
job a before it, or later if it is released later. So without release dates, the makespan is the
length of a tour through D and one dummy job.
"""

from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from flowshop.errors import InputError
from flowshop.problem import bounds
from flowshop.problem.shops.base import SCAN_AND_LEVELS, Acceleration
from flowshop.problem.shops.line import Line
from flowshop.problem.shops.tuning import Greedy, Tuning
from flowshop.problem.timetable import Integers

MAX_JOBS = 4000  # D has their square


class NoWait(Line):
    name = "no_wait"
    tuning = Tuning(greedy=Greedy(11, 1.3), greedy_with_setups=Greedy(11, 1.3))

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.jobs > MAX_JOBS:
            raise InputError(f"a no-wait shop may have {MAX_JOBS:,} jobs, not {self.jobs:,}")

    @cached_property
    def _work_left(self) -> Integers:
        """[job, i]: from machine i on. A last row of zeros is the dummy job."""
        return np.pad(self.ticks[:, ::-1].cumsum(axis=1)[:, ::-1], ((0, 1), (0, 1)))

    @cached_property
    def distances(self) -> NDArray[Any]:
        """D, with the dummy job last, in the narrowest signed type."""
        longest_setup = 0 if self.setups is None else int(self.setups.max())
        narrow = np.min_scalar_type(-1 - int(self._work_left.max()) - longest_setup)
        left = self._work_left.T.astype(narrow, order="C")
        distances = np.zeros((self.jobs + 1, self.jobs + 1), narrow)
        for machine in range(self.machines):
            needed = left[machine] - left[machine + 1, :, None]
            if self.setups is not None:
                needed[:-1, :-1] += self.setups[machine].astype(narrow)
            np.maximum(distances, needed, out=distances)
        distances.flags.writeable = False
        return distances

    def ends(self, orders: Integers) -> Integers:
        left = self._work_left[orders]
        before = np.zeros_like(left)
        before[..., 1:, :] = left[..., :-1, :]
        delays = (self.setups_in(orders) + left[..., :-1] - before[..., 1:]).max(axis=-1)
        earliest = self.releases[orders] + left[..., 0]
        last_ends = bounds.ends_on_a_machine(earliest - delays, delays)
        return last_ends[..., None] - left[..., 1:]

    def ceiling_of_the_rule(self) -> int:
        """Each job after its worst predecessor, and one of them after none."""
        left = self._work_left[:-1]
        return sum((left[:, :-1] - left[:, 1:].min(axis=0)).max(axis=1).tolist()) + int(left.max())

    def lower_bound(self) -> int:
        """A tour leaves and enters each job once. No order is shorter than with blocking."""
        distances = self.distances.astype(np.int64)
        np.fill_diagonal(distances, self.longest)
        entering = distances.min(axis=0)
        reduced = entering.sum() + (distances - entering).min(axis=1).sum()
        return max(super().lower_bound(), bounds.bound_by_pairs(self.ticks), int(reduced))

    def accelerations(self, objective: str) -> Acceleration:
        if objective != "makespan":
            return Acceleration.LEVEL_BOUND
        return (
            SCAN_AND_LEVELS | Acceleration.TOUR if self.release_dates is None else SCAN_AND_LEVELS
        )


SHOP = NoWait
