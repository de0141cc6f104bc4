"""Local searches that need only the value of an order, and of a job in each of its gaps."""

import numpy as np

from flowshop.kernel.compiling.steps import Bound, no_step
from flowshop.kernel.lanes.scalars import Array
from flowshop.kernel.loops import reinsertion
from flowshop.kernel.shops import new_pricer, steps_for
from flowshop.kernel.sums import lines, ordinary
from flowshop.kernel.sums.levels import improve_level, new_stack
from flowshop.problem.problem import Problem
from flowshop.search.local.base import LocalSearch


class ReinsertionSearch(LocalSearch):
    _partial_orders_bound = True

    def _price_with(self, evaluate: Bound, price: Bound) -> None:
        self.evaluating, self.pricing = evaluate, price
        order, values = self.order, reinsertion.new_values(len(self.order))
        steps = self.step(*evaluate, order), self.step(*price, order, 0, values)
        self._pricer = reinsertion.Pricer(*steps, order, values, self.meter)

    def _going_to(self) -> Bound:
        return reinsertion.go_to, (self._pricer,)

    def _lookahead(self, pruning: bool) -> reinsertion.Lookahead:
        return reinsertion.Lookahead(no_step(self.order, 0, 0), np.zeros(1, np.int64))

    def _descending(self, strategy: str, pruning: bool) -> Bound:
        if strategy == "best":
            return reinsertion.best_improvement, (self._pricer,)
        return reinsertion.first_improvement, (self._pricer, self._lookahead(pruning))

    def _improving(self, levels: int, take_best: bool, pruning: bool) -> Bound:
        stack = reinsertion.new_stack(len(self.order), levels)
        pruning = pruning and self._partial_orders_bound
        return reinsertion.improve_level, (self._pricer, stack, take_best, pruning)

    def _moving(self) -> Bound:
        return reinsertion.move_if_better, (self._pricer,)

    def _constructing(self) -> Bound:
        return reinsertion.construct, (self._pricer,)

    def _descending_from(self) -> Bound:
        """See `reinsertion.rebuild`."""
        return reinsertion.descend_from, (self._pricer, self._lookahead(True))

    def _rebuilding(self, random_state: Array, removed: Array) -> Bound:
        descend = self.step(*self._descending_from(), 0, 0)
        return reinsertion.rebuild, (self._pricer, descend, random_state, removed)


class ShopSearch(ReinsertionSearch):
    """Any objective of any shop."""

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem.shop.jobs, problem.floor)
        self._problem, self._partial_orders_bound = problem, problem.shop.partial_orders_bound
        self._price_with(*new_pricer(problem, self.meter))


class SumSearch(ShopSearch):
    """A sum over the jobs of the ordinary shop, whose levels have the path-tree bound."""

    def _improving(self, levels: int, take_best: bool, pruning: bool) -> Bound:
        bound = ordinary.new_bound(self._problem, levels)
        workspace = bound, new_stack(bound, levels), self.order, self.meter, no_step(self.order, 0)
        return improve_level, (*workspace, take_best, pruning)

    def _lookahead(self, pruning: bool) -> reinsertion.Lookahead:
        # With set-ups, loading the bound's tables takes longer than pricing the moves.
        if not pruning or steps_for(self._problem).has_setups:
            return super()._lookahead(pruning)
        return reinsertion.Lookahead(self._level(1, False, True), np.zeros(1, np.int64))


class LineSumSearch(SumSearch):
    """The same in any line. The bound finds the sets, and ties fall as they do without it."""

    def _improving(self, levels: int, take_best: bool, pruning: bool) -> Bound:
        problem = self._problem
        if not (pruning and (bound := lines.new_bound(problem, steps_for(problem), levels))):
            return ShopSearch._improving(self, levels, take_best, pruning)
        plain = reinsertion.new_stack(len(self.order), levels)
        arguments = self._pricer, plain, self._partial_orders_bound
        put_back = self.step(reinsertion.put_set_back, arguments, self.order, 0)
        stack = new_stack(bound, levels)._replace(best_order=plain.best_order)
        return improve_level, (bound, stack, self.order, self.meter, put_back, take_best, True)
