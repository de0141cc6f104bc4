"""The makespan of any shop whose steps have heads and tails."""

import numpy as np

from flowshop.kernel.compiling.steps import Bound, no_step
from flowshop.kernel.generic import pairs, relaxation, scan
from flowshop.kernel.lanes.scalars import Array
from flowshop.kernel.lanes.vectors import LANES
from flowshop.kernel.loops import block_levels, block_moves
from flowshop.kernel.loops.reinsertion import new_stack
from flowshop.kernel.shops import new_pricer, tables_for
from flowshop.problem.problem import Problem
from flowshop.problem.shops.base import Acceleration
from flowshop.search.local.cycles import BatchCycle
from flowshop.search.local.reinsertion import ReinsertionSearch


class ScanningSearch(ReinsertionSearch):
    cycle_kind = BatchCycle

    def __init__(self, problem: Problem, meter: Array | None = None) -> None:
        super().__init__(problem.shop.jobs, problem.floor)
        self.meter = self.meter if meter is None else meter
        self._tables, self._has_bound = tables_for(problem), problem.has(Acceleration.LEVEL_BOUND)
        self._partial_orders_bound = problem.shop.partial_orders_bound
        order, scan_tables = self.order, scan.new_scan(self._tables, self.meter)
        evaluate, _ = new_pricer(problem, self.meter)
        least, values = np.empty(LANES, np.int64), np.empty(len(order) + 1, np.int64)
        steps = (
            self.step(scan.least_prices, (scan_tables,), order, 0, least),
            self.step(scan.prices_of_lane, (scan_tables.prices,), 0, values),
        )
        self.scanning = steps[0]
        self._moves = block_moves.BlockMoves(*steps, order, least, values, self.meter)
        self._price_with(evaluate, (block_moves.price, (self._moves,)))

    def _descending(self, strategy: str, pruning: bool) -> Bound:
        descent = (
            block_moves.best_improvement if strategy == "best" else block_moves.first_improvement
        )
        return descent, (self._moves,)

    def _descending_from(self) -> Bound:
        return block_moves.descend_from, (self._moves,)

    def _moving(self) -> Bound:
        return block_moves.move_if_better, (self._moves, np.empty(len(self.order), np.int64))

    def level_bounds(self, bounded: int, levels: int) -> block_levels.BlockLevel:
        """With a bound for the levels up to `bounded`, as far as its tables fit."""
        tables, monotone, example = (
            self._tables,
            self._partial_orders_bound,
            (self.order, self.order, 0, 0),
        )
        slots, bound = relaxation.most_bounded(tables, bounded), no_step(*example)
        pair_bound, is_open = bound, np.empty((tables.jobs + 1, 2), np.int64)
        if slots > 2 or (slots == 2 and tables.steps.has_screen):
            work = relaxation.new_relaxation(tables, self.meter, slots, monotone)
            bound, is_open = self.step(relaxation.improving_lanes, (work,), *example), work.is_open
        if tables.steps.has_screen:
            pair_bound = bound
        elif slots > 1:
            for_two = pairs.new_pairs(tables, self.meter, monotone, is_open)
            pair_bound = self.step(pairs.improving_lanes, (for_two,), *example)
        return block_levels.BlockLevel(
            bound, pair_bound, self.jobs, slots, is_open, np.empty(levels, np.int64)
        )

    def _improving(self, levels: int, take_best: bool, pruning: bool) -> Bound:
        order, monotone = self.order, self._partial_orders_bound
        level = self.level_bounds(levels if pruning and self._has_bound else 0, levels)
        workspace = self._pricer, new_stack(len(order), levels), level
        return block_levels.improve_level, (*workspace, take_best, pruning and monotone)
