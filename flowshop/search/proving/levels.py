"""The proof that an order is s-optimal."""

import math
from dataclasses import asdict, replace

import numpy as np

from flowshop.problem.problem import Problem
from flowshop.search.sharing.set_ranges import Found, Rule, SetRange, SetRanges, Standing
from flowshop.search.sharing.work import Piece, Plain


class Levels(SetRanges):
    """A `Proof`."""

    unit = "sets"

    def __init__(self, problem: Problem, start: list[int], s: int, saved: Plain | None) -> None:
        if saved:
            found = Found(*saved["found"]) if saved["found"] else None
            ranges = [(begin, end) for begin, end in saved["open"]]
            standing = replace(Standing(**saved), open=ranges, found=found)
        else:
            standing = Standing(start, problem.value(np.array(start)))
        rule = Rule(s, problem.floor)
        super().__init__(problem, rule, standing)

    @property
    def best(self) -> tuple[list[int], int]:
        best = self.standing.found or self.standing
        return best.order, best.value

    @property
    def proved(self) -> tuple[int, int]:
        return 0 if self.standing.found else self.certified_s, self.rule.floor

    @property
    def left(self) -> tuple[float | None, float]:
        """At this level. Nobody knows how many improvements are to come."""
        (steps, length), level = self.steps, self.level
        sets_in_a_step = math.comb(self._jobs, level) / length
        return steps * sets_in_a_step, self.steps_a_second * sets_in_a_step

    @property
    def moves(self) -> int:
        return self.standing.moves + bool(self.standing.found)

    def samples(self, order: list[int]) -> list[Piece]:
        return [SetRange(self.rule._replace(floor=2**62), order, 1, 0, 0, 1)]

    def saved(self) -> Plain:
        return asdict(self.standing) | {"open": self.open_ranges}
