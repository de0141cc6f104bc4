"""What may be minimised, and an instance seen under one objective."""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from flowshop.problem import checks
from flowshop.problem.instance import Instance, check_instance
from flowshop.problem.schedule import completion_times

MAKESPAN = "makespan"


@dataclass(frozen=True)
class Objective:
    name: str
    title: str
    is_often_zero: bool = False  # then a percentage of the best value means nothing

    @property
    def deviation(self) -> str:
        """What the percentages of a report are."""
        if self.is_often_zero:
            return f"relative deviation index of the {self.title}"
        return "above best known" + ("" if self.name == MAKESPAN else f" {self.title}")


OBJECTIVES = {objective.name: objective for objective in (Objective(MAKESPAN, "makespan"),)}


def check_objective(name: str, value: object) -> str:
    return checks.one_of(name, value, OBJECTIVES)


class Problem:
    """An instance under an objective, in whole numbers: a value is `scale` times the user's."""

    def __init__(self, instance: Instance, objective: Objective) -> None:
        self.instance, self.objective = instance, objective
        self.ticks, self.scale = instance.ticks, instance.scale
        self.floor = instance._lower_bound_ticks
        self.lane_type: np.dtype[Any] = instance._lane_type

    @property
    def best_known(self) -> float | None:
        return self.instance.best_known

    @property
    def best_known_source(self) -> str:
        return self.instance.best_known_source

    @property
    def kind(self) -> Hashable:
        """Problems of one kind take the same compiled code."""
        return self.objective.name, self.lane_type

    def miniature(self) -> "Problem":
        """A tiny problem of the same kind, on which no search ends early at its floor."""
        small = Instance(np.arange(1, 37).reshape(6, 6) ** 3 % 41)
        small._lane_type, small._lower_bound_ticks = self.lane_type, 0
        return Problem(small, self.objective)

    def to_units(self, value: int) -> float:
        return int(value) if self.scale == 1 else int(value) / self.scale

    def value(self, order: NDArray[np.int64]) -> int:
        return int(completion_times(self.ticks[order])[-1, -1])


def problem_of(instance: Instance, objective: str = MAKESPAN) -> Problem:
    return Problem(check_instance(instance), OBJECTIVES[check_objective("objective", objective)])
