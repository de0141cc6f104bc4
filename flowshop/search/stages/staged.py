"""A search in stages, which share a clock, the best order so far and the best proved bound."""

import copy
import importlib
import math
from collections.abc import Callable, Iterator, Sequence
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from flowshop.problem.checks import LARGEST_STORED_INTEGER
from flowshop.problem.problem import Problem
from flowshop.problem.randomness import random_words
from flowshop.search.arguments import Threads, checked_limit, checked_threads, optimal_level
from flowshop.search.local import new_local_search
from flowshop.search.result import DONE, TIME_LIMIT, Result, result_of

if TYPE_CHECKING:
    from flowshop.kernel.loops.iterated_greedy import Chain
    from flowshop.search.sharing.set_ranges import Rule, SetRanges

Order = NDArray[np.int64]


Item = TypeVar("Item")


def falling(hot: float, cold: float, steps: int) -> list[float]:
    """Temperatures, each the same share of the one before."""
    return [hot * (cold / hot) ** (step / (steps - 1)) for step in range(steps)]


class StagedSearch:
    """Values are in ticks, and times are CPU seconds since it began."""

    def __init__(
        self,
        problem: Problem,
        start: Order,
        time_limit: float | None,
        seed: int = 0,
        threads: Threads = 1,
    ) -> None:
        from flowshop.search.sharing.team import Team

        self.problem, self.local, self.seed = problem, new_local_search(problem), int(seed)
        self.team = Team(problem, self.local, checked_threads(threads))
        self.order, self.value = start, self.local.go_to(start)
        self.bound, self.level, self.iterations = problem.floor, 0, 0
        self._first, time_limit = (start, self.value), checked_limit(time_limit)
        self.time_limit = math.inf if time_limit is None else time_limit
        self.local.start(self.time_limit)

    @property
    def is_over(self) -> bool:
        local = self.local
        return self.value <= self.bound or local.is_stopped or local.seconds >= self.time_limit

    def load(self, stage: str) -> Any:
        """A stage's module. Importing one may take longer than solving a small instance."""
        return self.local.off_the_clock(importlib.import_module, f"{__package__}.{stage}")

    def in_turn(self, steps: Sequence[Item], until: float | None) -> Iterator[Item]:
        """The steps of a cooling. Each gets an equal share of the time that is left `until`."""
        began = self.local.seconds
        for done, step in enumerate(steps, 1):
            if self.is_over or (until is not None and began >= until):
                break
            if until is not None:
                self.local.stop_at(began + (until - began) * done / len(steps))
            yield step
        if until is not None:
            self.local.stop_at(self.time_limit)

    def offer(self, order: Order, value: int) -> None:
        if value < self.value:
            self.order, self.value, self.level = order.copy(), value, 0
            self.local.note_best(value, self.iterations)

    def follow(self, order: Order, value: int) -> None:
        """Take over where a descent has gone. With factories that may be another, equal order."""
        self.offer(order, value)
        if value == self.value and not np.array_equal(order, self.order):
            self.order, self.level = order.copy(), 0

    def construct(self) -> None:
        """NEH's order wins a tie with the start."""
        self.problem.check_partial_orders("NEH, with which this algorithm begins,")
        value = self.local.construct(self.problem.by_priority())
        if value <= self.value:
            self.order, self.value, self.level = self.local.order.copy(), value, 0
        self.local.note_best(self.value)

    def descend(self) -> None:
        if not self.level:
            self.follow(self.local.order, self.local.descend(self.local.go_to(self.order)))
            self.level = int(not self.local.expired)

    def chain(
        self, removed: int, temperature: float, cooling: float, is_classic: bool = False
    ) -> "Chain":
        """Set iterated greedy up. `temperature` is in tenths of the mean time x the mean weight."""
        problem = self.problem
        warmth = temperature * problem.mean_time / 10
        warmth *= float(problem.costs[1].mean()) if problem.costs else 1
        removed = min(removed, problem.shop.jobs - 1)
        return self.local.chain(self.seed, removed, warmth, cooling, is_classic)

    def iterate(self, chain: "Chain", iterations: int | None, start: Order | None = None) -> None:
        """Iterated greedy from `start`, or from the best order; each new best is 1-optimal."""
        from flowshop.kernel.loops.iterated_greedy import iterate

        local, most = self.local, LARGEST_STORED_INTEGER if iterations is None else iterations
        current = local.go_to(self.order if start is None else start)
        limits = self.value, self.bound, most
        value, done = local.call(iterate, chain, local.meter, local.trace, current, *limits)
        self.iterations += done
        if value < self.value:
            self.order, self.value, self.level = chain.best_order.copy(), value, 1

    def side_by_side(
        self, stage: Callable[["StagedSearch"], None], must_repeat: bool = False
    ) -> None:
        """Each thread goes through the stage alone, with a seed of its helper, and the best counts.

        One that reaches the bound stops the others. A tie goes to the first thread, so if the
        order `must_repeat`, it stops only the later ones.
        """

        def go_through(number: int) -> None:
            stage(search := searches[number])
            if search.value <= search.bound:
                self.team.stop(number if must_repeat else 0)

        searches = [self]
        for number, local in enumerate(self.team.members[1:]):
            searches.append(helper := copy.copy(self))
            helper.seed = int(random_words(self.seed, np.array([number]))[0]) >> 1
            helper.local, helper.iterations = local, 0
        self.team.each(go_through)
        for helper in searches[1:]:
            self.iterations += helper.iterations
            if helper.value < self.value:
                self.offer(helper.order, helper.value)
                self.level = helper.level

    def share_search(self, rule: "Rule") -> "SetRanges":
        """The s-optimal search on all threads."""
        from flowshop.search.sharing.set_ranges import SetRanges, Standing

        work = SetRanges(self.problem, rule, standing := Standing(self.order.tolist(), self.value))

        def watch() -> bool:
            self.follow(np.array(standing.order), standing.value)
            return False

        self.team.work_off(work, watch)
        if standing.found:  # the time is up
            work.end_cycle()
            watch()
        return work

    def make_s_optimal(self, s: int, until: float) -> None:
        from flowshop.search.sharing.set_ranges import Rule

        self.local.stop_at(until)
        if self.team.threads > 1:
            level = self.share_search(Rule(s, self.bound)).certified_s
        else:
            plan = self.local.plan_levels(s, "first", True)
            value, level = self.local.search_once(plan, self.order, self.bound)
            self.follow(self.local.order, value)
        self.level = max(self.level, level)
        if self.problem.is_settled_at(level):
            self.bound = self.value
        self.local.stop_at(self.time_limit)

    def result(self, by_the_clock: bool) -> Result:
        """`by_the_clock` says whether the time limit has shaped the result."""
        optimal = self.value <= self.bound
        return result_of(
            self.problem,
            self._first,
            (self.order.tolist(), self.value),
            optimal_level(self.problem.shop.jobs) if optimal else self.level,
            self.bound,
            status=TIME_LIMIT if by_the_clock and not optimal else DONE,
            iterations=self.iterations,
            **self.local.readings(self.problem.to_units),
        )
