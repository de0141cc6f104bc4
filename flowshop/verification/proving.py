"""Proving stored claims again with the kernels, each in the cheapest sound way."""

from collections.abc import Callable

import numpy as np

from flowshop.problem.problem import Problem
from flowshop.search.algorithms import exact
from flowshop.search.algorithms.s_opt import is_s_optimal
from flowshop.search.expected_time import expected_seconds
from flowshop.search.stages import provable

_CHEAP_SECONDS = 0.05  # a search of the levels that ends sooner is not worth a tree


class Proofs:
    """Of one problem. Values are in ticks, and a bound that was proved serves all later claims."""

    def __init__(self, problem: Problem, announce: Callable[[str], None]) -> None:
        self._problem, self._announce, self._bound = problem, announce, problem.floor

    def is_bound(self, bound: int, order: list[int]) -> bool:
        """Whether no order has a lower value. `exact` must serve the problem."""
        if bound > self._bound:
            problem = self._problem
            self._announce(f"the bound {problem.to_units(bound)} of {problem.instance.name}")
            if not exact.is_bound(problem, bound, np.array(order, np.int64), "all"):
                return False
            self._bound = bound
        return True

    def is_s_optimal(self, order: list[int], s: int) -> bool:
        problem, value = self._problem, self._problem.value(np.array(order, np.int64))
        if value <= self._bound:
            return True
        is_optimum = problem.is_settled_at(s)
        if (
            is_optimum
            and provable.is_provable(problem)
            and expected_seconds(problem, s) > _CHEAP_SECONDS
        ):
            return self.is_bound(value, order)
        self._announce(f"s = {s} on {problem.instance.name}")
        given = problem.shop.as_given(np.array(order))
        holds = is_s_optimal(problem.instance, given, s, problem.objective.name, threads="all")
        if holds and is_optimum:
            self._bound = value
        return holds
