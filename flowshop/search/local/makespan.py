"""The makespan of an ordinary shop, for which heads and tails price a move at once."""

import numpy as np

from flowshop.kernel.compiling.steps import Bound
from flowshop.kernel.lanes.scalars import Array
from flowshop.kernel.lanes.vectors import LANES
from flowshop.kernel.makespan import construction, descent, rebuilding
from flowshop.kernel.makespan.levels import improve_level, new_level
from flowshop.kernel.makespan.scan import new_scan
from flowshop.kernel.makespan.sequence import go_to, new_sequence
from flowshop.kernel.makespan.tables import new_tables
from flowshop.problem.problem import Problem
from flowshop.search.local.base import LocalSearch


class MakespanSearch(LocalSearch):
    def __init__(self, problem: Problem) -> None:
        super().__init__(len(problem.ticks), problem.floor)
        self.sequence = new_sequence(problem.ticks, problem.lane_type, self.order)
        self.scan = new_scan(self.sequence, problem.lane_type)
        self.evaluating = go_to, (self.sequence,)
        self.pricing = construction.price_gaps, (self.sequence,)

    def _going_to(self) -> Bound:
        return self.evaluating

    def descending_on_a_part(self) -> Bound:
        return descent.descend_on, (*self.descent_steps("first", True), self.order)

    def _descending(self, strategy: str, pruning: bool) -> Bound:
        arguments = (self.sequence, self.scan, self.meter)
        if strategy == "gradient":
            return descent.gradient, (*arguments, np.empty(len(self.order) + 1, np.int64))
        kernel = descent.best_improvement if strategy == "best" else descent.first_improvement
        return kernel, arguments

    def _improving(self, levels: int, take_best: bool, pruning: bool) -> Bound:
        tables = new_tables(self.sequence, self.scan.prices.dtype, levels if pruning else 0)
        workspace = (self.sequence, tables, new_level(self.sequence, levels))
        return improve_level, (*workspace, self.meter, take_best, pruning)

    def _moving(self) -> Bound:
        gaining = np.empty(-(-len(self.order) // LANES), np.int64)
        return descent.move_if_better, (self.sequence, self.scan, self.meter, gaining)

    def _constructing(self) -> Bound:
        return construction.construct, (self.sequence, self.meter)

    def _rebuilding(self, random_state: Array, removed: Array) -> Bound:
        return rebuilding.rebuild, (self.sequence, self.scan, self.meter, random_state, removed)
