"""What may be minimised, and an instance seen under one objective."""

import math
from collections.abc import Callable, Hashable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from flowshop.errors import InputError
from flowshop.problem import bounds, checks
from flowshop.problem.instance import Instance, check_instance
from flowshop.problem.schedule import completion_times
from flowshop.problem.units import EXACT_LIMIT, Exact

MAKESPAN = "makespan"
Integers = NDArray[np.int64]


@dataclass(frozen=True)
class Objective:
    name: str
    title: str
    # NEH takes the jobs by this rising key.
    priority: Callable[["Problem"], Integers]
    # The due dates and weights that make it a sum of weight x lateness; None for the makespan.
    as_sum: Callable[[Instance], tuple[Exact, Exact]] | None = None
    needs_due_dates: bool = False
    is_often_zero: bool = False  # then a percentage of the best value means nothing

    @property
    def deviation(self) -> str:
        """What the percentages of a report are."""
        if self.is_often_zero:
            return f"relative deviation index of the {self.title}"
        return "above best known" + ("" if self.name == MAKESPAN else f" {self.title}")

    def __reduce__(self) -> tuple[Any, ...]:
        return _named, (self.name,)


def _all(instance: Instance, value: int) -> Exact:
    return Exact(np.full(instance.jobs, value), 1)


def _tardiness(instance: Instance) -> tuple[Exact, Exact]:
    if instance._due_dates is None:
        raise InputError(
            f"{instance.name} has no due dates, which tardiness needs: give a file that has them, "
            "Instance(times, due_dates=...), or seeded ones by instances.due_dates=[0.4,0.6] "
            "(for solve, --due-dates 0.4,0.6)"
        )
    return instance._due_dates, instance._weights or _all(instance, 1)


_OBJECTIVES = (
    Objective(MAKESPAN, "makespan", lambda problem: -problem.ticks.sum(axis=1)),
    Objective(
        "flowtime",
        "total flow time",
        lambda problem: problem.ticks.sum(axis=1),
        lambda instance: (_all(instance, 0), _all(instance, 1)),
    ),
    Objective(
        "tardiness",
        "total tardiness",
        lambda problem: _tardiness(problem.instance)[0].ticks,
        _tardiness,
        needs_due_dates=True,
        is_often_zero=True,
    ),
)
OBJECTIVES = {objective.name: objective for objective in _OBJECTIVES}


def _named(name: str) -> Objective:
    return OBJECTIVES[name]


def check_objective(name: str, value: object) -> str:
    return checks.one_of(name, value, OBJECTIVES)


class Problem:
    """An instance under an objective, in whole numbers: a value is `scale` times the user's."""

    def __init__(self, instance: Instance, objective: Objective) -> None:
        self.instance: Instance = instance
        self.ticks: Integers = instance.ticks
        self.objective, self.scale = objective, instance.scale
        self.floor = instance._lower_bound_ticks
        self.costs: tuple[Integers, Integers] | None = None  # due dates and weights
        self.lane_type = self.sum_type = self.bound_type = instance._lane_type
        if objective.as_sum:
            self._become_sum(*objective.as_sum(instance))

    def _become_sum(self, due_dates: Exact, weights: Exact) -> None:
        instance = self.instance
        time_scale = math.lcm(instance.scale, due_dates.scale)
        longest = instance._longest * (time_scale // instance.scale)
        # Python integers, because these sums are what shows whether int64 is safe.
        due = [min(longest, d * (time_scale // due_dates.scale)) for d in due_dates.ticks.tolist()]
        largest = sum(w * (longest - d) for w, d in zip(weights.ticks.tolist(), due, strict=True))
        if max(largest, longest) >= EXACT_LIMIT:
            raise InputError(
                f"the {self.objective.title} of {instance.name} could exceed 2^53 of its smallest "
                "step, and would not be exact: use a larger unit, or fewer decimals"
            )
        self.ticks = instance.ticks * (time_scale // instance.scale)
        self.scale, self.costs = time_scale * weights.scale, (np.array(due), weights.ticks)
        self.floor = bounds.lower_bound_of_sum(self.ticks, instance.passes, *self.costs)
        self.lane_type = bounds.narrowest_type(longest)
        self.sum_type = bounds.narrowest_type(max(largest, longest, 2**16))
        # A bound's usual rise should fit. If one does not, that costs time and not exactness.
        rise = 4 * int(self.ticks.max()) * sum(weights.ticks.tolist())
        self.bound_type = bounds.narrowest_type(max(longest, min(rise, largest)))

    @property
    def has_tails(self) -> bool:
        """Whether it is the makespan of an ordinary shop."""
        return self.costs is None and self.instance.passes == 1

    @property
    def best_known(self) -> float | None:
        return self.instance._best(self.objective.name)[0]

    @property
    def best_known_source(self) -> str:
        return self.instance._best(self.objective.name)[1]

    @property
    def kind(self) -> Hashable:
        """Problems of one kind take the same compiled code."""
        types = self.lane_type, self.sum_type, self.bound_type
        return self.objective.name, self.instance.passes > 1, types

    def miniature(self) -> "Problem":
        """A tiny problem of the same kind, on which no search ends early at its floor."""
        times = np.arange(1, 37).reshape(6, 6) ** 3 % 41
        instance = Instance(times, due_dates=[0] * 6, passes=min(self.instance.passes, 2))
        small = problem_of(instance, self.objective.name)
        small.lane_type, small.sum_type = self.lane_type, self.sum_type
        small.bound_type, small.floor = self.bound_type, 0
        return small

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        self.instance._problems[self.objective.name] = self

    def to_units(self, value: int) -> float:
        return int(value) if self.scale == 1 else int(value) / self.scale

    def value(self, order: Integers) -> int:
        ends = completion_times(self.ticks[order], self.instance.passes)[:, -1]
        if self.costs is None:
            return int(ends.max(initial=0))
        due, weights = self.costs
        return int(np.maximum(ends - due[order], 0) @ weights[order])


def problem_of(instance: Instance, objective: str = MAKESPAN) -> Problem:
    known = check_instance(instance)._problems
    if check_objective("objective", objective) not in known:
        known[objective] = Problem(instance, OBJECTIVES[objective])
    return known[objective]
