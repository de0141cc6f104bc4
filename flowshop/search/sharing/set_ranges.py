"""The s-optimal search as shared work: a piece is a range of a level's sets.

An improvement is taken only once all ranges before it are known to have none. So the search goes
through the very orders of `kernel.loops.s_optimal`, however its ranges are cut.
"""

from bisect import insort
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from flowshop.kernel.compiling.steps import as_function
from flowshop.kernel.loops.meter import EVALUATED, MOVES, PRUNED
from flowshop.problem.problem import Problem
from flowshop.search.local import kind_of_search
from flowshop.search.local.base import LocalSearch
from flowshop.search.local.cycles import Cycle, cycle_of
from flowshop.search.sharing.work import News

_LEAST_SECONDS = 5e-4  # of a range; a shorter one is not worth handing out
_PARTS = 8  # a range is this much smaller than a worker's share of what its cycle has tried
_MOST_GROWTH = 4  # from the ranges that were timed to the next


class Rule(NamedTuple):
    s: int
    floor: int  # the search ends at a value this low
    strategy: str = "first"
    pruning: bool = True


class Report(NamedTuple):
    order: list[int]
    value: int
    rank: int  # at which the level's next cycle begins
    is_whole: bool  # false if the clock cut the range short
    seconds: float
    moves: int
    evaluated: int
    pruned: int


@dataclass(frozen=True, eq=False)
class SetRange:
    """At level 1 it is the whole descent."""

    rule: Rule
    order: list[int]
    level: int
    origin: int  # the rank at which the cycle began, and from which the next two count
    begin: int
    end: int

    def _steps(self, local: LocalSearch) -> list[Any]:
        plan = local.plan_levels(self.rule.s, self.rule.strategy, self.rule.pruning)
        steps = plan.go_to, plan.descend, plan.improve
        return [as_function(step) if step.address else None for step in steps]

    def do(self, problem: Problem, local: LocalSearch, news: News) -> Report:
        key = self.rule._replace(floor=0)
        go_to, descend, improve = local.kept(key, lambda: self._steps(local))
        began, before, rank = local.seconds, local.meter.copy(), 0
        value = go_to(np.array(self.order))
        if self.level == 1:
            value = descend(value, self.rule.floor)
        else:
            cycle = cycle_of(local.cycle_kind, local.jobs, self.level)
            cursor = np.array(cycle.cursor((self.origin + self.begin) % cycle.length))
            value = improve(cursor, self.end - self.begin, value)
            rank = cycle.rank(cursor.tolist())
        counts = (local.meter - before)[[MOVES, EVALUATED, PRUNED]].tolist()
        seconds = local.seconds - began
        return Report(local.order.tolist(), value, rank, not local.expired, seconds, *counts)


class Found(NamedTuple):
    begin: int  # of its range
    order: list[int]
    value: int
    rank: int


@dataclass
class Standing:
    """All that is needed to go on."""

    order: list[int]
    value: int
    proved: int = 0  # the level
    moves: int = 0
    origins: list[int] = field(default_factory=list)  # [level]: where its next cycle begins
    open: list[tuple[int, int]] = field(default_factory=list)  # the ranges that nobody has, rising
    found: Found | None = None  # the improvement that will be taken unless another precedes it


class SetRanges:
    def __init__(self, problem: Problem, rule: Rule, standing: Standing) -> None:
        self.rule, self.standing = rule, standing
        self._kind, self._jobs = kind_of_search(problem).cycle_kind, problem.shop.jobs
        self._taken: set[SetRange] = set()
        self._paces: dict[int, tuple[int, float]] = {}  # by level: recent steps, and their seconds
        self._tried = 0  # in this cycle
        if not (standing.open or standing.found):
            self._begin_cycle()

    @property
    def level(self) -> int:
        return self.standing.proved + 1

    @property
    def _cycle(self) -> Cycle:
        return cycle_of(self._kind, self._jobs, self.level)

    @property
    def is_done(self) -> bool:
        standing = self.standing
        return (
            standing.proved >= min(self.rule.s, self._jobs - 1) or standing.value <= self.rule.floor
        )

    @property
    def certified_s(self) -> int:
        return self.rule.s if self.is_done else self.standing.proved

    @property
    def waiting(self) -> int:
        return len(self.standing.open)

    @property
    def open_ranges(self) -> list[tuple[int, int]]:
        return sorted([*self.standing.open, *((piece.begin, piece.end) for piece in self._taken)])

    @property
    def steps(self) -> tuple[int, int]:
        """How many of this level's are open, and how many it has."""
        return sum(end - begin for begin, end in self.open_ranges), self._cycle.length

    @property
    def steps_a_second(self) -> float:
        """Of one worker at this level; 0 if that is not known yet."""
        steps, seconds = self._paces.get(self.level, (0, 0))
        return steps / (seconds + 1e-9)

    def _begin_cycle(self) -> None:
        standing = self.standing
        standing.open, standing.found, self._taken, self._tried = [], None, set(), 0
        if not self.is_done:
            standing.origins += [0] * (self.level + 1 - len(standing.origins))
            standing.open = [(0, self._cycle.length if standing.proved else 1)]

    def take(self, seconds: float, workers: int) -> SetRange:
        """Ranges begin short, since those after an improvement are wasted, and end short."""
        standing, pace, grain = self.standing, self.steps_a_second, self._cycle.grain
        begin, end = standing.open.pop(0)
        share = min(self._tried // _PARTS, (self._cycle.length - begin) // 2) // workers
        size = min(max(share, _LEAST_SECONDS * workers * pace), seconds * pace)
        size = min(int(size), _MOST_GROWTH * self._paces.get(self.level, (0, 0))[0])
        if (cut := begin + max(1, size // grain) * grain) < end:
            standing.open.insert(0, (cut, end))
        piece = SetRange(
            self.rule,
            standing.order,
            self.level,
            standing.origins[self.level],
            begin,
            min(cut, end),
        )
        self._taken.add(piece)
        return piece

    def lose(self, piece: SetRange) -> None:
        if piece in self._taken:
            self._taken.remove(piece)
            insort(self.standing.open, (piece.begin, piece.end))

    def _note_improvement(self, found: Found) -> None:
        standing = self.standing
        if self.rule.strategy == "best":
            found = found._replace(rank=standing.origins[self.level])
            standing.found = min(found, standing.found or found, key=lambda f: (f.value, f.begin))
            return
        standing.found = found
        standing.open = [span for span in standing.open if span[0] < found.begin]
        self._taken = {piece for piece in self._taken if piece.begin < found.begin}

    def settle(self, piece: SetRange, report: Report) -> None:
        standing = self.standing
        if piece not in self._taken:  # an improvement before it has made it needless
            return
        if piece.level == 1:
            standing.order = report.order
            standing.value = report.value
            standing.moves = standing.moves + report.moves
        if not report.is_whole:
            return self.lose(piece)
        self._taken.remove(piece)
        self._tried += piece.end - piece.begin
        if report.value < standing.value:
            self._note_improvement(Found(piece.begin, report.order, report.value, report.rank))
        else:
            steps, seconds = self._paces.get(piece.level, (0, 0))
            steps = steps // 2 + piece.end - piece.begin
            self._paces[piece.level] = steps, seconds / 2 + report.seconds
        if not (standing.open or self._taken):
            self.end_cycle()

    def end_cycle(self) -> None:
        """Take the improvement that was found, or else go up a level."""
        standing = self.standing
        if standing.found:
            _, standing.order, standing.value, standing.origins[self.level] = standing.found
            standing.proved, standing.moves = 0, standing.moves + 1
        else:
            standing.proved += 1
        self._begin_cycle()
