"""An instance seen under one objective, which is what a search works on."""

import math
from collections.abc import Hashable
from typing import Any

import numpy as np

from flowshop.errors import InputError
from flowshop.problem.bounds import narrowest_type
from flowshop.problem.instance import Instance, changed, check_instance, reference_of, shop_of
from flowshop.problem.numbers import Numbers
from flowshop.problem.objectives import MAKESPAN, OBJECTIVES, Objective, check_objective
from flowshop.problem.shops.base import Acceleration, Integers, Shop
from flowshop.problem.units import EXACT_LIMIT, Exact


class Problem:
    """All is in whole numbers: a value is `scale` times the user's. `floor` is a lower bound.

    The lanes hold times in `lane_type`, sums of costs in `sum_type`, and the terms of the bound
    on such sums in `bound_type`.
    """

    def __init__(self, instance: Instance, objective: Objective) -> None:
        self.instance, self.objective, self.scale = instance, objective, instance.scale
        self.shop: Shop = shop_of(instance)
        self.costs: tuple[Integers, Integers] | None = None  # the due dates and weights of a sum
        self.lane_type = self.sum_type = self.bound_type = narrowest_type(self.shop.longest)
        if objective.is_sum:
            self._become_sum(*objective.due_dates_and_weights(instance))
        self.floor = self.shop.lower_bound_of_sum(*self.costs) if self.costs else self.shop.floor
        if self.shop.jobs == 1:  # so that no search goes on to move the only job
            self.floor = self.value(np.zeros(1, np.int64))
        self._accelerations = self.shop.accelerations(objective.name)

    def _become_sum(self, due_dates: Exact, weights: Exact) -> None:
        time_scale = math.lcm(self.shop.scale, due_dates.scale)
        longest = self.shop.longest * (time_scale // self.shop.scale)
        # Python integers, because these sums are what shows whether int64 is safe.
        due = [min(longest, d * (time_scale // due_dates.scale)) for d in due_dates.ticks.tolist()]
        largest = sum(w * (longest - d) for w, d in zip(weights.ticks.tolist(), due, strict=True))
        if max(largest, longest) >= EXACT_LIMIT:
            raise InputError(
                f"the {self.objective.title} of {self.instance.name} could exceed 2^53 of its "
                "smallest step, and would not be exact: use a larger unit, or fewer decimals"
            )
        self.shop = self.shop.in_finer_ticks(time_scale)
        self.scale, self.costs = time_scale * weights.scale, (np.array(due), weights.ticks)
        self.lane_type = narrowest_type(longest)
        self.sum_type = narrowest_type(max(largest, longest, 2**16))
        # A bound's usual rise should fit. If one does not, that costs time and not exactness.
        rise = 4 * int(self.ticks.max()) * sum(weights.ticks.tolist())
        self.bound_type = narrowest_type(max(longest, min(rise, largest)))

    @property
    def ticks(self) -> Integers:
        return self.shop.ticks

    def has(self, acceleration: Acceleration) -> bool:
        return acceleration in self._accelerations

    @property
    def has_one_critical_path(self) -> bool:
        """Whether the value is the length of a path through the times, as the paper assumes."""
        return self.costs is None and self.has(Acceleration.CRITICAL_PATHS)

    @property
    def best_known(self) -> float | None:
        return reference_of(self.instance, self.objective.name).value

    @property
    def best_known_source(self) -> str:
        return reference_of(self.instance, self.objective.name).source

    @property
    def kind(self) -> Hashable:
        """Problems of one kind take the same compiled code."""
        types = self.lane_type, self.sum_type, self.bound_type
        return self.objective.name, type(self.shop), tuple(self.shop.data), types

    def miniature(self) -> "Problem":
        """A tiny problem of the same kind, on which no search ends early at its floor."""
        shop = self.shop.miniature(np.arange(1, 37).reshape(6, 6) ** 3 % 41)
        ones = Exact(np.ones(shop.jobs, np.int64), 1)
        small = problem_of(
            changed(self.instance, Numbers(shop, ones, ones), job_labels=()), self.objective.name
        )
        small.lane_type, small.sum_type = self.lane_type, self.sum_type
        small.bound_type, small.floor = self.bound_type, 0
        return small

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        self.instance._problems[self.objective.name] = self

    def to_units(self, value: int) -> float:
        return int(value) if self.scale == 1 else int(value) / self.scale

    def by_priority(self) -> Integers:
        """The jobs in the order in which NEH takes them."""
        due, weights = self.objective.due_dates_and_weights(self.instance)
        keys = self.objective.priority(self.ticks.sum(axis=1), due.ticks, weights.ticks)
        return np.argsort(keys, kind="stable")

    def makespans_and_values(self, orders: Integers) -> tuple[Integers, Integers]:
        """Of the orders along the last axis, from the shop's timetable and without any kernel."""
        ends = self.shop.ends(orders)[..., -1]
        makespans = ends.max(axis=-1, initial=0)
        if self.costs is None:
            return makespans, makespans
        due, weights = self.costs
        values = (np.maximum(ends - due[orders], 0) * weights[orders]).sum(axis=-1)
        return makespans // (self.shop.scale // self.instance.scale), values

    def value(self, order: Integers) -> int:
        return int(self.makespans_and_values(order)[1])


def problem_of(instance: Instance, objective: str = MAKESPAN) -> Problem:
    known = check_instance(instance)._problems
    if check_objective("objective", objective) not in known:
        known[objective] = Problem(instance, OBJECTIVES[objective])
    return known[objective]
