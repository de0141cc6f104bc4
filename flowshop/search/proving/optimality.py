"""The proof of the least makespan as shared work.

A tree under a limit below the best value is much smaller than the final one, and proves its limit
as a bound. Such trials raise the bound step by step, and show how large the final tree is. It is
begun once it is near. Where the time would not suffice, the highest trial that fits is begun.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from flowshop.problem.problem import Problem
from flowshop.search.arguments import optimal_level
from flowshop.search.local.base import LocalSearch
from flowshop.search.proving.growth import Growth
from flowshop.search.sharing.subtrees import WHOLE_TREE, Stack, Subtrees, Tree
from flowshop.search.sharing.work import News, Piece, Plain
from flowshop.search.stages.greedy import budget
from flowshop.search.stages.recipes import follow, recipe_for
from flowshop.search.stages.staged import StagedSearch

_TRIAL_GROWTH = 4  # in nodes, from one trial to the next
_NEAR = 40  # times the last trial's nodes
_OVERRUN, _FEW_NODES = 16, 10**6  # a tree that outgrows its forecast so far waits for a smaller one
_SHARE_FOR_BETTER_ORDERS = 1 / 50
_LONGEST_SECONDS_FOR_BETTER_ORDERS = 0.75


class Improved(NamedTuple):
    order: list[int]
    value: int
    bound: int
    seconds: float
    evaluated: int = 0  # in trees


@dataclass(frozen=True, eq=False)
class Improving:
    """A search for a better order. Only the first has the stages that no seed changes."""

    order: list[int]
    seconds: float
    seed: int
    is_first: bool

    def do(self, problem: Problem, local: LocalSearch, news: News) -> Improved:
        staged = StagedSearch(problem, np.array(self.order), self.seconds, self.seed)
        recipe = recipe_for(problem, self.seconds)._replace(proof=0, greedy=1)
        follow(staged, recipe if self.is_first else recipe._replace(beam=0))
        return Improved(staged.order.tolist(), staged.value, staged.bound, staged.local.seconds)


@dataclass
class Standing:
    """All that is needed to go on."""

    order: list[int]
    value: int
    bound: int
    trees: list[Tree]  # that were begun, and whose limits are above the bound
    growth: Growth
    next_seed: int
    improving_seconds: float = 0
    tree_seconds: float = 0


def _stack(parts: list[list[list[int]]]) -> Stack:
    steps, children = (np.array(part, np.int64) for part in parts)
    return Stack(steps.reshape(-1, 2), children.reshape(-1, 3))


def _restored(saved: Plain) -> Standing:
    trees = [Tree(limit, map(_stack, stacks), nodes) for limit, nodes, stacks in saved["trees"]]
    growth = Growth([(limit, nodes) for limit, nodes in saved["growth"]])
    return replace(Standing(**saved), trees=trees, growth=growth)


class Optimality:
    """A `Proof`."""

    unit, moves = "nodes", 0

    def __init__(
        self,
        problem: Problem,
        start: list[int],
        seed: int,
        saved: Plain | None,
        worker_seconds_left: Callable[[], float] = lambda: math.inf,
    ) -> None:
        fresh = Standing(start, problem.value(np.array(start)), problem.floor, [], Growth(), seed)
        self.standing = standing = _restored(saved) if saved else fresh
        self._worker_seconds_left = worker_seconds_left
        usual = budget(problem.instance, None, None) or 0
        self._improving_seconds = min(usual, _LONGEST_SECONDS_FOR_BETTER_ORDERS)
        self._tree: Tree | None = None  # the one at hand
        self._trees_of: dict[Subtrees, Tree] = {}
        self._has_order = bool(standing.improving_seconds)
        self.nodes_a_second = 0.0  # of one worker

    @property
    def is_done(self) -> bool:
        return self.standing.value <= self.standing.bound

    @property
    def waiting(self) -> int:
        return 0 if self.is_done else self._tree.waiting if self._tree else 1

    @property
    def best(self) -> tuple[list[int], int]:
        return self.standing.order, self.standing.value

    @property
    def proved(self) -> tuple[int, int]:
        return optimal_level(len(self.standing.order)) if self.is_done else 0, self.standing.bound

    @property
    def left(self) -> tuple[float | None, float]:
        standing = self.standing
        done = sum(tree.nodes for tree in standing.trees if tree.limit == standing.value)
        left = standing.growth.nodes(standing.value) - done
        return left if standing.growth.rate and left > 0 else None, self.nodes_a_second

    def samples(self, order: list[int]) -> list[Piece]:
        return [Improving(order, 0.05, 0, True), Subtrees([WHOLE_TREE], 1, 1)]

    def saved(self) -> Plain:
        trees = [
            (tree.limit, tree.nodes, [[part.tolist() for part in s] for s in tree.open_stacks])
            for tree in self.standing.trees
        ]
        growth = list(self.standing.growth.exhausted)
        return vars(self.standing) | {"trees": trees, "growth": growth}

    def _most_nodes(self, limit: int) -> float:
        standing = self.standing
        is_least = limit == standing.bound + 1
        return math.inf if is_least else max(_FEW_NODES, _OVERRUN * standing.growth.nodes(limit))

    def _next_limit(self, affordable: float) -> int:
        standing, growth = self.standing, self.standing.growth
        if growth.rate:
            limit = min(standing.value, growth.highest_limit(affordable))
            if limit > growth.highest_limit(_NEAR * growth.last_nodes):
                limit = growth.highest_limit(_TRIAL_GROWTH * growth.last_nodes)
        else:
            limit = standing.bound + min(
                2 ** len(growth.exhausted), (standing.value - standing.bound) // 4
            )
        overrun = [
            tree.limit for tree in standing.trees if tree.nodes >= self._most_nodes(tree.limit)
        ]
        return max(
            standing.bound + 1,
            int(min([limit, *((standing.bound + high) // 2 for high in overrun)])),
        )

    def _choose_tree(self) -> Tree:
        standing, pace = self.standing, self.nodes_a_second
        affordable = pace * self._worker_seconds_left() if pace else math.inf
        limit = self._next_limit(affordable)
        begun = [
            tree
            for tree in standing.trees
            if tree.nodes < self._most_nodes(tree.limit)
            if tree.limit <= limit or standing.growth.nodes(tree.limit) - tree.nodes <= affordable
        ]
        if not begun:
            standing.trees.append(Tree(limit))
        tree = max(begun or standing.trees[-1:], key=lambda tree: tree.limit)
        tree.pause_at = self._most_nodes(tree.limit)
        return tree

    def take(self, seconds: float, workers: int) -> Improving | Subtrees:
        standing = self.standing
        is_due = standing.improving_seconds < _SHARE_FOR_BETTER_ORDERS * standing.tree_seconds
        if is_due or not self._has_order:
            seconds = min(seconds, self._improving_seconds)
            standing.improving_seconds = standing.improving_seconds + seconds
            standing.next_seed = standing.next_seed + 1
            return Improving(
                standing.order, seconds, standing.next_seed % 2**63, not self._has_order
            )
        tree = self._tree = self._tree or self._choose_tree()
        if not self.nodes_a_second:  # the choice is made again once the rate is known
            tree.pause_at = min(tree.pause_at, tree.nodes + _FEW_NODES)
        piece = tree.take(seconds, workers)
        self._trees_of[piece] = tree
        return piece

    def lose(self, piece: Improving | Subtrees) -> None:
        if isinstance(piece, Subtrees):
            self._trees_of.pop(piece).lose(piece)

    def settle(self, piece: Improving | Subtrees, report: Any) -> None:
        standing = self.standing
        if report.order and report.value < standing.value:
            standing.order, standing.value = report.order, report.value
            for tree in standing.trees:
                tree.limit = min(tree.limit, standing.value)
        if isinstance(piece, Improving):
            self._has_order, standing.bound = True, max(standing.bound, report.bound)
        else:
            self._settle_subtrees(piece, report)
        standing.trees = [tree for tree in standing.trees if tree.limit > standing.bound]
        if self._tree and (self._tree.is_done or self._tree not in standing.trees):
            self._tree = None

    def _settle_subtrees(self, piece: Subtrees, report: Any) -> None:
        standing, tree = self.standing, self._trees_of.pop(piece)
        tree.settle(piece, report)
        standing.tree_seconds += report.seconds
        self.nodes_a_second = tree.nodes_a_second
        if tree.is_exhausted and tree.limit > standing.bound:
            standing.bound = tree.limit
            standing.growth.exhausted.append((tree.limit, tree.nodes))
