"""What may be minimised: the makespan, a sum of weight x tardiness, or a user's cost."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from flowshop.errors import InputError
from flowshop.problem import user_costs
from flowshop.problem.instance import Instance, numbers_of
from flowshop.problem.numbers import Numbers
from flowshop.problem.units import Exact

MAKESPAN = "makespan"
DUE_DATES, WEIGHTS = "due_dates", "weights"

_ADVICE = {
    DUE_DATES: "give a file that has them, Instance(times, due_dates=...), or seeded ones by "
    "instances.due_dates=[0.4,0.6] (for solve, --due-dates 0.4,0.6)",
    WEIGHTS: "give a file that has them, or Instance(times, weights=...)",
}


@dataclass(frozen=True)
class Objective:
    name: str
    title: str
    # NEH takes the jobs by this rising key of their total times, due dates and weights.
    priority: Callable[[NDArray[Any], NDArray[Any], NDArray[Any]], NDArray[Any]]
    is_sum: bool = True
    # What it reads of an instance. Otherwise a due date counts as 0, and a weight as 1.
    uses: tuple[str, ...] = ()
    needs: str | None = None  # the one of them without which it refuses an instance
    is_often_zero: bool = False  # then a percentage of the best value means nothing
    is_users: bool = False
    cost: user_costs.Cost | None = None  # a user's function, if it was given as such

    @property
    def deviation(self) -> str:
        """What the percentages of a report are."""
        if self.is_often_zero:
            return f"relative deviation index of the {self.title}"
        return "above best known" + ("" if self.name == MAKESPAN else f" {self.title}")

    def numbers_used(self, instance: Instance) -> Numbers:
        numbers = numbers_of(instance)
        if self.needs and getattr(numbers, self.needs) is None:
            lacking = f"has no {self.needs.replace('_', ' ')}, which {self.name} needs"
            raise InputError(f"{instance.name} {lacking}: {_ADVICE[self.needs]}")
        return numbers.with_costs(
            numbers.due_dates if DUE_DATES in self.uses else None,
            numbers.weights if WEIGHTS in self.uses else None,
        )

    def due_dates_and_weights(self, instance: Instance) -> tuple[Exact, Exact]:
        used, zeros = self.numbers_used(instance), np.zeros(instance.jobs, np.int64)
        return used.due_dates or Exact(zeros, 1), used.weights or Exact(zeros + 1, 1)

    def __reduce__(self) -> tuple[Any, ...]:
        return objective_of, (self.cost or self.name,)


_OBJECTIVES = (
    Objective(MAKESPAN, "makespan", lambda total, due, weight: -total, is_sum=False),
    Objective("flowtime", "total flow time", lambda total, due, weight: total),
    Objective(
        "tardiness",
        "total tardiness",
        lambda total, due, weight: due,
        uses=(DUE_DATES, WEIGHTS),
        needs=DUE_DATES,
        is_often_zero=True,
    ),
    Objective(
        "weighted_flowtime",
        "total weighted flow time",
        lambda total, due, weight: np.where(weight, total / np.maximum(weight, 1), np.inf),
        uses=(WEIGHTS,),
        needs=WEIGHTS,
    ),
)
OBJECTIVES = {objective.name: objective for objective in _OBJECTIVES}


Given: TypeAlias = str | user_costs.Cost  # a name, `package.module:function` or a user's function


@lru_cache(maxsize=64)
def _users(name: str, cost: user_costs.Cost | None) -> Objective:
    title, priority = f"cost {name.partition('@')[0]}", OBJECTIVES[MAKESPAN].priority
    uses = DUE_DATES, WEIGHTS
    return Objective(name, title, priority, is_sum=False, uses=uses, is_users=True, cost=cost)


def stored_objective(name: str) -> Objective:
    """It imports nothing, whatever the name."""
    return _users(name, None) if ":" in name else OBJECTIVES[check_objective("objective", name)]


def objective_of(given: Given) -> Objective:
    if not isinstance(given, str) and callable(given):
        return _users(user_costs.name_of(given), given)
    if isinstance(given, str) and ":" in given and "@" not in given:
        return _users(given, user_costs.imported(given))
    return stored_objective(check_objective("objective", given))


def check_objective(name: str, value: object) -> str:
    if isinstance(value, str) and (value in OBJECTIVES or ":" in value):
        return value
    choices = ", ".join(OBJECTIVES)
    raise InputError(
        f"{name} must be one of {choices} or package.module:function, not {value!r:.60}"
    )
