"""The hybrid flow shop: each stage has equal machines in parallel, and a column is a stage.

The first stage takes the jobs in the order. Each later one takes them as they end at the stage
before, and jobs that end together keep their sequence. A job takes the machine on which it ends
earliest; of several, the one that has been free longest, and then the first. Not every schedule
comes from an order, so the bounds are of all schedules, and the best order need not be optimal.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, NamedTuple, Self

import numpy as np

from flowshop.errors import InputError
from flowshop.problem import bounds, checks
from flowshop.problem.shops.base import COUNTS, ORDINARY, Acceleration
from flowshop.problem.shops.setups_and_releases import SetupsAndReleases
from flowshop.problem.shops.tuning import Greedy, Tuning, Warmth
from flowshop.problem.timetable import Integers, Spans

HYBRID = "hybrid"
MAX_MACHINES_IN_A_STAGE = 100


def checked_counts(given: Any, stages: int) -> Integers | None:
    """A number for all stages, or one for each. None stands for a single machine at every stage."""
    counts = given.tolist() if hasattr(given, "tolist") else given
    if not isinstance(counts, list | tuple | range):
        counts = [1 if given is None else counts] * stages
    if len(counts) != stages:
        raise InputError(
            f"machines_per_stage must be one number, or one for each of the {stages} stages, "
            f"not {given!r:.80}"
        )
    checked = [
        checks.whole_number("machines_per_stage", count, 1, MAX_MACHINES_IN_A_STAGE)
        for count in counts
    ]
    return np.array(checked) if max(checked) > 1 else None


class _Operations(NamedTuple):
    """Each is [..., position, stage]."""

    ends: Integers
    machines: Integers  # counted within the stage
    free: Integers  # from when on that machine was free
    ready: Integers  # and set up


@dataclass(frozen=True, eq=False)
class Hybrid(SetupsAndReleases):
    name = ORDINARY
    tuning = Tuning(
        Warmth(0.6, 0.0, 0.0),
        annealing_pays=True,
        greedy=Greedy(4, 0.4),
        greedy_with_setups=Greedy(4, 1.3),
        greedy_for_sums=Greedy(4, 3),
    )
    has_parallel_machines = True

    machines_per_stage: Integers = field(kw_only=True, metadata=COUNTS)

    def __reduce__(self) -> tuple[Any, ...]:
        return partial(Hybrid, **self.data), (self.ticks, self.scale)

    @property
    def size(self) -> str:
        counts = self.machines_per_stage.tolist()
        each = "-".join(map(str, counts if len({*counts}) > 1 else counts[:1]))
        return ", ".join(
            [f"{self.jobs} jobs x {self.machines} stages of {each} machines", *self.durations]
        )

    @property
    def variant(self) -> str:
        return "_".join([HYBRID, *self.durations])

    def _operations(self, orders: Integers) -> _Operations:
        jobs = orders.reshape(int(np.prod(orders.shape[:-1])), orders.shape[-1])
        found, rows = np.zeros((4, *jobs.shape, self.machines), np.int64), np.arange(len(jobs))
        arrivals, sequence = self.releases[jobs], np.indices(jobs.shape)[1]
        for stage, count in enumerate(np.minimum(self.machines_per_stage, self.jobs)):
            free, previous = np.zeros((len(jobs), count), np.int64), np.full((len(jobs), count), -1)
            for position in sequence.T:
                job, ready = jobs[rows, position], free
                if self.setups is not None:
                    ready = free + self.setups[stage, previous, job[:, None]] * (previous >= 0)
                starts = np.maximum(ready, arrivals[rows, position, None])
                machine = np.lexsort((free, starts))[:, 0]
                end = starts[rows, machine] + self.ticks[job, stage]
                found[:, rows, position, stage] = (
                    end,
                    machine,
                    free[rows, machine],
                    ready[rows, machine],
                )
                free[rows, machine], previous[rows, machine] = end, job
            arrivals = found[0, ..., stage]
            by_end = np.take_along_axis(arrivals, sequence, 1).argsort(axis=1, kind="stable")
            sequence = np.take_along_axis(sequence, by_end, 1)
        return _Operations(*found.reshape(4, *orders.shape, self.machines))

    def ends(self, orders: Integers) -> Integers:
        return self._operations(orders).ends

    def resources(self, order: Integers) -> Integers:
        firsts = self.machines_per_stage.cumsum() - self.machines_per_stage
        return firsts + self._operations(order).machines

    def resource_labels(self, machine_labels: Sequence[str]) -> list[str]:
        stages = zip(machine_labels, self.machines_per_stage, strict=True)
        return [
            f"{label}.{k + 1}" if count > 1 else label
            for label, count in stages
            for k in range(count)
        ]

    def spans(self, order: Integers) -> Spans:
        return {} if self.setups is None else {"setup": self._operations(order)[2:]}

    def ceiling(self) -> int:
        """Once all jobs have arrived, none starts later than the machines' mean load allows."""
        work = (
            self.ticks
            if self.setups is None
            else self.ticks + self.setups.max(axis=1).T.astype(np.int64)
        )
        stages = zip(work.T.tolist(), self.machines_per_stage.tolist(), strict=True)
        return int(self.releases.max()) + sum(
            sum(times) // count + max(times) for times, count in stages
        )

    def lower_bound(self) -> int:
        return bounds.bound_of_stages(self.ticks, self.releases, self.machines_per_stage)

    def lower_bound_of_sum(self, due: Integers, weights: Integers) -> int:
        return bounds.sum_bound_in_parallel(
            self.ticks, self.releases, self.machines_per_stage, due, weights
        )

    def accelerations(self, objective: str) -> Acceleration:
        return Acceleration.ANNEALING

    def miniature(self, ticks: Integers) -> Self:
        return replace(super().miniature(ticks), machines_per_stage=np.full(ticks.shape[1], 2))


SHOP = Hybrid
