"""The no-wait shop: a job never waits between two machines.

Job j then ends D[a, j] = max over i of (sum of p[j, i:] - sum of p[a, i+1:]) after the job a before
it. So the makespan is the length of a tour through D and one dummy job.
"""

from functools import cached_property

import numpy as np

from flowshop.errors import InputError
from flowshop.problem.shops.base import SCAN_AND_LEVELS, Acceleration, Integers, Shop
from flowshop.problem.shops.blocking import bound_by_pairs

MAX_JOBS = 4000  # D has their square


class NoWait(Shop):
    name = "no_wait"
    partial_orders_bound = True
    of_the_makespan = SCAN_AND_LEVELS | Acceleration.TOUR

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.jobs > MAX_JOBS:
            raise InputError(f"a no-wait shop may have {MAX_JOBS:,} jobs, not {self.jobs:,}")

    @cached_property
    def _work_left(self) -> Integers:
        """[job, i]: from machine i on. A last row of zeros is the dummy job."""
        return np.pad(self.ticks[:, ::-1].cumsum(axis=1)[:, ::-1], ((0, 1), (0, 1)))

    def distances(self) -> Integers:
        """D, with the dummy job last."""
        left = self._work_left
        distances = np.zeros((len(left), len(left)), np.int64)
        for machine in range(self.machines):
            np.maximum(distances, left[:, machine] - left[:, machine + 1, None], out=distances)
        return distances

    def ends(self, orders: Integers) -> Integers:
        left = self._work_left[orders]
        before = np.zeros_like(left)
        before[..., 1:, :] = left[..., :-1, :]
        last_ends = (left[..., :-1] - before[..., 1:]).max(axis=-1).cumsum(axis=-1)
        return last_ends[..., None] - left[..., 1:]

    def ceiling(self) -> int:
        """Each job after its worst predecessor, and one of them after none."""
        left = self._work_left[:-1]
        return sum((left[:, :-1] - left[:, 1:].min(axis=0)).max(axis=1).tolist()) + int(left.max())

    def lower_bound(self) -> int:
        """A tour leaves and enters each job once. No order is shorter than with blocking."""
        distances = self.distances()
        np.fill_diagonal(distances, self.longest)
        entering = distances.min(axis=0)
        reduced = entering.sum() + (distances - entering).min(axis=1).sum()
        return max(super().lower_bound(), bound_by_pairs(self.ticks), int(reduced))


SHOP = NoWait
