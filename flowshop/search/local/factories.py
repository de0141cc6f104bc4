"""Any objective over several factories, on the kernels of one line."""

import numpy as np

from flowshop.kernel.compiling.steps import Bound, no_step
from flowshop.kernel.factories import levels as shares
from flowshop.kernel.factories import moves, pricing
from flowshop.kernel.lanes.scalars import Array
from flowshop.kernel.loops import block_levels, reinsertion
from flowshop.kernel.shops import new_pricer
from flowshop.problem.problem import Problem
from flowshop.problem.shops.base import Acceleration
from flowshop.search.local.cycles import BatchCycle
from flowshop.search.local.reinsertion import ReinsertionSearch
from flowshop.search.local.scanning import ScanningSearch


class FactorySearch(ReinsertionSearch):
    cycle_kind = BatchCycle  # which goes by the jobs' numbers, and so leaves the separators alone

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem.shop.jobs, problem.floor)
        shop, order = problem.shop, problem.shop.solution_from(self.order)
        self.order, self._partial_orders_bound = order, shop.partial_orders_bound
        self._line = (
            ScanningSearch(problem.line, self.meter) if problem.has(Acceleration.SCAN) else None
        )
        line = self._line
        evaluate, price = (
            (line.evaluating, line.pricing) if line else new_pricer(problem.line, self.meter)
        )
        steps = self.step(*evaluate, order), self.step(*price, order, 0, order)
        self._lines = pricing.new_lines(
            steps, self.meter, shop.jobs, shop.factories, problem.objective.is_sum
        )
        self._moves = moves.Moves(
            self._lines, order, np.arange(shop.jobs), shop.partial_orders_bound
        )
        self._price_with((pricing.evaluate, (self._lines,)), (pricing.price, (self._lines,)))

    def _descending(self, strategy: str, pruning: bool) -> Bound:
        return moves.best_improvement if strategy == "best" else moves.first_improvement, (
            self._moves,
        )

    def _constructing(self) -> Bound:
        return moves.construct, (self._moves,)

    def _rebuilding(self, random_state: Array, removed: Array) -> Bound:
        return moves.rebuild, (self._moves, False, random_state, removed)

    def _rebuilding_classically(self, random_state: Array, removed: Array) -> Bound:
        return moves.rebuild, (self._moves, True, random_state, removed)

    def _improving(self, levels: int, take_best: bool, pruning: bool) -> Bound:
        bound, slots = no_step(self.order, self.order, 0, 0), 0
        if self._line and pruning:
            of_a_line = self._line.level_bounds(levels, levels)
            work = shares.new_shares(
                self._lines, self._line.scanning, of_a_line, self._partial_orders_bound
            )
            bound, slots = (
                self.step(shares.improving_lanes, (work,), *bound.example),
                of_a_line.most_bounded,
            )
        no_gaps, positions = np.empty((0, 0), np.int64), np.empty(levels, np.int64)
        level = block_levels.BlockLevel(bound, bound, self.jobs, slots, no_gaps, positions)
        workspace = self._pricer, reinsertion.new_stack(len(self.order), levels), level
        return block_levels.improve_level, (
            *workspace,
            take_best,
            pruning and self._partial_orders_bound,
        )
