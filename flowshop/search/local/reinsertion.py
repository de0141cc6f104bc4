"""Walks that need only the value of an order, and of a job in each of its gaps."""

import numpy as np

from flowshop.kernel.compiling.steps import Bound, no_step
from flowshop.kernel.lanes.scalars import Array
from flowshop.kernel.loops import reinsertion
from flowshop.kernel.sums import path_bound, pricing
from flowshop.kernel.sums.levels import improve_level, new_path
from flowshop.problem.objectives import Problem
from flowshop.search.local.base import LocalSearch


class ReinsertionSearch(LocalSearch):
    def _price_with(self, evaluate: Bound, price: Bound) -> None:
        self.evaluating, self.pricing = evaluate, price
        order, values = self.order, reinsertion.new_values(len(self.order))
        steps = self.step(*evaluate, order), self.step(*price, order, 0, values)
        self._pricer = reinsertion.Pricer(*steps, order, values, self.meter)

    def _going_to(self) -> Bound:
        return reinsertion.go_to, (self._pricer,)

    def _lookahead(self, pruning: bool) -> reinsertion.Lookahead:
        return reinsertion.Lookahead(no_step(self.order, 0), np.zeros(1, np.int64))

    def _descending(self, strategy: str, pruning: bool) -> Bound:
        if strategy == "best":
            return reinsertion.best_improvement, (self._pricer,)
        return reinsertion.first_improvement, (self._pricer, self._lookahead(pruning))

    def _improving(self, levels: int, take_best: bool, pruning: bool) -> Bound:
        stack = reinsertion.new_stack(len(self.order), levels)
        return reinsertion.improve_level, (self._pricer, stack, take_best, pruning)

    def _moving(self) -> Bound:
        return reinsertion.move_if_better, (self._pricer,)

    def _constructing(self) -> Bound:
        return reinsertion.construct, (self._pricer,)

    def _rebuilding(self, random_state: Array, removed: Array) -> Bound:
        return reinsertion.rebuild, (self._pricer, self._lookahead(True), random_state, removed)


class ShopSearch(ReinsertionSearch):
    """Any objective of any shop; a partial order bounds all that contain it."""

    def __init__(self, problem: Problem) -> None:
        super().__init__(len(problem.ticks), problem.floor)
        passes, types = problem.instance.passes, (problem.lane_type, problem.sum_type)
        self.shop = pricing.new_shop(problem.ticks, passes, problem.costs, types)
        price = pricing.price_passes if passes > 1 else pricing.price_sums
        self._price_with((pricing.evaluate, (self.shop,)), (price, (self.shop, self.meter)))


class SumSearch(ShopSearch):
    """A sum over the jobs of an ordinary shop, whose levels have the path-tree bound."""

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem)
        self._bound_type: np.dtype[np.integer] = problem.bound_type

    def _improving(self, levels: int, take_best: bool, pruning: bool) -> Bound:
        tables = path_bound.new_path_bound(self.shop, levels, self._bound_type)
        workspace = (tables, new_path(tables, levels), self.order, self.meter)
        return improve_level, (*workspace, take_best, pruning)

    def _lookahead(self, pruning: bool) -> reinsertion.Lookahead:
        level = self._level(1, False, True) if pruning else no_step(self.order, 0)
        return reinsertion.Lookahead(level, np.zeros(1, np.int64))
