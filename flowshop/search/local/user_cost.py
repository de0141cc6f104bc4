"""A local search on a user's cost of a permutation."""

import math
from collections.abc import Callable
from functools import cache, partial
from typing import Any

import numpy as np
from numba.extending import is_jitted

from flowshop.kernel.compiling.steps import Bound, users_step
from flowshop.kernel.loops import user_cost
from flowshop.kernel.loops.reinsertion import LOWEST
from flowshop.problem.problem import CostProblem
from flowshop.problem.units import EXACT_LIMIT
from flowshop.problem.user_costs import NAN, as_given_to, rank_of, traits_of
from flowshop.search.local.reinsertion import ReinsertionSearch


@cache
def _ranking(cost: Any) -> Any:
    def rank(order: Any) -> int:
        value = cost(order)
        if isinstance(value, (float, np.float32)):
            if math.isnan(value):
                raise ValueError(NAN)
            return user_cost.rank_of_real(value)
        if isinstance(value, np.uint64):  # shifted down, or those from 2^63 up would wrap
            return np.int64(value ^ np.uint64(2**63))  # type: ignore[return-value]
        return np.int64(value)  # type: ignore[return-value]

    return users_step(rank)


@cache
def _ranking_on_an_instance(cost: Any) -> Any:
    """Whole costs become reals here, since a problem's values must not depend on their type."""

    def rank(arrays: Any, order: Any) -> int:
        value = cost(arrays, order)
        if math.isnan(value):
            raise ValueError(NAN)
        if not isinstance(value, (float, np.float32)) and abs(value) > EXACT_LIMIT:
            raise OverflowError("whole costs must stay within 2^53 to be exact")
        return user_cost.rank_of_real(value)

    return users_step(rank)


class UserCostSearch(ReinsertionSearch):
    """Its values are ranks: integers that sort as the costs do."""

    has_ranks = True

    def __init__(self, cost: Callable[..., Any], size: int, *instance: Any) -> None:
        """The cost takes `instance`, if there is one, before the order."""
        super().__init__(size, LOWEST)
        trial = self._trial = np.append(self.order, size)  # the last entry is the length in use
        ranking: Bound
        if is_jitted(cost):
            ranking = (_ranking_on_an_instance if instance else _ranking)(cost), instance
        else:
            self._cost = partial(cost, *instance)
            self._least: tuple[float, Any] = math.inf, None  # the best rank so far, and its cost
            self._callback = self._rank_of_trial
            ranking = user_cost.call_python, (id(self._callback),)
        step = self.step(*ranking, trial)
        self._price_with(
            (user_cost.evaluate, (step, trial)), (user_cost.price, (step, trial, self.meter))
        )

    def _rank_of_trial(self, length: int) -> int:
        """A fraction or a decimal is ranked as a float, which must not hide a better order."""
        value = self._cost(self._trial[:length].copy())
        rank, (least_rank, least) = rank_of(value), self._least
        if rank == least_rank and value != least:
            raise OverflowError(f"the costs {value} and {least} are too close to tell apart")
        if rank < least_rank and length == len(self.order):
            self._least = rank, value
        return rank

    @property
    def last_tried(self) -> list[int]:
        return self._trial[: self._trial[-1]].tolist()


class CostProblemSearch(UserCostSearch):
    def __init__(self, problem: CostProblem) -> None:
        cost = problem.cost
        super().__init__(cost, problem.shop.jobs, as_given_to(cost, problem.instance))
        self.floor, self._partial_orders_bound = problem.floor, traits_of(cost).monotone
