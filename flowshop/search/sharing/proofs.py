"""The two proofs of `flowshop prove`, behind one interface."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import asdict, replace
from typing import Any

import numpy as np

from flowshop.problem.problem import Problem
from flowshop.search.arguments import optimal_level
from flowshop.search.sharing import optimality, set_ranges
from flowshop.search.sharing.growth import Growth
from flowshop.search.sharing.subtrees import WHOLE_TREE, Stack, Subtrees, Tree
from flowshop.search.sharing.work import Piece, Work

Plain = dict[str, Any]  # of what JSON can hold


class Proof(ABC):
    """Values are in ticks."""

    work: Work[Any]
    unit: str  # of what `left` counts

    @property
    @abstractmethod
    def best(self) -> tuple[list[int], int]:
        """The best order so far, and its value."""

    @property
    @abstractmethod
    def proved(self) -> tuple[int, int]:
        """The level of the best order, and a bound on all orders."""

    @property
    @abstractmethod
    def left(self) -> tuple[float | None, float]:
        """An estimate of the work that is left, if there is one; and a worker's rate."""

    @property
    def moves(self) -> int:
        return 0

    @abstractmethod
    def samples(self, order: list[int]) -> list[Piece]:
        """Tiny pieces on this order, which need all the kernels."""

    @abstractmethod
    def saved(self) -> Plain:
        """In which the pieces that are under way are still open."""


class OfOptimality(Proof):
    unit = "nodes"

    def __init__(
        self,
        problem: Problem,
        start: list[int],
        seed: int,
        saved: Plain | None,
        worker_seconds_left: Callable[[], float] = lambda: math.inf,
    ) -> None:
        if saved:
            trees = [Tree(limit, map(_stack, own), nodes) for limit, nodes, own in saved["trees"]]
            growth = Growth([(limit, nodes) for limit, nodes in saved["growth"]])
            self._own = replace(optimality.Standing(**saved), trees=trees, growth=growth)
        else:
            value = problem.value(np.array(start))
            self._own = optimality.Standing(start, value, problem.floor, [], Growth(), seed)
        self.work: optimality.Optimality = optimality.Optimality(
            problem, self._own, worker_seconds_left
        )

    @property
    def best(self) -> tuple[list[int], int]:
        return self._own.order, self._own.value

    @property
    def proved(self) -> tuple[int, int]:
        return optimal_level(len(self._own.order)) * self.work.is_done, self._own.bound

    @property
    def left(self) -> tuple[float | None, float]:
        return self.work.nodes_left, self.work.nodes_a_second

    def samples(self, order: list[int]) -> list[Piece]:
        return [optimality.Improving(order, 0.05, 0, True), Subtrees([WHOLE_TREE], 1, 1)]

    def saved(self) -> Plain:
        trees = [
            (tree.limit, tree.nodes, [[part.tolist() for part in own] for own in tree.open_stacks])
            for tree in self._own.trees
        ]
        return vars(self._own) | {"trees": trees, "growth": list(self._own.growth.exhausted)}


def _stack(parts: list[list[list[int]]]) -> Stack:
    steps, children = (np.array(part, np.int64) for part in parts)
    return Stack(steps.reshape(-1, 2), children.reshape(-1, 3))


class OfLevels(Proof):
    unit = "sets"

    def __init__(self, problem: Problem, start: list[int], s: int, saved: Plain | None) -> None:
        if saved:
            found = set_ranges.Found(*saved["found"]) if saved["found"] else None
            ranges = [(begin, end) for begin, end in saved["open"]]
            self._own = replace(set_ranges.Standing(**saved), open=ranges, found=found)
        else:
            self._own = set_ranges.Standing(start, problem.value(np.array(start)))
        rule = set_ranges.Rule(s, problem.floor)
        self.work: set_ranges.SetRanges = set_ranges.SetRanges(problem, rule, self._own)

    @property
    def best(self) -> tuple[list[int], int]:
        best = self._own.found or self._own
        return best.order, best.value

    @property
    def proved(self) -> tuple[int, int]:
        return 0 if self._own.found else self.work.certified_s, self.work.rule.floor

    @property
    def left(self) -> tuple[float | None, float]:
        """At this level. Nobody knows how many improvements are to come."""
        (steps, length), level = self.work.steps, self.work.level
        sets_in_a_step = math.comb(len(self._own.order), level) / length
        return steps * sets_in_a_step, self.work.steps_a_second * sets_in_a_step

    @property
    def moves(self) -> int:
        return self._own.moves + bool(self._own.found)

    def samples(self, order: list[int]) -> list[Piece]:
        return [set_ranges.SetRange(self.work.rule._replace(floor=2**62), order, 1, 0, 0, 1)]

    def saved(self) -> Plain:
        return asdict(self._own) | {"open": self.work.open_ranges}
