"""An instance seen under one objective, which is what a search works on."""

import math
from collections.abc import Hashable
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from flowshop.errors import InputError
from flowshop.problem import user_costs
from flowshop.problem.bounds import narrowest_type
from flowshop.problem.instance import Instance, changed, check_instance, reference_of, shop_of
from flowshop.problem.numbers import Numbers
from flowshop.problem.objectives import MAKESPAN, Given, Objective, objective_of
from flowshop.problem.randomness import random_orders
from flowshop.problem.shops.base import Acceleration, Shop
from flowshop.problem.timetable import Integers
from flowshop.problem.units import EXACT_LIMIT, Exact


class Problem:
    """All is in whole numbers: a value is `scale` times the user's. `floor` is a lower bound.

    The lanes hold times in `lane_type`, sums of costs in `sum_type`, and the terms of the bound
    on such sums in `bound_type`.
    """

    takes_partial_orders = True

    def __init__(self, instance: Instance, objective: Objective) -> None:
        self.instance, self.objective, self.scale = instance, objective, instance.scale
        self.shop: Shop = shop_of(instance)
        self.costs: tuple[Integers, Integers] | None = None  # the due dates and weights of a sum
        self.ceiling = self.shop.longest  # no order has a higher value
        self.lane_type = self.sum_type = self.bound_type = narrowest_type(self.shop.longest)
        if objective.is_sum:
            self._become_sum(*objective.due_dates_and_weights(instance))
        self.floor = self.shop.lower_bound_of_sum(*self.costs) if self.costs else self.shop.floor
        if self.shop.jobs == 1:  # so that no search goes on to move the only job
            self.floor = self.value(self.shop.solution_from(np.zeros(1, np.int64)))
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
        self.ceiling, self.lane_type = largest, narrowest_type(longest)
        self.sum_type = narrowest_type(max(largest, longest, 2**16))
        # A bound's usual rise should fit. If one does not, that costs time and not exactness.
        rise = 4 * int(self.ticks.max()) * sum(weights.ticks.tolist())
        self.bound_type = narrowest_type(max(longest, min(rise, largest)))

    @property
    def ticks(self) -> Integers:
        return self.shop.ticks

    @cached_property
    def line(self) -> "Problem":
        """That of one factory, whose orders may lack any jobs."""
        if self.shop.line is self.shop:
            return self
        line = object.__new__(Problem)
        vars(line).update(vars(self), shop=self.shop.line, floor=0)
        line._accelerations = line.shop.accelerations(self.objective.name)
        return line

    def of_jobs(self, jobs: Integers) -> "Problem":
        """These jobs of a line alone, numbered anew. It takes the same compiled code."""
        if self.objective.is_users:
            raise InputError("above s = 1, a user's objective can descend only on whole orders")
        part, costs = (
            object.__new__(Problem),
            self.costs and (self.costs[0][jobs], self.costs[1][jobs]),
        )
        vars(part).update(self.__getstate__(), shop=self.shop.of_jobs(jobs), costs=costs, floor=0)
        return part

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
        return self.objective.name, type(self.shop.line), tuple(self.shop.data), types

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

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "line"}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        self.instance._problems[self.objective.cost or self.objective.name] = self

    def to_units(self, value: int) -> float:
        return int(value) if self.scale == 1 else int(value) / self.scale

    def all_in_units(self, values: Integers) -> NDArray[Any]:
        return values.copy() if self.scale == 1 else values / self.scale

    @property
    def mean_time(self) -> float:
        """In the unit in which two values differ: the measure of a temperature."""
        return float(self.ticks.mean())

    def is_settled_at(self, level: int) -> bool:
        """Whether an order that is s-optimal at this level is optimal."""
        orders_suffice = self.shop.best_order_is_optimal or self.objective.is_users
        return orders_suffice and level >= self.shop.jobs - 1

    def check_partial_orders(self, who: str) -> None:
        if not self.takes_partial_orders:
            raise InputError(
                f"{who} needs the value of partial orders: if the {self.objective.title} gives "
                "those, declare it by @flowshop.objective(partial_orders=True)"
            )

    def by_priority(self) -> Integers:
        """The jobs in the order in which NEH takes them."""
        due, weights = self.objective.due_dates_and_weights(self.instance)
        keys = self.objective.priority(self.ticks.sum(axis=1), due.ticks, weights.ticks)
        return np.argsort(keys, kind="stable")

    def random_starts(self, seeds: list[int]) -> Integers:
        """Each seed's solution, in a row."""
        return self.shop.solution_from(random_orders(self.shop.jobs, seeds))

    def makespans_and_values(self, orders: Integers) -> tuple[Integers, Integers]:
        """Of the orders along the last axis, from the shop's timetable and without any kernel."""
        ends = self.shop.completions(orders)
        makespans = ends.max(axis=-1, initial=0)
        if self.costs is None:
            return makespans, makespans
        due, weights = self.costs
        # A separator of factories ends at 0, and so is never late.
        late = np.maximum(ends - due.take(orders, mode="clip"), 0)
        values = (late * weights.take(orders, mode="clip")).sum(axis=-1)
        return makespans // (self.shop.scale // self.instance.scale), values

    def value(self, order: Integers) -> int:
        return int(self.makespans_and_values(order)[1])


class CostProblem(Problem):
    """Under a user's cost. Its values are ranks, and nothing is known of the least."""

    def __init__(self, instance: Instance, objective: Objective) -> None:
        if instance.factories > 1:
            raise InputError(
                f"the {objective.title} takes one order, and {instance.name} has "
                f"{instance.factories} factories: use a built-in objective, or share the jobs "
                "out in your cost"
            )
        self.instance, self.objective, self.scale = instance, objective, 1
        self.shop, self.costs, self.floor = shop_of(instance), None, user_costs.rank_of(-math.inf)
        self.lane_type = self.sum_type = self.bound_type = narrowest_type(self.shop.longest)
        self._accelerations = Acceleration.NONE

    @property
    def cost(self) -> user_costs.Cost:
        if cost := self.objective.cost or user_costs.loaded.get(self.objective.name):
            return cost
        raise InputError(f"the code of the objective {self.objective.name} is not loaded")

    @property
    def takes_partial_orders(self) -> bool:  # type: ignore[override]
        return user_costs.traits_of(self.cost).partial_orders

    @property
    def mean_time(self) -> float:
        return float(self.instance.times.mean())

    def to_units(self, value: int) -> float:
        return user_costs.cost_of(int(value))

    def all_in_units(self, values: Integers) -> NDArray[Any]:
        return np.array([self.to_units(value) for value in values])

    def value(self, order: Integers) -> int:
        given = user_costs.as_given_to(self.cost, self.instance)
        return user_costs.rank_of(self.cost(given, np.array(order, np.int64)))

    def makespans_and_values(self, orders: Integers) -> tuple[Integers, Integers]:
        return super().makespans_and_values(orders)[0], np.apply_along_axis(self.value, -1, orders)


def problem_of(instance: Instance, objective: Given | Objective = MAKESPAN) -> Problem:
    known = check_instance(instance)._problems
    chosen = objective if isinstance(objective, Objective) else objective_of(objective)
    if (key := chosen.cost or chosen.name) not in known:
        known[key] = (CostProblem if chosen.is_users else Problem)(instance, chosen)
    return known[key]
