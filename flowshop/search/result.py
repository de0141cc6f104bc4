"""What every algorithm returns."""

import math
from dataclasses import dataclass, field
from typing import Any, cast

import numpy as np

from flowshop.problem.objectives import MAKESPAN
from flowshop.problem.problem import Problem, problem_of
from flowshop.problem.shops.factories import cut, joined, split
from flowshop.problem.timetable import Integers
from flowshop.search.checking import Recomputed, check_answer

DONE, TIME_LIMIT = "done", "time_limit"
COMPILING = "compiling"  # of a user's function that may have lost part of its budget to that
STATUSES = DONE, TIME_LIMIT, COMPILING
Trace = list[tuple[float, int, float]]  # CPU seconds, iteration and value of each new best order


@dataclass(frozen=True)
class Result:
    """The best order found. Values are of `objective`, in the instance's unit.

    A user's algorithm may return `Result(order, iterations=..., trace=..., extra=...)`, and the
    runner fills in the rest.
    """

    order: list[int]
    makespan: float = math.nan
    initial_makespan: float = math.nan
    certified_s: int = 0  # the highest s for which this very order was proved s-optimal
    status: str = DONE  # TIME_LIMIT if the clock ended the search
    cpu_seconds: float = 0.0  # without compilation
    moves: int = 0
    nodes_evaluated: int = 0
    nodes_pruned: int = 0
    iterations: int = 0
    trace: Trace = field(default_factory=list, repr=False)
    objective: str = MAKESPAN
    value: float = None  # type: ignore[assignment]
    initial_value: float = None  # type: ignore[assignment]
    proved_bound: float = 0  # no order has a lower value
    # With several factories, `order` has one after another, and these are their numbers of jobs.
    factory_sizes: tuple[int, ...] = field(default=(), repr=False)
    extra: dict[str, Any] = field(default_factory=dict, repr=False)  # a user's numbers and texts

    def __post_init__(self) -> None:
        if self.value is None:
            vars(self).update(value=self.makespan, initial_value=self.initial_makespan)
        if isinstance(self.order, list) and self.order and hasattr(self.order[0], "__len__"):
            orders: Any = self.order
            flat = [job for order in orders for job in order]
            vars(self).update(order=flat, factory_sizes=tuple(map(len, orders)))

    @property
    def factory_orders(self) -> list[list[int]]:
        """A list of jobs for each factory."""
        return cut(self.order, self.factory_sizes) if self.factory_sizes else [self.order]

    @property
    def optimal(self) -> bool:
        """Whether the order is proved optimal."""
        return self.value <= self.proved_bound


def trace_in_units(points: Any, to_units: Any) -> Trace:
    """From a kernel's nanoseconds and ticks."""
    return [(ns / 1e9, iteration, to_units(value)) for ns, iteration, value in points.tolist()]


def result_of(
    problem: Problem,
    first: tuple[Any, int],
    last: tuple[list[int], int],
    certified_s: int,
    bound: int | None = None,
    truth: Recomputed | None = None,
    **more: Any,
) -> Result:
    """The one way by which an answer leaves a search, and so the place where it is checked.

    `first` and `last` are an order and its value; those values and `bound` are in ticks.
    """
    order, value = last
    bound = problem.floor if bound is None else max(bound, problem.floor)
    truth = check_answer(problem, order, value, bound, truth)
    initial, final = problem.to_units(first[1]), problem.to_units(value)
    makespans = final, initial
    if problem.objective.name != MAKESPAN:
        makespans = (
            problem.instance.to_units(truth.makespan),
            problem.instance.to_units(problem_of(problem.instance).value(np.asarray(first[0]))),
        )
    bound = value if problem.is_settled_at(certified_s) else bound
    proved_bound = problem.to_units(bound)
    if bound < value and proved_bound >= final:
        # Near 2^53 steps of a decimal unit, neighbouring values round to the same float.
        proved_bound = math.nextafter(final, 0)
    shop = problem.shop
    return Result(
        cast(Any, split(order, shop.jobs)) if shop.factories > 1 else order,
        *makespans,
        certified_s,
        objective=problem.objective.name,
        value=final,
        initial_value=initial,
        proved_bound=proved_bound,
        **more,
    )


def order_in(result: Result) -> Any:
    """As the functions take it: flat, unless there are several factories."""
    return result.factory_orders if len(result.factory_sizes) > 1 else result.order


def solution_in(result: Result) -> Integers:
    """As a search holds it."""
    return joined(result.order, result.factory_sizes, len(result.order))
