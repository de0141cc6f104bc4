"""What every local search can do, given the few steps that differ between objectives."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable
from typing import Any, TypeVar

import numpy as np

from flowshop.kernel.compiling.decorators import entry_point
from flowshop.kernel.compiling.steps import Bound, Step, no_step
from flowshop.kernel.lanes.scalars import Array
from flowshop.kernel.loops import ig_classic, iterated_greedy, meter, reinsertion, s_optimal
from flowshop.kernel.loops.randomness import new_random_state
from flowshop.kernel.loops.s_optimal import Tally
from flowshop.problem.checks import LARGEST_STORED_INTEGER
from flowshop.search.local.clock import Clock, nanoseconds
from flowshop.search.local.cycles import SetCycle, cycle_of

Kept = TypeVar("Kept")
# (starts, the time limit of each, a value at which to stop) -> the orders reached, their tallies,
# and the traces of those with a limit, end to end
BatchSearch = Callable[[Array, float | None, int], tuple[Array, list[Tally], Array]]

_TRACE_POINTS_OF_A_BATCH = 10**6
_HIGHEST_LEVEL = 64  # the levels below it would take 2^64 sets


class LocalSearch(Clock, ABC):
    """Takes checked input only. Values are in ticks, and `floor` is a proved lower bound."""

    evaluating: Bound  # (order) -> its value; the order may be partial
    pricing: Bound  # (order, job, values): fills in the value with the job in each gap
    has_ranks = False  # as its values; see `problem.user_costs`
    cycle_kind: type = SetCycle  # how `_improving` goes through the sets

    def __init__(self, jobs: int, floor: int) -> None:
        super().__init__()
        self.jobs, self.order, self.floor = jobs, np.arange(jobs), floor
        self._kept: dict[Hashable, Any] = {}

    def kept(self, key: Hashable, make: Callable[[], Kept]) -> Kept:
        """A workspace that is made once, off the clock."""
        if key not in self._kept:
            self._kept[key] = self.off_the_clock(make)
        return self._kept[key]

    @abstractmethod
    def _going_to(self) -> Bound:
        """See `Levels.go_to`."""

    @abstractmethod
    def _descending(self, strategy: str, pruning: bool) -> Bound:
        """See `Levels.descend`."""

    @abstractmethod
    def _improving(self, levels: int, take_best: bool, pruning: bool) -> Bound:
        """See `Levels.improve`."""

    @abstractmethod
    def _constructing(self) -> Bound:
        """(jobs) -> the value after inserting them one by one, each at its earliest best gap."""

    @abstractmethod
    def _rebuilding(self, random_state: Array, removed: Array) -> Bound:
        """See `Chain.rebuild`."""

    @abstractmethod
    def _moving(self) -> Bound:
        """See `Classic.move`."""

    def go_to(self, order: Array) -> int:
        return self.take(self._going_to(), order)

    def descending_on_a_part(self) -> Bound:
        """(order) -> its value, after making it 1-optimal in place. It may lack any jobs."""
        values = reinsertion.new_values(self.jobs)
        steps = (
            self.step(*self.evaluating, self.order),
            self.step(*self.pricing, self.order, 0, values),
        )
        return reinsertion.descend_on, (reinsertion.Pricer(*steps, self.order, values, self.meter),)

    def descend(self, value: int) -> int:
        return self.take(self._descending("first", True), value, self.floor)

    def construct(self, jobs: Array) -> int:
        return self.take(self._constructing(), jobs)

    def _level(self, levels: int, take_best: bool, pruning: bool) -> Step:
        return self.step(*self._improving(levels, take_best, pruning), self.order, 0, 0)

    def descent_steps(self, strategy: str, pruning: bool) -> tuple[Step, Step]:
        """`Levels.go_to` and `Levels.descend`."""
        go_to = self.step(*self._going_to(), self.order)
        return go_to, self.step(*self._descending(strategy, pruning), 0, 0)

    def plan_levels(self, s: int, strategy: str, pruning: bool) -> s_optimal.Levels:
        levels = min(s, self.jobs - 1, _HIGHEST_LEVEL)
        improve = (
            self._level(levels, strategy == "best", pruning) if s > 1 else no_step(self.order, 0, 0)
        )
        go_to, descend = self.descent_steps(strategy, pruning)
        cursors = np.empty((levels + 1, levels), np.int64)
        lengths = np.zeros(levels + 1, np.int64)
        for level in range(2, levels + 1):
            length = cycle_of(self.cycle_kind, self.jobs, level).length
            lengths[level] = min(length, LARGEST_STORED_INTEGER)
        return s_optimal.Levels(
            go_to, descend, improve, self.order, cursors, lengths, self.meter, s, self.jobs
        )

    def batch_search(self, s: int, strategy: str, pruning: bool) -> BatchSearch:
        plan, rows = self.plan_levels(s, strategy, pruning), np.empty((0, 0), np.int64)
        kernel = entry_point(s_optimal.search_each, (plan, rows, 0, 0, rows, rows)).call

        def search_each(
            starts: Array, limit: float | None, floor: int
        ) -> tuple[Array, list[Tally], Array]:
            orders, runs, traces = starts.astype(np.int64, order="C"), len(starts), rows
            tallies = np.empty((runs, len(Tally._fields)), np.int64)
            if limit is not None:
                points = max(2, min(meter.TRACE_POINTS, _TRACE_POINTS_OF_A_BATCH // runs))
                traces = meter.new_trace(runs * points)
            kernel(plan, orders, nanoseconds(limit), floor, tallies, traces)
            return orders, list(map(Tally._make, tallies.tolist())), traces

        return search_each

    def search_once(self, plan: s_optimal.Levels, start: Array, floor: int) -> tuple[int, int]:
        """On the running clock; returns the value of the order reached and its proved level."""
        return self.call(s_optimal.search_once, plan, start, floor)[1:]

    def multistart(
        self, plan: s_optimal.Levels, start: Array, seed: int, searches: int | None
    ) -> tuple[list[int], int, int, int]:
        """The best order, its value and proved level, and the searches completed."""
        best, most = start.copy(), searches or LARGEST_STORED_INTEGER
        arguments = (plan, start.copy(), best, new_random_state(seed), most, self.floor, self.trace)
        value, proved, done = self.call(s_optimal.multistart, *arguments)
        return best.tolist(), value, proved, done

    def _rebuilding_classically(self, random_state: Array, removed: Array) -> Bound:
        order, values = self.order, reinsertion.new_values(len(self.order))
        steps = (
            self.step(*self.evaluating, order),
            self.step(*self.pricing, order, 0, values),
            self.step(*self._moving(), 0, 0, False),
        )
        workspace = ig_classic.Classic(*steps, order, values, np.arange(len(order)), self.meter)
        return ig_classic.rebuild, (workspace, random_state, removed)

    def chain(
        self, seed: int, removed: int, temperature: float, cooling: float, is_classic: bool
    ) -> iterated_greedy.Chain:
        state, order = new_random_state(seed), self.order
        rebuilding = self._rebuilding_classically if is_classic else self._rebuilding
        rebuild = self.step(*rebuilding(state, np.empty(removed, np.int64)), order, False)
        return iterated_greedy.Chain(
            rebuild, order, order.copy(), order.copy(), state, temperature, cooling, self.has_ranks
        )
